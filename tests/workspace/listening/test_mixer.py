import numpy as np
import pytest

from hsaudio.model import Assessment, Evidence, Finding, FindingKind, Mark, Marks
from hsaudio.workspace.listening.loops import whole_beats
from hsaudio.workspace.listening.mixer import Choices, parts_of

SOUNDS = Marks(
    mark for at in range(4) for mark in (Mark(at, at + 0.1, "S1"), Mark(at + 0.4, at + 0.5, "S2"))
)
KINDS = (
    FindingKind("systolic_murmur", "Systolic murmur", label="murmur", phase="systole"),
    FindingKind("diastolic_murmur", "Diastolic murmur", label="murmur", phase="diastole"),
    FindingKind("s3", "S3", label="S3"),
    FindingKind("click", "Click", label="click"),
    FindingKind("s2_split", "Split S2"),
)
FOUND = Assessment(
    Finding("present"),
    KINDS,
    {
        "systolic_murmur": Finding("present"),
        "diastolic_murmur": Finding("absent"),
        "s3": Finding("present", evidence=[Evidence(1, 1, Mark(0.6, 0.66, "S3"))]),
        "click": Finding("present", evidence=[Evidence(2, 1, Mark(1.29, 1.31, "click"))]),
        "s2_split": Finding("present", evidence=[Evidence(1, 1, Mark(0.41, 0.45, "note"))]),
    },
)
# In the third beat, where no finding has a mark: S1, murmur, click, S2, S3, late diastole.
PLACES_S = 2 + np.array([0.05, 0.2, 0.3, 0.45, 0.63, 0.85])
UP = pytest.approx(10**0.5)


def choices(only="", without="", boost=""):
    return Choices(*(frozenset(names.split()) for names in (only, without, boost)))


def test_the_parts_are_the_beats_own_and_each_sound_that_is_present():
    names = [part.name for part in parts_of(SOUNDS, FOUND)]
    assert names == ["s1", "systole", "s2", "diastole", "systolic_murmur", "s3", "click"]
    assert parts_of(Marks(), FOUND)[0].name == "s3"


@pytest.mark.parametrize(
    ("chosen", "gains"),
    [
        (choices(without="murmur"), [1, 0, 1, 1, 1, 1]),
        (choices(without="systole"), [1, 0, 0, 1, 1, 1]),
        (choices(without="s3 click"), [1, 1, 0, 1, 0, 1]),
        (choices(only="s2 s3"), [0, 0, 0, 1, 1, 0]),
        (choices(only="diastole", without="s3"), [0, 0, 0, 0, 0, 1]),
        (choices(only="s1", boost="murmur"), [1, UP, 0, 0, 0, 0]),
        (choices(without="systole", boost="click"), [1, 0, UP, 1, 1, 1]),
    ],
)
def test_each_place_in_the_beat_gets_its_gain(chosen, gains):
    assert chosen.mix(parts_of(SOUNDS, FOUND)).gains_at(PLACES_S).tolist() == gains


def test_a_murmur_marked_by_hand_keeps_its_span():
    marks = Marks([*SOUNDS, Mark(2.05, 2.2, "murmur")])
    murmur = next(part for part in parts_of(marks, FOUND) if part.label == "murmur")
    assert [span for span in murmur.spans_s if 2 < span[0] < 3] == [(2.1, 2.2)]


def test_soloing_a_part_that_this_recording_lacks_mutes_nothing():
    assert choices(only="s4").mix(parts_of(SOUNDS, FOUND)) is None


def test_a_soloed_phase_is_set_in_its_full_background():
    parts = parts_of(SOUNDS, FOUND)
    assert choices(only="systole").mix(parts).background == 1
    assert choices(only="murmur").mix(parts).background < 0.5


def test_muting_ends_a_solo_and_a_boost():
    assert choices("s1", boost="s1 s2").toggled("without", "s1") == choices("", "s1", "s2")


@pytest.mark.parametrize(
    ("shaded", "looped"),
    [
        ([(0.6, 0.66), (1.6, 1.66)], [(0, 2)]),
        ([(0.9, 0.96), (2.9, 2.96)], [(0, 1), (2, 3)]),
        ([(1, 2)], [(1, 2)]),
        ([(1, 1)], [(1, 2)]),
        ([(3.6, 3.66)], [(3, 4)]),
        ([(6, 6.2)], [(5.8, 6.4)]),
    ],
    ids=["in a row", "apart", "a beat", "a point", "the last beat", "in no beat"],
)
def test_loops_hold_whole_beats(shaded, looped):
    assert list(whole_beats(SOUNDS, shaded)) == [pytest.approx(span) for span in looped]
