from functools import cache
from zipfile import ZIP_DEFLATED

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.model import InputError
from tests.formats.audio.writers import amr, edf, encoded, mat, npy, npz, rezipped, sound_file, xlsx

SOUND = np.round(np.random.default_rng(0).uniform(-0.5, 0.5, 4000), 3)
STRUCT = {"s": {"fs": 500, "who": "me", "pcg": SOUND[:99]}, "t": np.arange(99) / 500}
WRITERS = {
    "a.mp3": lambda: sound_file(SOUND, format="MP3") * 2,
    "a.ogg": lambda: sound_file(SOUND, format="OGG") * 2,
    "a.webm": lambda: encoded(SOUND, "webm", "libopus"),
    "a.aac": lambda: encoded(SOUND, "adts", "aac"),
    "a.mp4": lambda: encoded(SOUND, "mp4", "aac"),
    "a.amr": lambda: amr([True, False] * 9),
    "a.edf": lambda: edf({"PCG": SOUND[:500], "ECG": SOUND[:50]}, 2, onsets_s=[0, 1]),
    "a.mat": lambda: mat(STRUCT),
    "packed.mat": lambda: mat(STRUCT, do_compression=True),
    "old.mat": lambda: mat({"fs": 500, "x": SOUND[:99]}, format="4"),
    "flac.oga": lambda: encoded(SOUND, "ogg", "flac"),
    "a.bdf": lambda: edf({"PCG": SOUND[:500], "ECG": SOUND[:50]}, 2, bits=24),
    "a.npy": lambda: npy(np.rec.fromarrays([STRUCT["t"], SOUND[:99]], names="t,x")),
    "a.npz": lambda: rezipped(npz(fs=500, x=SOUND[:99]), lambda _, part: part, ZIP_DEFLATED),
    "a.xlsx": lambda: rezipped(
        xlsx(S=zip(STRUCT["t"], SOUND, strict=False)), lambda _, part: part, ZIP_DEFLATED
    ),
    "a.raw": SOUND.astype("<f4").tobytes,
    "a.csv": lambda: "".join(["t,x\n", *(f"{k / 500},{SOUND[k]}\n" for k in range(99))]).encode(),
    "a.txt": lambda: "\n".join(["# fs = 500", *map(str, SOUND[:99])]).encode(),
    "a.hea": lambda: (
        b"a 2 1000 900\na.dat 212x2:1+0 20(3)/mV 12 0 0 0 0 PCG\na.dat 212 1 12 0 0 0 0 II\n"
    ),
}
_BYTE = st.sampled_from(b'0159-.,e\n" ') | st.integers(0, 255)
_SHARE = st.floats(0, 1, exclude_max=True)


@cache
def intact(name):
    return WRITERS[name]()


@pytest.mark.parametrize("name", WRITERS)
@given(changes=st.lists(st.tuples(_SHARE, _BYTE), max_size=6), kept=st.just(1) | _SHARE)
def test_a_damaged_file_gives_sound_or_one_line(read, tmp_path, name, changes, kept):
    (tmp_path / "a.dat").write_bytes(SOUND.tobytes())
    data = bytearray(intact(name))
    for share, value in changes:
        data[int(share**2 * len(data))] = value  # squared, since headers come first
    choices = {"sample_type": "float32", "rate_hz": 500} if name == "a.raw" else {}
    try:
        outcome = read(data[: int(kept * len(data))], name, **choices)
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert changes or kept < 1
        assert str(tmp_path) in outcome
        assert "\n" not in outcome
    else:
        assert outcome.duration_s > 0
