import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio import Mark, Marks

spans = st.tuples(st.integers(0, 5000), st.integers(0, 2000)).map(
    lambda ms: (ms[0] / 1000, (ms[0] + ms[1]) / 1000)
)


def sounds(*onsets):
    return Marks(Mark(start_s, start_s + 0.1, label) for label, start_s in onsets)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, 0.5, "S1"), "cannot run"),
        ((-1, 0.5, "S1"), "cannot run"),
        ((0, float("nan"), "S1"), "cannot run"),
        ((0, float("inf"), "S1"), "cannot run"),
        ((0, 1, "S9"), "label must be"),
        ((0, 1, "S1", 1.5), "confidence"),
    ],
)
def test_an_invalid_mark_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Mark(*arguments)


@given(st.lists(spans), spans)
def test_between_agrees_with_a_direct_search(all_spans, window):
    marks = Marks(Mark(*span, "noise") for span in all_spans)
    touching = [mark for mark in marks if mark.end_s >= window[0] and mark.start_s <= window[1]]
    assert list(marks.between(*window)) == touching


def test_a_beat_links_s1_to_its_s2_and_the_next_s1():
    first, last = sounds(("S2", 0.0), ("S1", 0.5), ("S2", 0.8), ("S1", 1.3)).beats()
    assert (first.number, first.systole, first.diastole) == (1, (0.6, 0.8), (0.9, 1.3))
    assert first.period_s == pytest.approx(0.8)
    assert (last.s2, last.period_s, last.end_s) == (None, None, 1.4)


def test_sounds_across_an_unmarked_stretch_are_not_linked():
    marks = sounds(("S1", 0.0), ("S2", 2.0), ("S1", 9.0), ("S1", 10.0))
    assert (marks.beats()[0].s2, marks.beats()[0].next_s1) == (None, None)
    assert marks.heart_rate_bpm() == 60


def test_beat_at_finds_the_beat_in_progress():
    marks = sounds(("S1", 1.0), ("S2", 1.3), ("S1", 2.0))
    numbers = [beat and beat.number for beat in map(marks.beat_at, (0.5, 1.0, 1.9, 2.05, 3.0))]
    assert numbers == [None, 1, 1, 2, None]


def test_no_marks_give_no_beats_and_no_rate():
    assert (Marks().beats(), Marks().heart_rate_bpm()) == ((), None)


def test_marks_cross_to_another_process_whole(normal):
    assert pickle.loads(pickle.dumps(normal.marks)) == normal.marks


def test_beats_that_noise_reaches_into_are_flagged_and_set_no_heart_rate():
    heart = sounds(*(("S1", at_s) for at_s in (0, 0.4, 0.8, 1.2, 2.2, 3.2)))
    marks = Marks([*heart, Mark(0.3, 1.2, "noise")])
    assert [beat.in_noise for beat in marks.beats()] == [True] * 3 + [False] * 3
    assert marks.heart_rate_bpm() == pytest.approx(60)


def test_one_long_note_does_not_make_a_search_visit_every_mark():
    visited = set()

    class Watched(Mark):
        def __getattribute__(self, name):
            visited.add(id(self))
            return super().__getattribute__(name)

    marks = Marks([Mark(0, 2000, "note"), *(Watched(at, at + 0.1, "S1") for at in range(2000))])
    marks.between(0, 1)
    visited.clear()
    assert [mark.label for mark in marks.between(1500.05, 1500.5)] == ["note", "S1"]
    assert len(visited) < 5


def test_rounding_to_the_millisecond_puts_no_beat_in_the_noise_beside_it():
    noise = [Mark(0.2, 1.0004, "noise"), Mark(1.7996, 2.5, "noise")]
    marks = Marks([*noise, Mark(1, 1.1, "S1"), Mark(1.3, 1.4, "S2"), Mark(1.8, 1.9, "S1")])
    assert [beat.in_noise for beat in marks.beats()] == [False, True]
