import struct

import numpy as np
import pytest
import soundfile
from scipy.io import wavfile

from hsaudio.formats.audio import Channels, read_audio, write_wav
from hsaudio.model import InputError, Recording

BLOCK_SIZE_AT, DATA_SIZE_AT = 32, 40


def patched(path, offset, layout, *values):
    data = bytearray(path.read_bytes())
    struct.pack_into(layout, data, offset, *values)
    path.write_bytes(data)
    return path


def test_written_sound_is_exact_beyond_full_scale(tmp_path):
    recording = Recording(np.array([0.1, -3.0, 2.5]), 4000)
    write_wav(path := tmp_path / "out.wav", recording)
    rate_hz, by_scipy = wavfile.read(path)
    assert rate_hz == 4000
    for samples in (by_scipy, soundfile.read(path)[0], read_audio(path).samples):
        assert np.array_equal(samples, recording.samples)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("declared", [0, 2000, 0x7FFF_FFFF, 0xFFFF_FFFF])
def test_a_wrong_or_missing_length_gives_all_the_sound(saved, tone, declared):
    path = patched(saved(), DATA_SIZE_AT, "<I", declared)
    before = path.read_bytes()
    recording = read_audio(path)
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert "read to the end" in recording.warnings[0]
    assert path.read_bytes() == before


def test_a_header_never_finished_gives_all_the_sound(saved):
    path = patched(patched(saved(), DATA_SIZE_AT, "<I", 0), 4, "<I", 36)
    assert read_audio(path).duration_s == 2


@pytest.mark.parametrize("tail", [b"LIST\4\0\0\0INFO", b"TAG" + bytes(125), b"\0\0"])
def test_what_follows_the_sound_is_not_sound(saved, tail):
    (path := saved()).write_bytes(path.read_bytes() + tail)
    recording = read_audio(path)
    assert (recording.duration_s, recording.warnings) == (2, ())


def test_a_wrong_block_size_is_ignored(saved, tone):
    path = patched(saved(), BLOCK_SIZE_AT, "<H", 4)
    assert read_audio(path).samples == pytest.approx(tone, abs=1e-4)


def test_integers_over_32_bits_are_refused_by_name(saved):
    with pytest.raises(InputError, match="48-bit integer samples"):
        read_audio(patched(saved(), BLOCK_SIZE_AT, "<HH", 6, 48))


def test_bw64_opens(read, saved, tone):
    recording = read(b"BW64" + saved(format="RF64").read_bytes()[4:])
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert recording.warnings == ()


@pytest.mark.parametrize("header_hz", [0, 1, 44_100, 10**6])
def test_the_true_rate_overrules_the_header(saved, tone, header_hz):
    path = patched(saved(), 24, "<I", header_hz)
    recording = read_audio(path, Channels(true_rate_hz=4000))
    assert (recording.rate_hz, recording.duration_s) == (4000, 4)
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    said = (f"read at 4,000 Hz, though it says {header_hz:,g} Hz",)
    assert recording.warnings == (said if header_hz else ())
    if header_hz != 44_100:
        with pytest.raises(InputError, match="give --true-rate-hz"):
            read_audio(path)


def test_too_many_channels_are_a_limit_and_no_damage(saved):
    with pytest.raises(InputError, match="more than the limit of 1,024 signals"):
        read_audio(patched(saved(), 22, "<H", 2000))
