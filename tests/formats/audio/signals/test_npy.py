import struct
import zipfile

import numpy as np
import pytest

from hsaudio.model import InputError
from tests.formats.audio.writers import npy, npz, rezipped

TIMES_S = np.arange(4000) / 2000
TONE = 0.5 * np.sin(2 * np.pi * 70 * TIMES_S)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize(
    "array",
    [TONE, TONE.astype(">f4"), TONE[None], TONE[:, None], (TONE * 2**15).astype(np.int16)],
)
def test_an_array_opens_at_the_users_rate(read, array):
    with pytest.raises(InputError, match="give it with --rate-hz"):
        read(npy(array))
    recording = read(npy(array), rate_hz=1000)
    assert (recording.duration_s, recording.warnings) == (4, ())
    assert recording.samples == pytest.approx(TONE, abs=1e-4)


@pytest.mark.parametrize(
    "data",
    [
        npy(np.c_[TIMES_S, TONE]),
        npy(np.asfortranarray(np.c_[TIMES_S, TONE])),
        npy(np.rec.fromarrays([TIMES_S, TONE], names="time,volts")),
        npz(x=TONE, fs=2000, who="me", s1=np.arange(9)),
        npz(ecg=TONE[::4] / 2, fs_ecg=500, pcg=TONE, sample_rate=[2000.0]),
    ],
    ids=["matrix", "by columns", "fields", "archive", "with an ECG"],
)
def test_times_or_a_rate_beside_the_sound_are_used(read, data):
    recording = read(data)
    assert (recording.rate_hz, recording.warnings) == (2000, ())
    assert recording.samples == pytest.approx(TONE)


def test_a_slower_ecg_keeps_in_step_with_the_true_rate(read):
    recording = read(npz(pcg=TONE, fs=2000, ecg=TONE[::4], fs_ecg=500), true_rate_hz=3000)
    assert (recording.rate_hz, recording.side_channels["ecg"].rate_hz) == (3000, 750)


def test_a_pickle_is_never_loaded(read):
    with pytest.raises(InputError, match="holds pickled objects"):
        read(npy(np.array([Trap()])))
    recording = read(npz(info=np.array([Trap()]), x=TONE, fs=2000))
    assert "left out pickled objects" in recording.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(TONE).replace(b"(4000,), }" + b" " * 8, b"(400000000000,), }"), "shorter than its"),
        (npy(TONE) + npy(TONE), "several arrays were saved one after another"),
        (npy(TONE + 1j), "holds no signal"),
        (npy(np.zeros((99, 99, 3))), "holds no signal"),
        (npz(x=TONE)[:-30], "damaged or unfinished"),
        (rezipped(npz(x=TONE), lambda _, part: part, zipfile.ZIP_BZIP2), "unusual way"),
    ],
    ids=["overstated", "appended", "complex", "picture", "cut", "bzip2"],
)
def test_a_refusal_names_the_cause(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data, rate_hz=2000)


def test_the_unpacked_size_is_held_to_the_limit_and_to_its_word(read):
    data = npz(x=np.zeros(10**6))
    at = data.index(b"PK\1\2") + 24
    for size_bytes, cause in ((3 * 10**9, "unpacked, .* limit of 500 MB"), (999, "damaged")):
        with pytest.raises(InputError, match=cause):
            read(data[:at] + struct.pack("<I", size_bytes) + data[at + 4 :])


def test_too_many_members_are_refused(read, monkeypatch):
    monkeypatch.setattr("hsaudio.formats.archive.MOST_MEMBERS", 1)
    with pytest.raises(InputError, match="limit of 1 parts"):
        read(npz(x=TONE, fs=2000))
