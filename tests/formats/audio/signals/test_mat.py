import struct
import zlib

import numpy as np
import pytest

from hsaudio.formats.audio.signals import arrays
from hsaudio.model import InputError
from tests.formats.audio.writers import mat, sound_file

TIMES_S = np.arange(4000) / 2000
TONE = 0.5 * np.sin(2 * np.pi * 70 * TIMES_S)
SLOW = np.cos(7 * TIMES_S)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"oned_as": "column"}])
@pytest.mark.parametrize(
    "variables",
    [
        {"PCG": TONE, "fs": 2000},
        {"Fs": np.uint16(2000), "y": TONE.astype(np.float32), "who": "me", "s1": np.arange(9.0)},
        {"rec": {"signal": TONE, "sampleRate": 2000.0, "heart_rate": 72, "info": {"age": 3}}},
        {"t": TIMES_S, "x": TONE},
        {"data": np.c_[TIMES_S, TONE]},
        {"x": (TONE * 2**15).astype(np.int16), "info": {"sampling_frequency": 2000}},
        {"states": np.round(SLOW), "pcg": TONE, "fs": 2000},
        {"cell": np.array([TONE, "name"], object), "sr": 2000},
    ],
)
def test_a_variable_or_a_struct_opens_at_its_own_rate(read, variables, options):
    recording = read(mat(variables, **options))
    assert (recording.rate_hz, recording.warnings) == (2000, ())
    assert recording.samples == pytest.approx(TONE, abs=1e-4)


@pytest.mark.parametrize("endian", ["LITTLE", "BIG"])
@pytest.mark.parametrize("form", ["MAT4", "MAT5"])
def test_version_4_and_both_byte_orders_open(read, form, endian):
    recording = read(sound_file(TONE, 2000, format=form, endian=endian), "a.mat")
    assert recording.rate_hz == 2000
    assert recording.samples == pytest.approx(TONE)


@pytest.mark.parametrize(
    "variables",
    [
        {"ecg": SLOW[::4], "fs_ecg": 500, "pcg": TONE, "fs_pcg": 2000},
        {"ECG": {"x": SLOW[::4], "fs": 500}, "PCG": {"x": TONE, "fs": 2000}},
    ],
)
def test_an_ecg_comes_along_at_its_own_rate(read, variables):
    recording = read(mat(variables))
    assert (recording.rate_hz, recording.side_channels["ecg"].rate_hz) == (2000, 500)


def test_of_several_variables_the_user_picks_one(read):
    data = mat({"a": SLOW, "s": {"b": TONE[:1000]}, "fs": 2000})
    with pytest.raises(InputError, match=r"--variable from a, s\.b"):
        read(data)
    assert read(data, variable="b").samples == pytest.approx(TONE[:1000])


def test_a_matrix_is_channels(read):
    data = mat({"y": np.c_[TONE / 4, TONE], "Fs": 2000})
    assert "channel 2 of 2" in read(data).warnings[0]
    assert read(data, sound=1).samples == pytest.approx(TONE / 4)


def test_a_missing_rate_is_asked_for_and_never_assumed(read):
    with pytest.raises(InputError, match="give it with --rate-hz"):
        read(mat({"x": TONE}))
    assert read(mat({"x": TONE}), rate_hz=1000).duration_s == 4


def test_version_7_3_says_how_to_save_it(read):
    with pytest.raises(InputError, match=r"version 7\.3.*'-v7'"):
        read(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def test_what_would_unpack_beyond_the_limit_is_refused_unread(read):
    packed = zlib.compress(struct.pack("<II", 14, 10**9) + bytes(99))
    with pytest.raises(InputError, match="unpacked, it is larger than the limit of 500 MB"):
        read(mat({}) + struct.pack("<II", 15, len(packed)) + packed)


def test_too_many_arrays_are_refused(read, monkeypatch):
    monkeypatch.setattr(arrays, "MOST_ARRAYS", 5)
    with pytest.raises(InputError, match="limit of 5 arrays"):
        read(mat({"c": np.arange(9).astype(object)}))


def with_objects(variables, size_bytes):
    """As MATLAB saves a table or a date: an opaque variable, and its content in a nameless one."""
    opaque = struct.pack("<8I", 14, 24, 6, 8, 17, 0, 1, 0)
    content = np.random.default_rng(0).integers(0, 256, size_bytes, np.uint8)
    store = mat({"z": content})[128:].replace(b"\1\0\1\0z\0\0\0", struct.pack("<II", 1, 0), 1)
    return mat(variables) + opaque + store


def test_the_store_of_objects_is_never_the_sound(read):
    with pytest.raises(InputError, match=r"no signal.*Save a table's"):
        read(with_objects({"fs": 2000}, 50_000))
    beside_a_date = read(with_objects({"y": TONE, "Fs": 2000}, 1064))
    assert (beside_a_date.samples, beside_a_date.warnings) == (pytest.approx(TONE), ())


def test_a_table_beside_a_vector_is_left_out_aloud(read):
    data = with_objects({"taps": TONE[:101], "fs": 2000}, 50_000)
    assert "left out a table" in read(data).warnings[0]
    assert read(data, variable="taps").warnings == ()


@pytest.mark.parametrize("order", [("PCG", "PCG2", "AUX1"), ("PCG2", "AUX1", "PCG")])
def test_an_idle_input_is_no_rival_to_the_sound(read, order):
    noise = np.random.default_rng(0).integers(-1, 2, len(TONE), np.int16)
    variables = {name: TONE if name == "PCG" else noise for name in order} | {"fs": 2000}
    recording = read(mat(variables))
    assert recording.samples == pytest.approx(TONE)
    assert recording.warnings == (
        "using PCG, since there is next to no signal in PCG2; choose another with --variable",
    )
    with pytest.raises(InputError, match="which is the sound"):
        read(mat(variables | {"PCG2": SLOW}))
