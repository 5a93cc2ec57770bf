"""Proposing, throughout a recording, the like of a beat that a person has marked.

The beat's spectrogram slides along the recording, and the steadiest run of good matches is taken.
Their mean is a cleaner pattern than the one beat, so the search is made again with that.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import resample, spectrogram
from hsaudio.model import Beat, Floats, Mark, Marks, Recording
from hsaudio.model.marks import LONGEST_CYCLE_S
from hsaudio.model.spans import Span
from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW, LIKENESS
from hsaudio.workspace.workspace import Outcome, Workspace

_Steps = NDArray[np.int_]
_RATE_HZ = 1000
_STEP_S = 0.005
_BANDS_HZ = np.geomspace(25, 350, 10)
_MARGIN_S = 0.08
_SHORTEST_DIASTOLE_S = 0.12
_LEAST_MATCH = 0.3
_UNEVENNESS_COST = 2.0
_RESTART_COST = 0.4
_PLAY_S = 0.04  # how far a sound may lie from where the pattern has it
_HALF_SOUND_S = 0.09
_S4_LEAD_S = 0.15
_S3_LAG_S = 0.4
_SURE_MATCH = 0.72


def marks_of(beat: Beat, own: Marks) -> Marks:
    """Return a beat's S1 and S2, with the extra sounds and murmurs that the person marked in it."""
    assert beat.s2
    near = own.between(beat.s1.start_s - _S4_LEAD_S, beat.s1.end_s + LONGEST_CYCLE_S)
    last_s = beat.end_s if beat.next_s1 else beat.s2.end_s + _S3_LAG_S
    before = [mark for mark in near.of("S4") if mark.centre_s < beat.s1.centre_s]
    within = near.of("S3", "click", "murmur")
    extras = [mark for mark in within if beat.start_s < mark.centre_s < last_s]
    return Marks([*before[-1:], beat.s1, beat.s2, *extras])


def extras_throughout(beat: Beat, extras: Marks, marks: Marks, limit_s: float) -> Marks:
    """Return a copy of a beat's murmurs and extra sounds in each other beat outside noise."""
    others = [each for each in marks.beats() if each.s1 != beat.s1 and not each.in_noise]
    copies = (
        Mark(*span, mark.label, source=LIKENESS)
        for other in others
        for mark in extras
        if (span := _span_in(other, mark, beat)) and span[0] >= 0 and span[1] <= limit_s
    )
    return Marks(copies)


def _span_in(other: Beat, mark: Mark, beat: Beat) -> Span | None:
    """A murmur keeps its share of the phase, and a sound its distance from S1 or S2."""
    assert beat.s2
    is_early = mark.centre_s < beat.s2.centre_s
    own, new = (each.systole if is_early else each.diastole for each in (beat, other))
    if mark.label == "murmur" and own:
        if new is None:
            return None
        stretch = (new[1] - new[0]) / (own[1] - own[0])
        start_s, end_s = (new[0] + (time_s - own[0]) * stretch for time_s in mark.span)
        return start_s, end_s
    old_sound, sound = (beat.s1, other.s1) if is_early else (beat.s2, other.s2)
    if sound is None:
        return None
    shift_s = sound.centre_s - old_sound.centre_s
    return mark.start_s + shift_s, mark.end_s + shift_s


def like_beats(workspace: Workspace, path: Path, beat: Marks, known: Marks) -> Outcome[Marks]:
    """Return `marks_like` for a file; for a worker."""
    return Outcome(marks_like(workspace.load(path), beat, known))


def marks_like(recording: Recording, beat: Marks, known: Marks) -> Marks:
    """Return a copy of `beat`, which holds one S1 and one S2, wherever the sound is like it.

    `known` are the person's marks: the run passes through their S1, and avoids their noise.
    """
    (s1,), (s2,) = beat.of("S1"), beat.of("S2")
    picture = _picture(recording)
    first, systole = _steps(s1.centre_s), max(_steps(s2.centre_s - s1.centre_s), 0)
    span = np.arange(-_steps(_MARGIN_S), systole + _steps(_MARGIN_S) + 1)
    fixed = [first, *(_steps(mark.centre_s) for mark in known.of("S1"))]
    starts = np.array([first])
    for _ in range(2):
        match = _match(picture, starts, span)
        starts = _steadiest_run(match, fixed, systole + _steps(_SHORTEST_DIASTOLE_S))
    s1_shifts_s, s2_shifts_s = (
        _shifts_s(picture, starts + offset, first + offset) for offset in (0, systole)
    )
    confidences = _confidences(_pieces(picture, starts, span))
    copies = (
        mark
        for copy in zip(s1_shifts_s, s2_shifts_s, confidences, strict=True)
        for mark in _copied(beat, *copy, limit_s=recording.duration_s)
    )
    noise = known.of("noise")
    return Marks(mark for mark in copies if not noise.between(mark.centre_s, mark.centre_s))


def _steps(time_s: float) -> int:
    return round(time_s / _STEP_S)


