import os
import subprocess
import sys
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.audio import Channels, is_audio_name, read_audio, stream
from hsaudio.model import InputError


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            ("a.wav", {"subtype": subtype})
            for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW")
        ),
        ("a.wav", {"endian": "BIG"}),
        ("a.wav", {"format": "RF64"}),
        ("a.wav", {"format": "WAVEX"}),
        *((f"a.{suffix}", {}) for suffix in ("flac", "ogg", "mp3", "aiff", "au", "caf", "w64")),
        ("心音 Ж.WAV", {}),
        ("really-flac.wav", {"format": "FLAC"}),
        ("really-wav.mp3", {"format": "WAV"}),
        ("really-mp3.m4a", {"format": "MP3"}),
    ],
)
def test_ordinary_files_give_their_sound(saved, tone, name, options):
    recording = read_audio(saved(name, **options))
    assert (recording.name, recording.rate_hz, recording.warnings) == (name, 8000, ())
    assert np.std(recording.samples - tone) < 0.01


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
def test_a_name_that_is_not_utf8_opens(saved, tmp_path):
    assert read_audio(saved().rename(tmp_path / os.fsdecode(b"\xe4.wav"))).duration_s == 2


@pytest.mark.parametrize("suffix", ["wav", "rf64", "flac", "ogg", "mp3", "aiff", "au", "w64"])
def test_a_truncated_file_opens_with_a_warning(saved, suffix):
    path = saved(f"a.{suffix}", np.random.default_rng(0).uniform(-0.5, 0.5, 80_000))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    recording = read_audio(path)
    assert 4 < recording.duration_s < 7
    assert [warning[:9] for warning in recording.warnings] == ["truncated"]


def test_samples_that_are_not_numbers_become_zero(saved):
    recording = read_audio(saved(samples=[0.5, np.nan, -np.inf, 1e300], subtype="DOUBLE"))
    assert recording.samples.tolist() == [0.5, 0, 0, 0]
    assert recording.warnings == ("3 NaN or infinite samples read as zero",)


def test_channels_in_opposite_phase_do_not_cancel(saved, tone):
    recording = read_audio(saved(samples=np.c_[tone, -tone]))
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert "channel 1 of 2" in recording.warnings[0]


def test_the_heart_band_decides_the_channel_not_loudness(saved, tone):
    slow = 0.9 * np.sin(2 * np.pi * 5 * np.arange(len(tone)) / 8000)
    recording = read_audio(saved(samples=np.c_[slow, 0 * tone, tone / 10]))
    assert "channel 3 of 3" in recording.warnings[0]


def test_chosen_channels_become_sound_and_side_channels(saved, tone):
    path = saved(samples=np.c_[tone, tone / 2, tone / 4])
    recording = read_audio(path, Channels(ecg=1, pulse=3))
    peaks = {role: side.samples.max() for role, side in recording.side_channels.items()}
    assert peaks == pytest.approx({"ecg": 0.5, "pulse": 0.125})
    assert (recording.samples.max(), recording.warnings) == (0.25, ())
    with pytest.raises(InputError, match="no channel 4: the file has 3 channels"):
        read_audio(path, Channels(sound=4))
    with pytest.raises(InputError, match="no channel is left"):
        read_audio(saved(), Channels(ecg=1))


@pytest.mark.parametrize("name", ["a.wav", "a.mp3", "a.au", "a.raw", "a.hea", "a.m4a"])
@pytest.mark.parametrize("content", [b"", b"Dear reader,\n" * 100, None])
def test_missing_empty_and_other_files_get_one_line(tmp_path, capfd, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=rf"{name}: [^\n]+$"):
        read_audio(tmp_path / name)
    assert capfd.readouterr().err == ""


def test_folders_and_files_without_sound_are_refused(tmp_path, saved):
    with pytest.raises(InputError, match="a folder"):
        read_audio(tmp_path)
    with pytest.raises(InputError, match="holds no sound"):
        read_audio(saved(samples=np.zeros(0)))


@pytest.mark.parametrize("rate_hz", [249, 192_001])
def test_rates_beyond_the_limits_are_refused(saved, rate_hz):
    with pytest.raises(InputError, match="outside 250 to 192,000 Hz"):
        read_audio(saved(rate_hz=rate_hz))


def flac_declaring(path, frames):
    data = bytearray(path.read_bytes())
    data[21:26] = ((data[21] & 0xF0) << 32 | frames).to_bytes(5)
    path.write_bytes(data)
    return path


def test_a_header_that_lies_takes_no_memory(saved):
    tracemalloc.start()
    recording = read_audio(flac_declaring(saved("a.flac"), 8000 * 7000))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2e6
    assert recording.warnings == ("truncated: 2.0 s of 7000.0 s are there",)
    with pytest.raises(InputError, match="limit of 2 hours"):
        read_audio(flac_declaring(saved("a.flac"), 8000 * 7300))
    with pytest.raises(InputError, match="decoded, it is larger than the limit of 2 GiB"):
        read_audio(flac_declaring(saved("a.flac", rate_hz=192_000), 192_000 * 3600))


def test_an_undeclared_length_is_read_and_held_to_the_limit(saved, monkeypatch):
    path = flac_declaring(saved("a.flac"), 0)
    assert read_audio(path).duration_s == 2
    monkeypatch.setattr(stream, "LONGEST_HOURS", 0)
    with pytest.raises(InputError, match="lasts longer"):
        read_audio(path)


def test_names_tell_recordings_from_other_files():
    names = ["a.WAV", "a.m4a", "a.hea", "._a.wav", ".a.wav", "a.tsv", "wav"]
    assert [name for name in names if is_audio_name(Path(name))] == names[:3]


def test_importing_loads_no_heavy_library():
    code = "import sys, hsaudio.formats.audio, hsaudio.formats.labels; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "wfdb", "av"} & set(loaded)


@pytest.mark.parametrize("suffix", ["wav", "rf64", "flac", "aiff"])
@given(changes=st.dictionaries(st.integers(0, 110), st.integers(0, 255), max_size=4))
def test_a_damaged_header_gives_sound_or_a_refusal(saved, suffix, changes):
    data = bytearray((path := saved(f"a.{suffix}")).read_bytes())
    for offset, value in changes.items():
        data[offset] = value
    path.write_bytes(data)
    with suppress(InputError):
        assert 0 < len(read_audio(path).samples) <= 8 * max(len(data), 16_000)
