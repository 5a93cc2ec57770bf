import io
import shutil
import subprocess
import wave

import numpy as np
import pytest
import soundfile

from hsaudio.audio.playback.clip import CLIP_RATE_HZ
from hsaudio.cli.main import run
from hsaudio.dsp import rms, to_db
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from hsaudio.synthetic import DEMOS, synthesize
from tests.real_parts import need


def read_with_wave(path):
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth()) == (1, 2)
        return np.frombuffer(file.readframes(file.getnframes()), "<i2") / 2**15


@pytest.fixture
def saved(hsaudio, tmp_path):
    def save(path, flags=""):
        result = hsaudio("play", path, "-o", tmp_path / "clip.wav", "--force", *flags.split())
        assert result.code == 0, result.err
        return read_with_wave(tmp_path / "clip.wav")

    return save


@pytest.fixture
def tones(tmp_path):
    """Two seconds of 50 Hz and, half as strong, 400 Hz."""
    turns = 2 * np.pi * np.arange(8000) / 4000
    sound = 0.2 * np.sin(50 * turns) + 0.1 * np.sin(400 * turns)
    write_wav(tmp_path / "tones.wav", Recording(sound, 4000))
    return tmp_path / "tones.wav"


@pytest.mark.parametrize("suffix", ["wav", "flac", "MP3"])
def test_sox_hears_the_chosen_stretch(hsaudio, rumble, tmp_path, suffix):
    (path, recording), clip = rumble, tmp_path / f"clip.{suffix}"
    assert hsaudio("play", path, "--start", 3, "--end", 5, "-o", clip).code == 0
    usage = subprocess.run(
        [need(shutil.which("sox"), "sox"), "-h"], capture_output=True, text=True, check=False
    ).stdout
    formats = usage.partition("AUDIO FILE FORMATS:")[2].partition("\n")[0].split()
    need(suffix.lower() in formats, "libsox-fmt-mp3" if suffix == "MP3" else "libsox-fmt-base")
    call = ["sox", clip, "-t", "f32", "-r", "4000", "-"]
    heard, wanted = np.frombuffer(subprocess.check_output(call), "f4"), recording.between(3, 5)
    assert 0 <= len(heard) - len(wanted) <= (400 if suffix == "MP3" else 0)  # MP3 pads its ends
    likeness = (
        np.correlate(heard, wanted, "full").max() / np.linalg.norm(heard) / np.linalg.norm(wanted)
    )
    assert likeness > 0.97
    assert rms(heard) == pytest.approx(rms(wanted), rel=0.1)


@pytest.mark.parametrize(
    ("flags", "seconds", "strongest_hz"),
    [
        ("", 2, 50),
        ("--speed 0.5", 4, 50),
        ("--speed 0.25", 8, 50),
        ("--raise", 2, 250),
        ("--filter diaphragm", 2, 400),
        ("--seconds 0.5 --repeat 3", 1.5, 50),
    ],
)
def test_each_setting_reaches_the_clip(saved, tones, flags, seconds, strongest_hz):
    sound = saved(tones, flags)
    assert len(sound) == seconds * CLIP_RATE_HZ
    assert np.abs(np.fft.rfft(sound)).argmax() / seconds == pytest.approx(strongest_hz, abs=1)


@pytest.mark.parametrize("to_stdout", [False, True])
def test_a_murmur_is_muted_soloed_and_boosted(wav, capfdbinary, to_stdout):
    made = synthesize(DEMOS["murmur"])
    write_wav(wav, made.recording.with_samples(made.recording.samples / 4))

    def levels_db(flags):
        clip = wav.with_name("clip.wav")
        where = ["--stdout"] if to_stdout else ["-o", str(clip), "--force"]
        assert run(["play", str(wav), *where, "--start", "2", *flags.split()]) == 0
        written = io.BytesIO(capfdbinary.readouterr().out) if to_stdout else clip
        sound = Recording(*soundfile.read(written))
        middles_s = (made.marks.of(label)[5].centre_s - 2 for label in ("S1", "murmur", "S2"))
        return np.array([to_db(rms(sound.between(at - 0.015, at + 0.015))) for at in middles_s])

    whole_db = levels_db("")
    s1, murmur, s2 = levels_db("--without murmur") - whole_db
    assert (s1, s2, murmur < -15) == pytest.approx((0, 0, True), abs=0.1)
    s1, murmur, s2 = levels_db("--only murmur --only S2 --boost murmur") - whole_db
    assert (murmur, s2, s1 < -20) == pytest.approx((10, 0, True), abs=0.1)


