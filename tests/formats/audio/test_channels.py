import numpy as np
import pytest

from hsaudio.dsp import band_pass
from hsaudio.formats.audio import Channels, read_audio
from hsaudio.synthetic import Heart, synthesize
from tests.formats.audio.writers import npz, sound_file


@pytest.fixture(scope="module")
def sound_and_ecg():
    recording = synthesize(Heart(has_ecg=True)).recording
    return recording.samples, recording.side_channels["ecg"].samples


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_loud_ecg_is_not_taken_for_the_sound_but_offered(saved, sound_and_ecg, polarity):
    sound, ecg = sound_and_ecg
    hum = 0.1 * np.sin(2 * np.pi * 50 * np.arange(len(ecg)) / 4000)
    path = saved(samples=np.c_[polarity * ecg + hum, sound / 50], rate_hz=4000)
    assert read_audio(path).warnings == (
        "using channel 2 of 2; choose another with --channel",
        "channel 1 looks like an ECG: add --ecg-channel 1",
    )
    assert read_audio(path, Channels(ecg=1)).warnings == ()


def test_a_dull_heart_sound_is_no_ecg(saved, sound_and_ecg):
    dull = band_pass(sound_and_ecg[0], 4000, None, 25)
    hiss = np.random.default_rng(0).normal(0, dull.std() / 100, len(dull))
    recording = read_audio(saved(samples=np.c_[hiss, dull], rate_hz=4000, subtype="FLOAT"))
    assert recording.warnings == ("using channel 2 of 2; choose another with --channel",)


@pytest.mark.parametrize(
    ("names", "sides"),
    [(("ECG", "Chest"), ["ecg"]), (("Audio 1", "Audio 2"), []), (("ECG", "ECG"), [])],
)
def test_a_recorders_track_names_tell_an_ecg(read, tone, names, sides):
    listed = "".join(f"<TRACK>\n<NAME>{name}</NAME></TRACK>" for name in names)
    ixml = f"<BWFXML><TRACK_LIST>{listed}</TRACK_LIST></BWFXML>".ljust(400).encode()
    data = sound_file(np.c_[tone / 4, tone], format="WAV")
    recording = read(data + b"iXML" + len(ixml).to_bytes(4, "little") + ixml, "a.wav")
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert list(recording.side_channels) == sides


def test_an_ecg_that_is_chosen_as_the_sound_is_named(read, tone):
    data = npz(pcg=tone, ecg=tone / 2, fs=8000)
    assert read(data, sound=1).warnings == ()
    assert "the file names it as an ECG" in read(data, sound=2).warnings[0]
