"""Judges a rhythm as regular or irregular, and finds its early beats and pauses. Free of SciPy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hsaudio.plugin import Beat, Floats, Job
from hsaudio_plugins._maths.beats.confidence import confidence_of
from hsaudio_plugins._maths.beats.extents import sound_extents
from hsaudio_plugins._maths.beats.pauses import is_pause
from hsaudio_plugins._maths.beats.waves import fit_waves

Event = Literal["", "early", "pause", "unsure"]

_LEAST_CONFIDENCE, _LEAST_IF_STEADY = 0.5, 0.15
_NEIGHBOURS = 12  # holds whole rounds of a pattern of two, three or four beats
# Intervals against the usual one around them.
_EARLY, _LONG, _SUDDEN_PAUSE, _PAUSE = 0.82, 1.5, 1.6, 1.75
_REBOUND = 1.25
_SAME = 0.12
_ALIKE, _LEAST_RUN_SHARE = 0.15, 0.55
_LONG_PAUSE_S = 2.5
_LEAST_EVENT_SHARE = 0.03
# The limit on `Rhythm.scatter`, and what is added to it for a single pair of intervals.
_MOST_SCATTER, _SCATTER_DOUBT = 0.13, 0.12
_SWING_BEATS, _FEWEST_SWING_BEATS = 12, 6
_BEATS_PER_BREATH = 1 / np.linspace(1 / 14, 1 / 2.6, 48)
_MOST_SWING_PER_BEAT = 0.07
_SWING_CHANCE = 0.005


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A verdict, which is None without three sure beats in a row, and what it rests on.

    `onsets_s` are those of the S1s. The other series have a value for each beat, about the
    interval that ends in it: NaN and "" for a beat that follows none. An "unsure" interval has a
    doubtful mark, or holds an unmarked sound.
    `scatter` is the mean change from one interval to the next, as a share of the interval and
    over the root of its length in seconds, since slow hearts swing further with the breath.
    """

    verdict: Literal["regular", "irregular"] | None
    reason: str
    onsets_s: Floats
    intervals_s: Floats
    usual_s: Floats
    events: tuple[Event, ...]
    scatter: float


def judge_rhythm(job: Job, beats: Sequence[Beat]) -> Rhythm:
    """Return the rhythm of beats in order of time. No interval spans marked noise."""
    onsets_s = sound_extents(job.recording, [beat.s1 for beat in beats], job.noise()).onsets_s
    found = _judged(job, beats, onsets_s, _LEAST_CONFIDENCE)
    if found.verdict:
        return found
    # Doubtful marks that keep time bear each other out. Mere guesses keep a segmenter's own time.
    trusting = _judged(job, beats, onsets_s, _LEAST_IF_STEADY)
    return trusting if trusting.verdict == "regular" else found


def _judged(job: Job, beats: Sequence[Beat], onsets_s: Floats, least_confidence: float) -> Rhythm:
    intervals_s, events = _intervals(job, beats, onsets_s, least_confidence)
    sure_s = np.where([not event for event in events], intervals_s, np.nan)
    usual_s = _usual_s(sure_s)
    # The breath can lengthen intervals as far as a dropped beat does, but not in one step.
    beside_s = np.maximum(_shifted(sure_s, -1), _shifted(sure_s, 1))
    paused_s = np.fmin(_PAUSE * usual_s, _SUDDEN_PAUSE * np.maximum(usual_s, beside_s))
    for index in np.flatnonzero((sure_s > _LONG * usual_s) | (sure_s > _LONG_PAUSE_S)).tolist():
        if not is_pause(job.recording, beats[index - 1], beats[index]):
            events[index], sure_s[index] = "unsure", np.nan
        elif sure_s[index] > paused_s[index]:
            events[index] = "pause"
    swings = _swings_with_breath(sure_s)
    for index in () if swings else _early(sure_s, usual_s):
        events[index] = "early"
    odd = [index for index, event in enumerate(events) if event in ("early", "pause")]
    # An early beat and the pause that makes up for it are one upset.
    upsets = [index for index in odd if events[index - 1] != "early"]
    scatter, limit = _scatter(sure_s, upsets)
    verdict: Literal["regular", "irregular"] | None = "irregular"
    if len(upsets) >= max(2, _LEAST_EVENT_SHARE * np.isfinite(sure_s).sum()):
        reason = "repeated early beats or pauses"
    elif any(events[index] == "pause" and sure_s[index] > _LONG_PAUSE_S for index in odd):
        reason = "a long pause"
    elif scatter > limit and not swings:
        reason = "uneven intervals"
    elif not np.isfinite(intervals_s[1:] + intervals_s[:-1]).any():
        verdict, reason = None, "needs three beats in a row"
    elif 2 * np.isfinite(sure_s).sum() < np.isfinite(intervals_s).sum():
        verdict, reason = None, "most marks are unsure"
    else:
        verdict, reason = "regular", ""
    return Rhythm(verdict, reason, onsets_s, intervals_s, usual_s, tuple(events), scatter)