@pytest.mark.parametrize(
    ("flags", "said"),
    [("--without s3", "no s3 is marked or found"), ("--only s1 --without s1", "both muted and")],
)
def test_a_mix_that_cannot_be_is_refused(hsaudio, wav, tmp_path, flags, said):
    result = hsaudio("play", wav, "-o", tmp_path / "clip.wav", *flags.split())
    assert (result.code > 0, said in result.err) == (True, True)
    assert not (tmp_path / "clip.wav").exists()


def test_a_beat_has_a_tick_on_each_of_its_sounds(saved, wav, normal):
    ticks = saved(wav, "--beat 2 --ticks") - saved(wav, "--beat 2")
    loud_s = np.flatnonzero(np.abs(ticks) > 0.01) / CLIP_RATE_HZ
    beat = normal.marks.beats()[1]
    assert len(ticks) / CLIP_RATE_HZ == pytest.approx(beat.period_s, abs=0.04)
    assert np.ptp(loud_s) == pytest.approx(beat.s2.centre_s - beat.s1.centre_s, abs=0.04)


@pytest.mark.parametrize(
    ("flags", "scale"),
    [
        ("--version cancelled", 1),
        ("--version cancelled --no-level-match", 0.25),
        ("--version cancelled --no-level-match --share 0.5", 0.5),
        ("--version removed-heart --no-level-match", 0.75),
    ],
)
def test_a_version_takes_its_method_and_options(saved, tones, add_plugin, flags, scale):
    fields = "share: float = option(0.25, 'Kept.')\ndevice: str = option('cpu', 'Also a flag.')"
    add_plugin("part", "Canceller", "return self.share * job.recording.samples", fields)
    assert rms(saved(tones, f"--method part {flags}") - scale * saved(tones)) < 1e-4


def test_the_other_file_is_saved_in_step_and_an_excerpt_no_louder(saved, wav, normal, monkeypatch):
    monkeypatch.chdir(wav.parent)
    write_wav(wav.with_name("part.wav"), Recording(normal.recording.between(2, 5) / -50, 4000))
    original, other, difference = (
        saved(wav, f"--start 2.5 --end 4.5 {flags}")
        for flags in ("", "--versus part.wav", "--versus part.wav --version difference")
    )
    assert rms(other - original) < 0.02 * rms(original)
    assert rms(difference) < 0.2 * rms(original)


def test_the_other_file_is_an_input_and_is_never_overwritten(hsaudio, wav, tones):
    assert "is an input" in hsaudio("play", wav, "--versus", tones, "-o", tones, "--force").err


def test_stdout_takes_the_settings_too(tones, capsysbinary):
    assert run(["play", str(tones), "--stdout", "--speed", "0.5"]) == 0
    assert soundfile.info(io.BytesIO(capsysbinary.readouterr().out)).duration == 4


def test_an_effect_that_would_clip_is_turned_down_and_says_so(hsaudio, tmp_path, add_plugin):
    square = np.sign(np.sin(2 * np.pi * 50 * (np.arange(8000) + 0.5) / 4000))
    write_wav(path := tmp_path / "square.wav", Recording(0.3 * square, 4000))
    add_plugin("loud", "Denoiser", "return 3 * job.recording.samples")
    flags = "--version denoised --method loud --no-level-match --raise".split()  # noqa: SIM905
    assert "turned down by" in hsaudio("play", path, "-o", tmp_path / "a.wav", *flags).err
    assert 0.85 < np.abs(read_with_wave(tmp_path / "a.wav")).max() < 0.99


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        ("-o a.ogg", 2),
        ("-o normal.wav --force", 1),
        ("-o a.wav --stdout", 2),
        ("-o a.wav --method wavelet", 2),
        ("-o a.wav --version other", 2),
        ("-o a.wav --version denoised --versus normal.wav", 2),
        ("-o a.wav --versus gone.wav", 1),
        ("-o a.wav --speed nan", 2),
        ("-o a.wav --beat 99", 1),
    ],
)
def test_a_wrong_call_writes_nothing(hsaudio, wav, monkeypatch, flags, code):
    monkeypatch.chdir(wav.parent)
    before = wav.read_bytes()
    assert hsaudio("play", wav, *flags.split()).code == code
    assert [path.read_bytes() for path in wav.parent.iterdir()] == [before]


@pytest.mark.parametrize(("peak", "warning"), [(1, ""), (2, "turned down by 6 dB")])
def test_16_bit_output_keeps_its_scale_or_says_why_not(hsaudio, tmp_path, peak, warning):
    sound = np.linspace(-1, 1, 4000)
    write_wav(path := tmp_path / "ramp.wav", Recording(peak * sound, 4000))
    result = hsaudio("denoise", path, "--strength", 0, "--pcm16", "-o", tmp_path / "a.wav")
    assert warning in result.err if warning else "turned down" not in result.err
    np.testing.assert_allclose(read_with_wave(tmp_path / "a.wav"), sound, atol=2**-15)
