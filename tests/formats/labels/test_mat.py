import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from hsaudio.model import InputError

ROWS = [
    (1, "diastole"),
    (201, "S1"),
    (401, "systole"),
    (901, "S2"),
    (1101, "(N"),
    (1201, "S1"),
    (1601, "N)"),
]


def mat_file(value, **options):
    savemat(file := io.BytesIO(), {"state_ans": value}, **options)
    return file.getvalue()


def cells(nested=False):
    array = np.array(ROWS, dtype=object)
    if nested:
        for row in array:
            row[1] = np.array([row[1]], dtype=object)
    return array


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("compressed", [False, True])
def test_states_start_at_samples_counted_from_one_at_2_khz(read, nested, compressed):
    labels = read(mat_file(cells(nested), do_compression=compressed), duration_s=1)
    spans = [(mark.start_s, mark.end_s, mark.label) for mark in labels.marks]
    assert spans == [(0.1, 0.2, "S1"), (0.45, 0.55, "S2"), (0.55, 0.8, "noise")]
    assert labels.annotated == ((0, 0.55),)
    assert labels.notes == ("left out 1 state within noise",)


def test_another_kind_of_mat_file_is_refused(read):
    with pytest.raises(InputError, match="not a PhysioNet 2016 state file"):
        read(mat_file(np.eye(2)))


@given(st.dictionaries(st.integers(116, 800), st.integers(0, 255), max_size=4))
def test_a_damaged_file_gives_marks_or_a_refusal(read, changes):
    data = bytearray(mat_file(cells()))
    for offset, value in changes.items():
        data[offset] = value
    with suppress(InputError):
        assert len(read(bytes(data)).marks) <= len(ROWS)
