"""Where a marked sound starts and ends, and how loud it gets, by its envelope. Free of SciPy.

A mark only says where to look, whoever placed it. Edges are read at fixed shares of the sound's own
peak. A level that followed the background would move them whenever a murmur or noise lay beside it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.plugin import Floats, Mark, Marks, Recording
from hsaudio_plugins._maths.beats.excerpts import LOWEST_HZ, SILENCE, frames_around
from hsaudio_plugins._maths.beats.spans import sound_span

_RATE_HZ = 1000  # so that a sample is a millisecond
_FRAME = 512
_MS = np.arange(_FRAME) - (_FRAME - 1) / 2
_WIDEST_HALF_MS = 140
# Beyond the mark: where the peak may lie, where the edge may, and where the background is read.
_SLACK_MS, _REACH_MS, _BACKGROUND_MS = 10, 70, np.arange(25, 105, 4)
_BRIDGED_MS = 15
_SMOOTHING_MS = 5
# Shares of the peak. An edge is followed down from the sound's body through its foot, and from
# there on to nothing. The mean crossing of a range of levels is steadier than that of one level.
_BODY, _FOOT = 0.45, (0.15, 0.35)
_FOOT_MIDDLE = sum(_FOOT) / 2
_OVER_BACKGROUND = 1.1
_EXTENSION, _MOST_EXTENDED_MS = 0.8, 10
_CLEAR_SHARE = 0.03
_SKIRT_MS = 15
_SHIFTS_MS = np.array(sorted(range(-60, 61), key=abs))  # so that silence is not shifted
# The mark is evidence too: a match far from it must be the better for that.
_SHIFT_WEIGHTS = np.exp(-0.5 * (_SHIFTS_MS / 50) ** 2)
_NEIGHBOURS = 9
_LEVEL_REACH_MS = 80

_Complexes = NDArray[np.complexfloating]


class Extents(NamedTuple):
    """A value for each sound.

    `onsets_s` and `centres_s`, the middles of their energy, are always known. `durations_s` is NaN
    where other sound, or an end of the recording, hides an edge.
    `levels` is the RMS while within 6 dB of the peak.
    """

    onsets_s: Floats
    centres_s: Floats
    durations_s: Floats
    levels: Floats


def sound_extents(recording: Recording, sounds: Sequence[Mark], noise: Marks) -> Extents:
    """Measure like sounds, such as every S1, given in order of time.

    An onset that is not plain lies as far before the sound's centre as those of its neighbours do.
    If theirs are hidden too, it is the mark's start. A sound in noise sways no other.
    """
    if not sounds:
        return Extents(*np.empty((4, 0)))
    # As a label file may have them, so that its rounding tips no decision below.
    sounds = [Mark(round(each.start_s, 3), round(each.end_s, 3), each.label) for each in sounds]
    spans_s = np.array([sound_span(sound) for sound in sounds])
    frames, firsts_s = frames_around(recording, spans_s.mean(axis=1), _FRAME, _RATE_HZ)
    halves_ms = np.minimum(500 * np.diff(spans_s), _WIDEST_HALF_MS)
    forwards = _analytic(frames)
    envelopes = _envelopes(forwards)
    starts_ms, backgrounds = _onsets(envelopes, halves_ms)
    # An end is the onset of the sound played backwards.
    ends_ms = -_onsets(_envelopes(_analytic(frames[:, ::-1])), halves_ms)[0]
    is_clean = np.array([not noise.has_noise(*span_s) for span_s in spans_s.tolist()])
    centres_ms = _centres(envelopes, halves_ms, is_clean)
    usual_ms = np.full(len(sounds), np.nan)
    if is_clean.any():
        usual_ms[is_clean] = _usual((starts_ms - centres_ms)[is_clean])
    is_plain = (backgrounds < _CLEAR_SHARE) & np.isfinite(starts_ms)
    middles_s = firsts_s - _MS[0] / 1000
    onsets_s = middles_s + np.where(is_plain, starts_ms, centres_ms + usual_ms) / 1000
    onsets_s = np.where(np.isfinite(onsets_s), onsets_s, [sound.start_s for sound in sounds])
    is_whole = (spans_s[:, 0] > 0) & (spans_s[:, 1] < recording.duration_s)
    return Extents(
        onsets_s.clip(0).round(4),
        middles_s + centres_ms / 1000,
        np.where(is_whole, (ends_ms - starts_ms) / 1000, np.nan).round(4),
        _levels(np.abs(forwards), halves_ms),
    )


def _analytic(frames: Floats) -> _Complexes:
    # A causal high-pass, since one without delay would ring ahead of the sound.
    s = 1j * np.fft.rfftfreq(_FRAME, 1 / _RATE_HZ) / LOWEST_HZ
    gains = (2 * s**2 / (s**2 + np.sqrt(2) * s + 1)).astype(np.complex64)
    return np.fft.ifft(np.fft.rfft(frames) * gains, _FRAME)


def _within_marks(envelopes: Floats, halves_ms: Floats) -> Floats:
    return np.asarray(envelopes * (np.abs(_MS) <= halves_ms + _SLACK_MS))


def _levels(envelopes: Floats, halves_ms: Floats) -> Floats:
    tops = _within_marks(envelopes, halves_ms).argmax(axis=1, keepdims=True)
    peaks = np.take_along_axis(envelopes, tops, 1)
    loud = (envelopes >= peaks / 2) & (np.abs(_MS - _MS[tops]) <= _LEVEL_REACH_MS)
    levels = np.sqrt((envelopes**2).mean(axis=1, where=loud) / 2)
    return np.where(levels > SILENCE, levels, np.nan)


def _centres(envelopes: Floats, halves_ms: Floats, is_clean: NDArray[np.bool_]) -> Floats:
    """Return where the centre of the mean envelope lies once it best matches each, in ms.

    On real hearts this varies far less from beat to beat than each sound's own edge does.
    """
    peaks = _within_marks(envelopes, halves_ms).max(axis=1, keepdims=True) + SILENCE
    # A knock beside the sound must not dwarf it.
    peaks = np.minimum(peaks, np.median(peaks))
    shapes = (_within_marks(envelopes, halves_ms + _SKIRT_MS) / peaks).clip(max=1)
    spectra, shifts_ms = np.fft.rfft(shapes), np.zeros(len(shapes), np.intp)
    for weights in (1, 1, _SHIFT_WEIGHTS):  # the first rounds only sharpen the mean
        aligned = np.take_along_axis(shapes, (np.arange(_FRAME) + shifts_ms[:, None]) % _FRAME, 1)
        template = aligned[is_clean | ~is_clean.any()].mean(axis=0)
        matches = np.fft.irfft(spectra * np.fft.rfft(template).conj())
        shifts_ms = _SHIFTS_MS[(matches[:, _SHIFTS_MS] * weights).argmax(axis=1)]
    return np.asarray(shifts_ms + template**2 @ _MS / (template @ template + SILENCE))


def _envelopes(analytic: _Complexes) -> Floats:
    """Return envelopes that do not rise before their sound does."""
    # Hilbert's envelope leaks ahead of a sudden sound, and the waveform's own crests do not.
    envelopes = np.minimum(_bridged(np.abs(analytic)), 3 * _bridged(np.abs(analytic.real)))
    return np.asarray(_running(np.add, envelopes, _SMOOTHING_MS) / _SMOOTHING_MS)


def _bridged(rows: Floats) -> Floats:
    """Return the rows with their brief dips filled, and their edges where they were."""
    return _running(np.minimum, _running(np.maximum, rows, _BRIDGED_MS), _BRIDGED_MS)


def _running(combine: np.ufunc, rows: Floats, width: int) -> Floats:
    padded = np.pad(rows, ((0, 0), (width // 2, width // 2)), "edge")
    result = padded[:, :_FRAME].copy()
    for shift in range(1, width):
        combine(result, padded[:, shift : shift + _FRAME], out=result)
    return result


def _onsets(envelopes: Floats, halves_ms: Floats) -> tuple[Floats, Floats]:
    """Return each onset in ms from its frame's middle, and the background against the peak.

    An onset is NaN where the background reaches the middle of the foot.
    """
    peaks = _within_marks(envelopes, halves_ms).max(axis=1, keepdims=True)
    shares = np.maximum(envelopes, SILENCE) / np.maximum(peaks, SILENCE)
    before = (_FRAME // 2 - halves_ms - _BACKGROUND_MS).astype(int)
    backgrounds = np.median(np.take_along_axis(shares, before, 1), axis=1)
    bodies = (_within_marks(shares, halves_ms) >= _BODY).argmax(axis=1, keepdims=True)
    outwards = np.take_along_axis(shares, (bodies - np.arange(_FRAME // 2)).clip(0), 1)
    falling = np.minimum.accumulate(outwards, axis=1)
    # A steady murmur within the foot's range would otherwise pass for an endless foot.
    falling *= falling > _OVER_BACKGROUND * backgrounds[:, None]
    low, high = _FOOT
    foot_ms = ((falling - low) / (high - low)).clip(0, 1).sum(axis=1)
    rise_ms = foot_ms - (falling >= _BODY).sum(axis=1)
    feet_ms = _MS[bodies[:, 0]] + 0.5 - foot_ms
    is_seen = (backgrounds < _FOOT_MIDDLE) & (feet_ms > -halves_ms[:, 0] - _REACH_MS)
    onsets_ms = feet_ms - np.minimum(_EXTENSION * rise_ms, _MOST_EXTENDED_MS)
    return np.where(is_seen, onsets_ms, np.nan), backgrounds


def _usual(values: Floats) -> Floats:
    """Return the median around each value; NaN where most are."""
    count, width = len(values), min(_NEIGHBOURS, len(values))
    firsts = (np.arange(count) - width // 2).clip(0, count - width)
    rows = np.sort(sliding_window_view(values, width)[firsts])  # NaN sorts last
    known = np.isfinite(rows).sum(axis=1)
    middles = np.take_along_axis(rows, np.column_stack([(known - 1) // 2, known // 2]), 1)
    return np.where(2 * known >= width, middles.mean(axis=1), np.nan)
