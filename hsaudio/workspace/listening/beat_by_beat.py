"""Another take, laid on a recording's beats, so that a switch lands at the same phase.

Nothing is stretched, which would change the pitch or blur a split. Each S1 and S2 is moved whole,
and the quietest part of the gap after it is cut out or repeated.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from hsaudio.audio.fades import fade_in
from hsaudio.model import Beat, Floats, Marks, Recording

_JOINT_S = 0.01
_REPEATED_SHARE = 0.25  # of a gap


class _Slot(NamedTuple):
    """When a beat is to start, its S2 to come if that is known, and the next beat to start."""

    start_s: float
    s2_s: float | None
    end_s: float


class _Piece(NamedTuple):
    start: int
    length: int


def whole_beats(marks: Marks) -> list[Beat]:
    """Return the beats that have both sounds and both gaps, outside noise."""
    return [beat for beat in marks.beats() if beat.systole and beat.diastole and not beat.in_noise]


def laid_on(marks: Marks, duration_s: float, take: Recording, beats: Sequence[Beat]) -> Floats:
    """Return a take's `whole_beats`, in turn and over again, at the times of these marks.

    The marks must give a heart rate. Where they have no beats, that rate goes on.
    """
    rate_hz, slots = take.rate_hz, list(_slots(marks, duration_s))
    pieces: list[_Piece] = []
    for slot, beat in zip(slots, cycle(beats)):
        assert beat.s2
        assert beat.systole
        assert beat.diastole
        if slot.s2_s is None:
            legs = [(beat.start_s, beat.diastole, slot.start_s, slot.end_s)]
        else:
            legs = [
                (beat.start_s, beat.systole, slot.start_s, slot.s2_s),
                (beat.s2.start_s, beat.diastole, slot.s2_s, slot.end_s),
            ]
        for sound_s, gap, from_s, to_s in legs:
            length = round(to_s * rate_hz) - round(from_s * rate_hz)
            start, gap_start, end = map(take.index_at, (sound_s, *gap))
            pieces += _fitted(take.samples, start, gap_start, end, length)
    sound = _spliced(take.samples, pieces, max(round(_JOINT_S * rate_hz), 1))
    return sound[-round(slots[0].start_s * rate_hz) :][: max(round(duration_s * rate_hz), 1)]


def _slots(marks: Marks, duration_s: float) -> Iterator[_Slot]:
    """Yield slots that follow one another, from before 0 to beyond the end."""
    period_s = 60 / (marks.heart_rate_bpm() or 60)
    s2s_s = [*(mark.start_s for mark in marks.of("S2")), inf]
    linked = {beat.start_s for beat in marks.beats() if beat.next_s1}
    onsets_s = [beat.start_s for beat in marks.beats()]
    first_s = onsets_s[0] - period_s * ceil(onsets_s[0] / period_s)
    last_s = onsets_s[-1] + period_s * (ceil((duration_s - onsets_s[-1]) / period_s) + 1)
    for from_s, to_s in pairwise([first_s, *onsets_s, last_s]):
        count = 1 if from_s in linked else max(round((to_s - from_s) / period_s), 1)
        for start_s, end_s in pairwise(np.linspace(from_s, to_s, count + 1).tolist()):
            s2_s = s2s_s[bisect_right(s2s_s, start_s)]
            if start_s < end_s:
                yield _Slot(start_s, s2_s if s2_s < end_s else None, end_s)


def _fitted(samples: Floats, start: int, gap_start: int, end: int, length: int) -> list[_Piece]:
    """Return the pieces that make a sound and the gap after it last `length` samples."""
    gap, extra = samples[gap_start:end], length - (end - start)
    if not extra or -extra >= len(gap) or not len(gap):
        return [_Piece(start, length)]
    if extra < 0:
        cut = gap_start + _quietest(gap, -extra)
        return [_Piece(start, cut - start), _Piece(cut - extra, end - cut + extra)]
    size = ceil(_REPEATED_SHARE * len(gap))
    turn = gap_start + _quietest(gap, size) + size
    repeats = np.diff(np.linspace(0, extra, ceil(extra / size) + 1).round().astype(int)).tolist()
    return [
        _Piece(start, turn - start),
        *(_Piece(turn - each, each) for each in repeats),
        _Piece(turn, end - turn),
    ]


def _quietest(gap: Floats, size: int) -> int:
    """Return where the stretch of that size with the least energy starts."""
    energy = np.cumsum(np.r_[0, np.square(gap, dtype=float)])
    return int(np.argmin(energy[size:] - energy[:-size]))


def _spliced(samples: Floats, pieces: Sequence[_Piece], joint: int) -> Floats:
    """Return the pieces in a row. Each fades in just before its time, so no onset is blunted."""
    padded = np.pad(samples, (joint, max(piece.length for piece in pieces)))
    rise = np.sqrt(fade_in(joint))  # unlike sounds add up in power
    sound = np.zeros(joint + sum(piece.length for piece in pieces), np.float32)
    at, source = 0, None
    for start, length in pieces:
        if start != source:
            sound[at : at + joint] *= rise[::-1]
            sound[at : at + joint] += rise * padded[start : start + joint]
        sound[at + joint :][:length] = padded[start + joint :][:length]
        at, source = at + length, start + length
    return sound[joint:]
