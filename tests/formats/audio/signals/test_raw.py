import numpy as np
import pytest

from hsaudio.model import InputError
from tests.formats.audio.writers import sound_file

TONE = 0.7 * np.sin(np.arange(8000) / 9)


@pytest.mark.parametrize("order", ["", "be"])
@pytest.mark.parametrize(
    ("name", "subtype"),
    [
        *[("int16", "PCM_16"), ("int24", "PCM_24"), ("int32", "PCM_32")],
        *[("float32", "FLOAT"), ("float64", "DOUBLE")],
    ],
)
def test_libsndfiles_bare_samples_come_back(read, name, subtype, order):
    data = sound_file(TONE, format="RAW", subtype=subtype, endian="BIG" if order else "LITTLE")
    recording = read(data, "a.wav", sample_type=name + order, rate_hz=4000)
    assert (recording.duration_s, recording.warnings) == (2, ())
    assert recording.samples == pytest.approx(TONE, abs=1e-4)


@pytest.mark.parametrize(("name", "zero"), [("int8", 0), ("uint8", 128), ("uint16", 2048)])
def test_a_converters_counts_are_centred(read, name, zero):
    data = np.round(128 * TONE + zero).astype(name).tobytes()
    assert read(data, sample_type=name, rate_hz=4000).samples == pytest.approx(TONE, abs=0.02)


def test_each_missing_choice_is_asked_for_and_a_wrong_one_is_doubted(read):
    data = (TONE * 2**15).astype("<i2").tobytes()
    with pytest.raises(InputError, match="give --sample-type"):
        read(data, "a.raw")
    with pytest.raises(InputError, match="give it with --rate-hz"):
        read(data, "a.raw", sample_type="int16")
    for wrong in ("int16be", "uint16", "uint8", "float32"):
        assert "may be wrong" in read(data, sample_type=wrong, rate_hz=4000).warnings[0]


@pytest.mark.parametrize("second", [TONE, TONE / 2, 0 * TONE], ids=["copy", "fainter", "silent"])
def test_two_channels_are_not_taken_for_one_in_silence(read, second):
    data = (np.c_[TONE, second] * 2**15).astype("<i2").tobytes()
    assert "two channels" in read(data, sample_type="int16", rate_hz=4000).warnings[0]


@pytest.mark.parametrize("first", [b"\xfe\xff", b"\xff\xf1"], ids=["as UTF-16", "as AAC"])
def test_the_type_is_asked_for_whatever_the_first_sample_looks_like(read, first):
    with pytest.raises(InputError, match="give --sample-type"):
        read(first + (TONE * 2**15).astype("<i2").tobytes(), "a.raw")


def test_a_hissing_recording_is_not_doubted(read):
    hiss = np.random.default_rng(0).laplace(0, 99, 8000)
    assert read(hiss.astype("<i2").tobytes(), sample_type="int16", rate_hz=4000).warnings == ()


def test_a_file_with_a_header_is_read_by_it(read):
    assert read(sound_file(TONE, format="WAV"), sample_type="uint8").rate_hz == 8000


def test_too_large_a_file_is_refused(read, monkeypatch):
    monkeypatch.setattr("hsaudio.formats.audio.signals.raw.ARRAYS_LIMIT", (999, "999 bytes"))
    with pytest.raises(InputError, match="limit of 999 bytes"):
        read(bytes(1000), sample_type="int16", rate_hz=4000)


def test_too_long_a_recording_is_refused(read):
    with pytest.raises(InputError, match="limit of 2 hours"):
        read(bytes(250 * 7300), sample_type="uint8", rate_hz=250)
