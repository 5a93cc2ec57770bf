"""Help for the person who checks marks: which deserve a look, and where a sound really lies."""

from collections.abc import Collection, Iterable
from heapq import nsmallest
from itertools import pairwise
from statistics import median

import numpy as np

from hsaudio.dsp import spectrogram
from hsaudio.model import Mark, Marks, Recording
from hsaudio.model.marks import LONGEST_CYCLE_S

DOUBTFUL_BELOW = 0.8
LIKENESS = "likeness"  # the method of proposals that copy a marked beat
_ODD_SYSTOLE_SHARE = 0.25
_HALF_SOUND_S = 0.05
_STEP_S = 0.002
_MODEL_MARKS = 7
_SOUND_BAND_HZ = np.geomspace(30, 200, 8)


def impossible_marks(marks: Marks) -> set[Mark]:
    """Return each S1 or S2 that follows its like, or begins within the sound before it.

    S3 and S4 belong to diastole, so one that is centred on a sound or in systole is among them.
    """
    misplaced = {mark for mark in marks.of("S3", "S4") if _is_outside_diastole(mark, marks)}
    return misplaced | {
        later
        for earlier, later in pairwise(marks.of("S1", "S2"))
        if later.start_s < earlier.end_s
        or (later.label == earlier.label and later.start_s - earlier.start_s < LONGEST_CYCLE_S)
    }


def _is_outside_diastole(mark: Mark, marks: Marks) -> bool:
    beat = marks.beat_at(mark.centre_s)
    if beat and beat.s2 and mark.centre_s < beat.s2.end_s:
        return True
    return bool(marks.between(mark.centre_s, mark.centre_s).of("S1", "S2"))


def doubtful_marks(marks: Marks, proposals: Collection[Mark]) -> set[Mark]:
    """Return the proposals that their method is unsure of, or that make an odd systole."""
    unsure = {
        mark
        for mark in proposals
        if mark.confidence is not None and mark.confidence < DOUBTFUL_BELOW
    }
    return unsure | {mark for mark in _out_of_step(marks) if mark in proposals}


def _out_of_step(marks: Marks) -> list[Mark]:
    """Systole hardly varies, even in an irregular rhythm; where it does, one sound is astray."""
    pairs = [(beat.s1, beat.s2) for beat in marks.beats() if beat.s2]
    if len(pairs) < 3:
        return []
    usual_s = median(s2.centre_s - s1.centre_s for s1, s2 in pairs)
    astray = []
    for index, (s1, s2) in enumerate(pairs):
        if abs(s2.centre_s - s1.centre_s - usual_s) > _ODD_SYSTOLE_SHARE * usual_s:
            neighbours = pairs[max(index - 1, 0) : index + 2]
            s1_off, s2_off = (_unevenness(sounds) for sounds in zip(*neighbours, strict=True))
            astray += [s1, s2] if s1_off == s2_off else [s1 if s1_off > s2_off else s2]
    return astray


def _unevenness(sounds: tuple[Mark, ...]) -> float:
    return float(np.abs(np.diff([sound.centre_s for sound in sounds], 2)).sum())


def nearest_sound_s(
    recording: Recording,
    time_s: float,
    *,
    reach_s: float = 0.2,
    taken: Iterable[Mark] = (),
    alike: Iterable[Mark] = (),
) -> float | None:
    """Return where to centre a mark on the clearest sound near a time that is not `taken`.

    A sound's energy comes early in it, so the mark is set as the marks `alike` are on their sounds.
    """
    found_s = _energy_centre_s(recording, time_s, reach_s, Marks(taken))
    if found_s is None:
        return None
    models = nsmallest(_MODEL_MARKS, alike, key=lambda mark: abs(mark.centre_s - time_s))
    centres_s = {
        m.centre_s: _energy_centre_s(recording, m.centre_s, _HALF_SOUND_S, Marks()) for m in models
    }
    lag_s = median([mark_s - sound_s for mark_s, sound_s in centres_s.items() if sound_s] or [0])
    return min(max(round(found_s + lag_s, 3), 0), recording.duration_s)


def _energy_centre_s(
    recording: Recording, time_s: float, reach_s: float, taken: Marks
) -> float | None:
    times_s = time_s + np.arange(-reach_s - _HALF_SOUND_S, reach_s + _HALF_SOUND_S, _STEP_S)
    amplitudes = spectrogram(recording.samples, recording.rate_hz, times_s, _SOUND_BAND_HZ)
    energy = np.square(amplitudes, dtype=float).sum(axis=0)
    for mark in taken.between(times_s[0], times_s[-1]):
        energy[(times_s >= mark.start_s) & (times_s <= mark.end_s)] = 0
    peak_s = times_s[np.argmax(energy * np.exp(-(((times_s - time_s) / reach_s) ** 2)))]
    weights = energy * (np.abs(times_s - peak_s) < _HALF_SOUND_S)
    return float(times_s @ weights / weights.sum()) if weights.any() else None
