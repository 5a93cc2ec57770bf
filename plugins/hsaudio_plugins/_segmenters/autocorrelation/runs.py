"""Runs of alternating sounds: mended where they contradict themselves, then extended."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.autocorrelation.peaks import Peaks
from hsaudio_plugins._segmenters.autocorrelation.rhythm import Rhythm
from hsaudio_plugins._segmenters.sounds import Flags, Indices, Sounds

_LONGEST_GAP_CYCLES = 1.2
_SYSTOLE_SLACK, _DIASTOLE_SLACK = 0.1, 0.2
_FAINTEST = 0.005


def split_runs(times_s: Floats, rhythm: Rhythm) -> list[tuple[Indices, Flags]]:
    """Return each run's sounds, and whether each lies in the same slot of a beat as the first.

    A gap of about a cycle means that one sound is missing, and a longer one ends the run.
    """
    gaps_s = np.diff(times_s, prepend=times_s[:1])
    slots = np.cumsum(np.where(gaps_s < (rhythm.diastole_s + rhythm.cycle_s) / 2, 1, 2))
    breaks = np.flatnonzero(gaps_s > _LONGEST_GAP_CYCLES * rhythm.cycle_s)
    runs = np.split(np.arange(len(times_s)), breaks)
    return [(run, (slots[run] - slots[run[0]]) % 2 == 0) for run in runs if run.size]


def repair(sounds: Sounds, rhythm: Rhythm) -> Sounds:
    """Give each run the alternation that it is twice as close to, or drop it."""
    is_s1, kept = sounds.is_s1.copy(), np.ones(len(sounds.is_s1), bool)
    for run, like_first in split_runs(sounds.times_s, rhythm):
        wrong = int((is_s1[run] != like_first).sum())
        right = len(run) - wrong
        is_s1[run] = like_first if right > wrong else ~like_first
        kept[run] = max(right, wrong) >= 2 * min(right, wrong)
    return Sounds(sounds.times_s[kept], is_s1[kept])


def extend(sounds: Sounds, peaks: Peaks, rhythm: Rhythm) -> Sounds:
    """Step on from each sound, both ways, for as long as a peak lies where the next is due."""
    for direction in (1, -1):
        found = dict(zip(sounds.times_s.tolist(), sounds.is_s1.tolist(), strict=True))
        ordered_s = sounds.times_s[::direction].tolist()
        for time_s, stop_s in zip(ordered_s, [*ordered_s[1:], direction * np.inf], strict=False):
            found |= _walk(time_s, found[time_s], stop_s, peaks, rhythm)
        times_s = sorted(found)
        sounds = Sounds(np.array(times_s), np.array([found[each] for each in times_s], bool))
    return sounds


def _walk(
    time_s: float, is_s1: bool, stop_s: float, peaks: Peaks, rhythm: Rhythm
) -> dict[float, bool]:
    direction = 1 if stop_s > time_s else -1
    found: dict[float, bool] = {}
    while True:
        over_systole = is_s1 == (direction > 0)
        step_s = rhythm.systole_s if over_systole else rhythm.diastole_s
        slack_s = (_SYSTOLE_SLACK if over_systole else _DIASTOLE_SLACK) * rhythm.cycle_s
        slack_s = min(slack_s, step_s / 2)
        due_s = time_s + direction * step_s
        low, high = np.searchsorted(peaks.times_s, [due_s - slack_s, due_s + slack_s])
        if low == high:
            return found
        best = low + peaks.heights[low:high].argmax()
        time_s, is_s1 = float(peaks.times_s[best]), not is_s1
        if (
            peaks.heights[best] < _FAINTEST
            or direction * (stop_s - time_s) < 0.7 * rhythm.systole_s
        ):
            return found
        found[time_s] = is_s1
