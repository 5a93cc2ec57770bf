"""What the classic segmenters share: the sound going in, and the marks coming out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from hsaudio.dsp import band_pass, resample
from hsaudio.plugin import Floats, Mark, Marks, NothingToMeasureError, Recording
from hsaudio_plugins._maths.envelopes import centred_frames, unit_peak

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

SHORTEST_S = 1.0
SYSTOLE_LIMITS_S = (0.12, 0.502)
_RATE_HZ = 1000
_HALF_SOUND = round(0.08 * _RATE_HZ)
_SURROUNDINGS = 2 * _RATE_HZ
_EDGE_SHARE = 0.12
# Against the loud parts of the recording, and against its quiet ones.
_SILENT_SHARE = 0.004
_STEADY_CONTRAST = 1.75


@dataclass(frozen=True, eq=False)
class Sounds:
    """The times of S1 and S2, rising, and which of the two each is."""

    times_s: Floats
    is_s1: Flags


def heart_band(recording: Recording, rate_hz: int, high_hz: float = 400) -> Floats:
    """Return the sound from 20 Hz up to `high_hz`, at the given rate and with a peak of 1."""
    if recording.duration_s < SHORTEST_S:
        raise NothingToMeasureError(f"needs at least {SHORTEST_S:g} s of sound")
    if not np.ptp(recording.samples):
        raise NothingToMeasureError("the recording is silent")
    samples = resample(recording.samples - recording.samples.mean(), recording.rate_hz, rate_hz)
    return unit_peak(band_pass(samples, rate_hz, 20, high_hz))


class Loudness:
    """A recording's running level, which says where sounds end and how far they stand out.

    Raises NothingToMeasureError for silence and for steady noise.
    """

    def __init__(self, recording: Recording) -> None:
        power = heart_band(recording, _RATE_HZ) ** 2
        self._levels = np.sqrt(ndimage.gaussian_filter1d(power, 0.008 * _RATE_HZ))
        self._silent = _SILENT_SHARE * np.percentile(self._levels, 98) + 1e-9
        broad = np.sqrt(ndimage.uniform_filter1d(self._levels**2, _HALF_SOUND).clip(0))
        quiet, loud = np.percentile(broad, [20, 95])
        if loud < _STEADY_CONTRAST * quiet:
            raise NothingToMeasureError("no sound stands out from the steady noise")

    def audible(self, sounds: Sounds) -> Sounds:
        """Return the sounds that do not lie in silence."""
        heard = self._around(sounds.times_s, _HALF_SOUND // 2).max(axis=1) > self._silent
        return Sounds(sounds.times_s[heard], sounds.is_s1[heard])

    def contrasts(self, times_s: Floats) -> Floats:
        """Return the log ratio of each sound's level to the median of its surroundings."""
        peaks = self._around(times_s, _HALF_SOUND // 4).max(axis=1)
        floors = np.median(self._around(times_s, _SURROUNDINGS // 2, step=10), axis=1)
        return np.asarray(np.log((peaks + self._silent) / (floors + self._silent)))

    def marks(self, sounds: Sounds, confidences: Floats) -> Marks:
        """Return marks that reach to where the level has died down, and never overlap."""
        times_s = sounds.times_s
        levels = self._around(times_s, _HALF_SOUND)
        midpoints_s = (times_s[1:] + times_s[:-1]) / 2
        starts_s = np.maximum(times_s - _decay_s(levels[:, _HALF_SOUND::-1]), [0, *midpoints_s])
        ends_s = np.minimum(
            times_s + _decay_s(levels[:, _HALF_SOUND:]),
            [*midpoints_s, len(self._levels) / _RATE_HZ],
        )
        return Marks(
            Mark(start_s, end_s, "S1" if is_s1 else "S2", confidence)
            for start_s, end_s, is_s1, confidence in zip(
                starts_s, ends_s, sounds.is_s1, confidences.round(4), strict=False
            )
        )

    def _around(self, times_s: Floats, reach: int, step: int = 1) -> Floats:
        frames = centred_frames(self._levels, 2 * reach + 1)[:, ::step]
        rows: Indices = np.minimum(np.round(times_s * _RATE_HZ).astype(np.intp), len(frames) - 1)
        return frames[rows]


def _decay_s(levels: Floats) -> Floats:
    """Return how long each row takes to fall nearly to its least level."""
    levels = levels - levels.min(axis=1, keepdims=True)
    fallen = levels <= _EDGE_SHARE * np.maximum.accumulate(levels, axis=1)
    return np.asarray(np.maximum(fallen.argmax(axis=1), _HALF_SOUND // 4) / _RATE_HZ)


def pair_up(times_s: Floats, strengths: Floats, gap_s: float, slack_s: float) -> Indices:
    """Return rows of two peaks that lie about `gap_s` apart, in order.

    Where pairs overlap, the one that is stronger and nearer to the gap stays.
    """
    firsts, seconds = links(times_s, strengths, gap_s, slack_s).T
    misses = (times_s[seconds] - times_s[firsts] - gap_s) / slack_s
    merits = strengths[firsts] * strengths[seconds] * np.exp(-(misses**2))
    taken = np.zeros(len(times_s), bool)
    kept = []
    for index in np.argsort(-merits):
        first, second = firsts[index], seconds[index]
        if not taken[first : second + 1].any():
            clear_s = [times_s[first] - gap_s / 2, times_s[second] + gap_s / 2]
            taken[slice(*np.searchsorted(times_s, clear_s))] = True
            kept.append((first, second))
    return np.array(sorted(kept), np.intp).reshape(-1, 2)


def paired_sounds(times_s: Floats, pairs: Indices) -> Sounds:
    """Return the first of each pair as S1 and the second as S2."""
    return Sounds(times_s[pairs.ravel()], np.arange(pairs.size) % 2 == 0)


def links(times_s: Floats, strengths: Floats, gap_s: float, slack_s: float) -> Indices:
    """Return a row for each peak that has another about `gap_s` later: it and the strongest."""
    lows, highs = np.searchsorted(times_s, [times_s + gap_s - slack_s, times_s + gap_s + slack_s])
    rows = [
        (first, low + strengths[low:high].argmax())
        for first, (low, high) in enumerate(zip(lows, highs, strict=True))
        if first < low < high
    ]
    return np.array(rows, np.intp).reshape(-1, 2)
