from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, NothingToMeasureError, Recording
from hsaudio_plugins.analysis.beats.beats import Beats
from hsaudio_plugins.analysis.beats.rhythm import Rhythm
from tests.plugins.foreign_hearts import SYSTOLE_S, heart, onsets_s, segmented

STEADY = (0.85,) * 11
STEADY_MS = pytest.approx(850, abs=1)
BREATHING = tuple(0.8 + 0.14 * np.sin(np.arange(17) * 2 * np.pi / 5.5))
FIBRILLATING = (0.62, 0.95, 0.7, 1.1, 0.66, 0.64, 1.02, 0.8, 0.6, 1.15, 0.9, 0.65, 0.98, 0.72)
ONE_EARLY = (0.9,) * 5 + (0.6, 1.2) + (0.9,) * 5
TWO_EARLY = (*ONE_EARLY, 0.6, 1.2, 0.9, 0.9)
PAUSING = (0.85,) * 5 + (3.0,) + (0.85,) * 5


def marks_for(intervals_s):
    return [
        Mark(at_s + lead_s, at_s + lead_s + 0.08, label)
        for at_s in onsets_s(intervals_s)
        for lead_s, label in ((0, "S1"), (SYSTOLE_S, "S2"))
    ]


def run(job):
    beats, overall, *_ = Rhythm().run(job).parts
    return beats, overall.records()[0]


def with_marks(intervals_s, marks=None):
    return run(Job(heart(intervals_s), Marks(marks or marks_for(intervals_s))))


@pytest.mark.parametrize(
    ("intervals_s", "verdict", "early", "pauses"),
    [
        (STEADY, "regular", 0, 0),
        (STEADY[:2], "regular", 0, 0),
        (BREATHING, "regular", 0, 0),
        (ONE_EARLY, "regular", 1, 0),
        (TWO_EARLY, "irregular", 2, 0),
        (PAUSING, "irregular", 0, 1),
    ],
)
def test_a_rhythm_is_read_from_the_sound_alone(intervals_s, verdict, early, pauses):
    beats, overall = run(segmented(heart(intervals_s)))
    assert (overall["rhythm"], overall["early_beats"], overall["pauses"]) == (
        verdict,
        early,
        pauses,
    )
    assert beats.column("interval_ms")[1:] == pytest.approx(1000 * np.array(intervals_s), abs=40)


@pytest.mark.parametrize(
    ("cycle_s", "events"),
    [
        ((0.6, 0.63, 1.2), ("", "", "pause")),
        ((0.8, 0.8, 0.8, 1.6), ("", "", "", "pause")),
        ((0.72, 0.68, 0.64, 0.62, 1.18), ("", "", "", "", "pause")),
        ((0.9, 0.6, 1.2), ("", "early", "")),
        ((0.9, 0.9, 0.6, 1.2), ("", "", "early", "")),
        ((1.2, 0.6), ("", "early")),
    ],
    ids=["every third", "every fourth", "Wenckebach", "trigeminy", "quadrigeminy", "bigeminy"],
)
def test_dropped_beats_are_pauses_and_early_ones_are_not(cycle_s, events):
    beats, overall = with_marks(cycle_s * 5 + cycle_s[:1])
    assert [event or "" for event in beats.column("event")[1:-1]] == list(events * 5)
    assert overall["rhythm"] == "irregular"


def test_an_interval_is_the_one_that_beats_gives():
    job = segmented(heart(BREATHING))
    rates_bpm = Beats().run(job).table.column("heart_rate_bpm")[:-1]
    assert run(job)[0].column("heart_rate_bpm")[1:] == pytest.approx(rates_bpm, abs=0.3)


def test_random_intervals_are_irregular():
    assert run(segmented(heart(FIBRILLATING)))[1]["rhythm"] == "irregular"


def test_the_variability_is_that_of_the_direct_formulas():
    intervals_ms = 1000 * np.array(BREATHING)
    overall = with_marks(BREATHING)[1]
    assert overall["sdnn_ms"] == pytest.approx(intervals_ms.std(ddof=1), abs=0.3)
    assert overall["rmssd_ms"] == pytest.approx(
        np.sqrt(np.mean(np.diff(intervals_ms) ** 2)), abs=0.3
    )


def test_an_early_beat_and_its_pause_are_no_variability():
    beats, overall = with_marks(ONE_EARLY)
    assert (overall["sdnn_ms"], overall["rmssd_ms"], overall["longest_ms"]) == pytest.approx(
        (0, 0, 1200), abs=1
    )
    assert beats.flagged == {(6, "interval_ms")}


def test_a_missed_mark_is_no_pause():
    marks = marks_for(STEADY)
    beats, overall = with_marks(STEADY, marks[:10] + marks[12:])
    assert (overall["rhythm"], overall["pauses"], overall["longest_ms"]) == (
        "regular",
        0,
        STEADY_MS,
    )
    assert beats.column("event")[5] == "unsure"


def test_doubtful_marks_make_no_early_beats():
    strays = [Mark(at_s, at_s + 0.08, "S1", confidence=0.2) for at_s in (2.6, 6.0)]
    overall = with_marks(STEADY, marks_for(STEADY) + strays)[1]
    assert (overall["rhythm"], overall["early_beats"]) == ("regular", 0)


@pytest.mark.parametrize(("intervals_s", "verdict"), [(STEADY, "regular"), (FIBRILLATING, None)])
def test_doubtful_marks_give_a_verdict_only_if_they_keep_time(intervals_s, verdict):
    marks = [replace(mark, confidence=0.2) for mark in marks_for(intervals_s)]
    assert with_marks(intervals_s, marks)[1]["rhythm"] == verdict


def test_guesses_that_keep_time_are_no_rhythm():
    marks = [replace(mark, confidence=0.03) for mark in marks_for(STEADY)]
    overall = with_marks(STEADY, marks)[1]
    assert (overall["rhythm"], overall["reason"]) == (None, "most marks are unsure")


def test_no_interval_spans_marked_noise():
    overall = with_marks(PAUSING, [*marks_for(PAUSING), Mark(5.5, 7, "noise")])[1]
    assert (overall["rhythm"], overall["pauses"], overall["longest_ms"]) == (
        "regular",
        0,
        STEADY_MS,
    )


def test_noise_has_no_rhythm():
    noise = Recording(np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
    with pytest.raises(NothingToMeasureError):
        run(segmented(noise))
