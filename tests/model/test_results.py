import numpy as np
import pytest

from hsaudio.plugin import TIME_AXIS, Axis, Column, Curve, Image, Plot, Recording, Report, Table

COLUMNS = [Column("beat"), Column("level_db")]
LEVEL = Axis("level")


def test_a_recording_is_read_only_and_apart_from_its_source():
    source = np.zeros(4, np.float32)
    recording = Recording(source, 4)
    source[0] = np.nan
    assert not recording.samples.flags.writeable
    assert not recording.samples.any()


@pytest.mark.parametrize(
    ("samples", "rate_hz", "cause"),
    [
        ([], 1, "not empty"),
        ([[1.0]], 1, "one channel"),
        ([np.nan], 1, "finite"),
        ([1.0], 0, "rate"),
        (np.ones(2, np.int16), 1, "floats with full scale at 1, not int16"),
    ],
)
def test_an_invalid_recording_is_refused(samples, rate_hz, cause):
    with pytest.raises(ValueError, match=cause):
        Recording(samples, rate_hz)


def test_a_span_of_a_recording_is_cut_to_it():
    assert Recording(np.arange(10.0), 10).between(-1, 0.3).tolist() == [0, 1, 2]


def test_what_cannot_be_measured_is_none_never_zero():
    table = Table("t", COLUMNS, [(np.int64(1), np.float32("nan")), {"beat": 2}, (3, -np.inf)])
    assert table.records() == [{"beat": n, "level_db": None} for n in (1, 2, 3)]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Table("t", COLUMNS, [(1,)]), "cannot fill"),
        (lambda: Table("t", COLUMNS, [{"pitch": 1}]), "no column is named pitch"),
        (lambda: Table("t", COLUMNS, [(1, [2])]), "cannot hold a list"),
        (lambda: Table("t", COLUMNS * 2), "must differ"),
        (lambda: Table("t", COLUMNS, times_s=[1]), "cannot have 1 times"),
        (lambda: Image("i", np.ones((2, 3)), [0, 1], [0, 1], TIME_AXIS, LEVEL, LEVEL), "fill"),
        (lambda: Image("i", np.ones((1, 2)), [1, 0], [0], TIME_AXIS, LEVEL, LEVEL), "rise"),
        (lambda: Curve("c", [0, 1], [0]), "for every x"),
        (lambda: Plot("p", [], "time", "level"), "must be an Axis"),
        (lambda: Report("text"), "cannot hold a str"),
    ],
)
def test_a_malformed_result_is_refused(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()