def _picture(recording: Recording) -> Floats:
    """Return each band's level over its usual one, compressed so that a knock counts for little."""
    samples = resample(recording.samples, recording.rate_hz, _RATE_HZ)
    times_s = np.arange(_steps(recording.duration_s) + 1) * _STEP_S
    bands = spectrogram(samples, _RATE_HZ, times_s, _BANDS_HZ)
    usual = np.median(bands, axis=1, keepdims=True) + 0.03 * bands.mean() + 1e-12
    return np.asarray(np.log1p(bands / usual), float)


def _pieces(picture: Floats, steps: _Steps, span: _Steps) -> Floats:
    """Return the picture over `span` around each step, with each band's mean taken out."""
    pieces = picture.take(np.add.outer(steps, span), axis=1, mode="clip").swapaxes(0, 1)
    return np.asarray(pieces - pieces.mean(axis=2, keepdims=True))


def _confidences(pieces: Floats) -> Floats:
    """Rate each piece by its correlation with all the others, so that none vouches for itself."""
    own = pieces.reshape(len(pieces), -1)
    others = own.sum(axis=0) - own
    sizes = np.linalg.norm(own, axis=1) * np.linalg.norm(others, axis=1)
    correlations = np.vecdot(own, others) / np.maximum(sizes, 1e-9)
    return np.asarray(np.clip(DOUBTFUL_BELOW * correlations / _SURE_MATCH, 0, 0.99).round(2))


def _match(picture: Floats, examples: _Steps, span: _Steps) -> Floats:
    """Return, for every step, the correlation of the piece around it with the examples' mean."""
    pattern = _pieces(picture, examples, span).mean(axis=0)
    padded = np.pad(picture, ((0, 0), (-span[0], span[-1])), mode="edge")
    ones = np.ones(len(span))
    shared, spread = np.zeros((2, picture.shape[1]))
    for band, shape in zip(padded, pattern, strict=True):
        shared += np.correlate(band, shape)
        spread += np.correlate(band**2, ones) - np.correlate(band, ones) ** 2 / len(span)
    return np.asarray(shared / np.sqrt(np.maximum(spread * np.sum(pattern**2), 1e-9)))


def _steadiest_run(match: Floats, fixed: Sequence[int], shortest: int) -> _Steps:
    """Return the peaks whose matches add up to most, less a cost for each uneven gap."""
    period = _period(match, shortest)
    is_peak = (match > np.roll(match, 1)) & (match >= np.roll(match, -1)) & (match > _LEAST_MATCH)
    steps = np.union1d(np.flatnonzero(is_peak), np.minimum(fixed, len(match) - 1))
    totals = match[steps] - _LEAST_MATCH + 10 * np.isin(steps, fixed)
    before = np.full(len(steps), -1)
    for index, step in enumerate(steps):
        low, high = np.searchsorted(steps, (step - 3 * period, step - shortest), "right")
        if high:
            low = max(min(low, high - 20), 0)  # to carry on after a stretch without beats
            gaps = (step - steps[low:high]) / period
            costs = _UNEVENNESS_COST * np.log(gaps) ** 2
            gains = totals[low:high] - np.where(gaps > 1, np.minimum(costs, _RESTART_COST), costs)
            if gains.max() > 0:
                before[index] = low + gains.argmax()
                totals[index] += gains.max()
    run = [int(totals.argmax())]
    while before[run[-1]] >= 0:
        run.append(before[run[-1]])
    return np.asarray(steps[run[::-1]])


def _period(match: Floats, shortest: int) -> int:
    """Return the shortest lag at which the good matches repeat nearly as well as at any."""
    good = np.maximum(match, 0) ** 2
    good = np.pad(good - good.mean(), (0, longest := _steps(LONGEST_CYCLE_S) + shortest))
    alike = np.fft.irfft(np.abs(np.fft.rfft(good)) ** 2)[shortest:longest]
    is_peak = (alike >= np.roll(alike, 1)) & (alike >= np.roll(alike, -1))
    return shortest + int(np.argmax(is_peak & (alike >= 0.6 * alike.max())))


def _shifts_s(picture: Floats, steps: _Steps, marked: int) -> Floats:
    """Return how far each of these sounds lies from the marked one, each fitted by itself."""
    span = np.arange(-_steps(_HALF_SOUND_S), _steps(_HALF_SOUND_S) + 1)
    match = _match(picture, steps, span)
    play = np.arange(-_steps(_PLAY_S), _steps(_PLAY_S) + 1)
    fits = match.take(np.add.outer(steps, play), mode="clip") - 0.2 * (play / play[-1]) ** 2
    return np.asarray((steps + play[fits.argmax(axis=1)] - marked) * _STEP_S)


def _copied(
    beat: Marks, s1_shift_s: float, s2_shift_s: float, confidence: float, *, limit_s: float
) -> Iterator[Mark]:
    """Yield a beat's marks elsewhere. What comes before its S2 moves with S1."""
    s2_s = beat.of("S2")[0].centre_s
    for mark in beat:
        shift_s = s1_shift_s if mark.centre_s < s2_s else s2_shift_s
        if 0 <= mark.centre_s + shift_s <= limit_s:
            start_s, end_s = max(mark.start_s + shift_s, 0), min(mark.end_s + shift_s, limit_s)
            yield Mark(start_s, end_s, mark.label, confidence, source=LIKENESS)