def _intervals(
    job: Job, beats: Sequence[Beat], onsets_s: Floats, least_confidence: float
) -> tuple[Floats, list[Event]]:
    intervals_s, noise = np.full(len(beats), np.nan), job.noise()
    events: list[Event] = [""] * len(beats)
    for index, (before, beat) in enumerate(pairwise(beats), 1):
        start_s, end_s = onsets_s[index - 1 : index + 1].tolist()
        follows = beat.number == before.number + 1 and start_s < end_s
        if follows and not noise.has_noise(start_s, end_s):
            intervals_s[index] = end_s - start_s
            confidence = min(confidence_of(before.s1), confidence_of(beat.s1))
            events[index] = "" if confidence >= least_confidence else "unsure"
    return intervals_s, events


def _usual_s(intervals_s: Floats) -> Floats:
    """Return the heart's own interval around each: that of its runs of like intervals.

    Where runs are few, as with frequent early beats, it is the median of means of two, in which
    short and long cancel. Dropped beats would lengthen that, and make the others seem early.
    """
    (known,) = np.nonzero(np.isfinite(intervals_s))
    lengths_s, usual_s = intervals_s[known], np.full(len(intervals_s), np.nan)
    if len(known) > 4:
        alike = np.abs(np.diff(np.log(lengths_s))) < _ALIKE
        in_run = np.append(alike, False) | np.insert(alike, 0, False)
        runs_s = _around(np.where(in_run, lengths_s, np.nan), len(known))
        means_s = _around((lengths_s[1:] + lengths_s[:-1]) / 2, len(known))
        has_runs = np.isfinite(runs_s).mean(axis=1) >= _LEAST_RUN_SHARE
        usual_s[known] = np.median(means_s, axis=1)
        usual_s[known[has_runs]] = np.nanmedian(runs_s[has_runs], axis=1)
    elif len(known):
        usual_s[known] = np.sort(lengths_s)[(len(known) - 1) // 2]
    return usual_s


def _around(values: Floats, count: int) -> Floats:
    """Return a row of the values nearest to each of `count` places."""
    width = min(_NEIGHBOURS, len(values))
    firsts = (np.arange(count) - width // 2).clip(0, len(values) - width)
    return np.asarray(sliding_window_view(values, width)[firsts])


def _early(intervals_s: Floats, usual_s: Floats) -> list[int]:
    """Return the beats that come suddenly early before a longer wait, or between two others."""
    before_s, after_s, later_s = (_shifted(intervals_s, by) for by in (-1, 1, 2))
    sudden = intervals_s < _EARLY * np.minimum(usual_s, before_s)
    rebounds = (after_s > _REBOUND * intervals_s) & (after_s > (1 - _SAME / 2) * usual_s)
    # The breath shortens intervals for several beats; this is a pair of early ones.
    paired = (after_s < _EARLY**2 * usual_s) & (later_s > usual_s)
    misses = np.abs((intervals_s + after_s) / np.array([before_s, later_s]) - 1)
    between = (np.fmax(*misses) < _SAME) & (intervals_s + after_s < _LONG * usual_s)
    return np.flatnonzero(sudden & (rebounds | paired) | between).tolist()


def _shifted(values: Floats, by: int) -> Floats:
    return np.pad(values, 2, constant_values=np.nan)[2 + by :][: len(values)]


def _scatter(intervals_s: Floats, upsets: Sequence[int]) -> tuple[float, float]:
    """Return the scatter and its limit. One upset or misplaced mark does not count."""
    logs = np.log(intervals_s)
    if len(upsets) == 1:
        logs[upsets[0] : upsets[0] + 2] = np.nan
    steps = np.abs(np.diff(logs))
    steps = np.sort(steps[np.isfinite(steps)])
    if not steps.size:
        return np.nan, np.nan
    kept = steps if len(upsets) == 1 else steps[: len(steps) - min(len(steps) // 7, 2)]
    scatter = float(kept.mean() / np.sqrt(np.nanmedian(intervals_s)))
    return scatter, _MOST_SCATTER + _SCATTER_DOUBT / len(steps)


def _swings_with_breath(intervals_s: Floats) -> bool:
    """Return whether a gentle wave fits most runs of intervals better than chance would have it."""
    (known,) = np.nonzero(np.isfinite(intervals_s))
    if len(known) < _FEWEST_SWING_BEATS:
        return False
    fitting = []
    for run in np.array_split(known, -(-len(known) // _SWING_BEATS)):
        amplitudes, chances = fit_waves(1.0 * run, np.log(intervals_s[run]), 1 / _BEATS_PER_BREATH)
        gentle = amplitudes <= _MOST_SWING_PER_BEAT * _BEATS_PER_BREATH
        fitting.append(chances[gentle].min(initial=1) < _SWING_CHANCE)
    return bool(np.mean(fitting) > 0.5)
