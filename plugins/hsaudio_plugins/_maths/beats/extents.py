"""Where a marked sound starts and ends, and how loud it gets, by its envelope. Free of SciPy."""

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
# An edge is followed down through two levels, and from there on to nothing.
_FOOT_SHARE, _RISE_SHARE, _OVER_BACKGROUND = 0.1, 0.2, 2
_EDGE_POWER = 0.65  # between a straight edge, 1, and a parabola, 0.5
_MOST_EXTENDED_MS = 15
_CLEAR_SHARE = 0.03
_NEIGHBOURS = 9
_LEVEL_REACH_MS = 80

_Complexes = NDArray[np.complexfloating]


class Extents(NamedTuple):
    """Each sound's onset, its end and its RMS while within 6 dB of its peak; NaN if unknown."""

    starts_s: Floats
    ends_s: Floats
    levels: Floats


def sound_extents(recording: Recording, sounds: Sequence[Mark], noise: Marks) -> Extents:
    """Measure like sounds, such as every S1, given in order of time.

    One in marked noise sways no other, and takes its edges from the last that is not.
    """
    if not sounds:
        return Extents(*np.empty((3, 0)))
    spans_s = np.array([sound_span(sound) for sound in sounds])
    frames, firsts_s = frames_around(recording, spans_s.mean(axis=1), _FRAME, _RATE_HZ)
    halves_ms = np.minimum(500 * np.diff(spans_s), _WIDEST_HALF_MS)
    # An end is the onset of the sound played backwards.
    forwards, backwards = _analytic(frames), _analytic(frames[:, ::-1])
    is_clean = np.array([not noise.has_noise(*span_s) for span_s in spans_s.tolist()])
    is_clean |= not is_clean.any()
    leads_ms, trails_ms = (
        _onsets(_envelopes(way[is_clean]), halves_ms[is_clean])[(is_clean.cumsum() - 1).clip(0)]
        for way in (forwards, backwards)
    )
    centres_s = firsts_s - _MS[0] / 1000
    return Extents(
        np.maximum(centres_s + leads_ms / 1000, 0).round(3),
        np.minimum(centres_s - trails_ms / 1000, recording.duration_s).round(3),
        _levels(np.abs(forwards), halves_ms),
    )


def _analytic(frames: Floats) -> _Complexes:
    # A causal high-pass, since one without delay would ring ahead of the sound.
    s = 1j * np.fft.rfftfreq(_FRAME, 1 / _RATE_HZ) / LOWEST_HZ
    gains = (2 * s**2 / (s**2 + np.sqrt(2) * s + 1)).astype(np.complex64)
    return np.fft.ifft(np.fft.rfft(frames) * gains, _FRAME)


def _levels(envelopes: Floats, halves_ms: Floats) -> Floats:
    """Return each sound's RMS. Its mark only says where to look for the peak."""
    tops = (envelopes * (np.abs(_MS) <= halves_ms + _SLACK_MS)).argmax(axis=1, keepdims=True)
    peaks = np.take_along_axis(envelopes, tops, 1)
    loud = (envelopes >= peaks / 2) & (np.abs(_MS - _MS[tops]) <= _LEVEL_REACH_MS)
    levels = np.sqrt((envelopes**2).mean(axis=1, where=loud) / 2)
    return np.where(levels > SILENCE, levels, np.nan)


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


def _onsets(envelopes: Floats, halves_ms: Floats) -> Floats:
    """Return each sound's onset from the middle of its frame, in ms."""
    marked = np.abs(_MS) <= halves_ms + _SLACK_MS
    peaks = (envelopes * marked).max(axis=1, keepdims=True)
    before = (_FRAME // 2 - halves_ms - _BACKGROUND_MS).astype(int)
    backgrounds = np.median(np.take_along_axis(envelopes, before, 1), axis=1, keepdims=True)
    feet = np.maximum(_FOOT_SHARE * peaks, _OVER_BACKGROUND * backgrounds) + SILENCE
    risen = envelopes >= (knees := feet + _RISE_SHARE * peaks + SILENCE)
    inside_ms = _MS[(risen & marked).argmax(axis=1), None]
    quiet = (envelopes < feet) & (inside_ms >= _MS) & (-halves_ms - _REACH_MS <= _MS)
    foot_ms = _MS[::-1][quiet[:, ::-1].argmax(axis=1), None] + 0.5
    rise_ms = _MS[(risen & (foot_ms < _MS)).argmax(axis=1), None] - 0.5 - foot_ms
    further_ms = rise_ms / ((knees / feet) ** _EDGE_POWER - 1 + 1e-6)
    onsets_ms = (foot_ms - np.minimum(further_ms, _MOST_EXTENDED_MS))[:, 0]
    onsets_ms[~(quiet.any(axis=1) & (risen & marked).any(axis=1))] = np.nan
    is_clear = (backgrounds < _CLEAR_SHARE * peaks)[:, 0] & np.isfinite(onsets_ms)
    # Over a louder background, one beat's edge is less exact than its mark's place.
    return np.where(is_clear, onsets_ms, _usual(onsets_ms))


def _usual(values: Floats) -> Floats:
    """Return the median around each value; NaN where most are."""
    count, width = len(values), min(_NEIGHBOURS, len(values))
    firsts = (np.arange(count) - width // 2).clip(0, count - width)
    rows = np.sort(sliding_window_view(values, width)[firsts])  # NaN sorts last
    known = np.isfinite(rows).sum(axis=1)
    middles = np.take_along_axis(rows, np.column_stack([(known - 1) // 2, known // 2]), 1)
    return np.where(2 * known >= width, middles.mean(axis=1), np.nan)
