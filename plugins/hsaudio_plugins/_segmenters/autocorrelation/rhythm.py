"""Systole and diastole, from the pattern of the links between peaks."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats, NothingToMeasureError
from hsaudio_plugins._segmenters.autocorrelation.peaks import Peaks
from hsaudio_plugins._segmenters.sounds import SYSTOLE_LIMITS_S, Indices, links, pair_up

_LINKED_SHARE = 0.7
_LEAST_LINKED_SHARE = 0.4
_SLACK_SHARE = 0.15
_CHAINED_SHARE = 0.5
_EQUAL_RATIO = 1.15


@dataclass(frozen=True)
class Rhythm:
    """The usual time from S1 to S2, and from S2 to the next S1."""

    systole_s: float
    diastole_s: float

    @property
    def cycle_s(self) -> float:
        return self.systole_s + self.diastole_s

    @property
    def is_even(self) -> bool:
        """Whether the two are so alike that timing cannot tell S1 from S2."""
        return self.diastole_s < _EQUAL_RATIO * self.systole_s


def find_rhythm(peaks: Peaks, lags_s: Floats) -> Rhythm:
    """Return the rhythm of the first lag that links most of the tall peaks."""
    tall = peaks.tall
    lag_s, linked = _accepted_lag(tall, lags_s)
    if np.isin(linked[:, 1], linked[:, 0]).mean() < _CHAINED_SHARE:
        # Separate pairs: the lag is one phase, and the gap between pairs the other.
        times_s = tall.times_s[systoles(tall, lag_s)]
        gaps_s = times_s[1:, 0] - times_s[:-1, 1]
        if gaps_s.size and lag_s <= SYSTOLE_LIMITS_S[1]:
            return Rhythm(*sorted([lag_s, float(np.percentile(gaps_s, 35))]))
    offset_s = _second_chain_offset_s(peaks, tall.times_s[linked])
    if offset_s is not None:
        return Rhythm(*sorted([offset_s, lag_s - offset_s]))
    if lag_s > SYSTOLE_LIMITS_S[1]:
        raise NothingToMeasureError("only one sound in each beat stands out")
    return Rhythm(lag_s, lag_s)


def systoles(peaks: Peaks, systole_s: float) -> Indices:
    """Return separate pairs of peaks that lie a systole apart."""
    return pair_up(peaks.times_s, peaks.heights, systole_s, _SLACK_SHARE * systole_s)


def _accepted_lag(tall: Peaks, lags_s: Floats) -> tuple[float, Indices]:
    tried = []
    for lag_s in lags_s.tolist():
        linked = links(tall.times_s, tall.heights, lag_s, _SLACK_SHARE * lag_s)
        share = len(np.unique(linked)) / max(len(tall.times_s), 1)
        if share >= _LINKED_SHARE:
            return lag_s, linked
        tried.append((share, lag_s, linked))
    if not tried or max(share for share, _, _ in tried) < _LEAST_LINKED_SHARE:
        raise NothingToMeasureError("the sounds keep no steady time")
    return max(tried, key=lambda each: each[0])[1:]


def _second_chain_offset_s(peaks: Peaks, spans_s: Floats) -> float | None:
    """Return where another peak, however faint, keeps coming within the spans; else None."""
    margin_s = SYSTOLE_LIMITS_S[0]
    bounds = np.searchsorted(peaks.times_s, spans_s + np.array([margin_s, -margin_s]))
    offsets_s = []
    for (start_s, end_s), (low, high) in zip(spans_s, bounds, strict=True):
        if low < high:
            time_s = peaks.times_s[low + peaks.heights[low:high].argmax()]
            offsets_s.append(min(time_s - start_s, end_s - time_s))
    if not offsets_s:
        return None
    usual_s = float(np.median(offsets_s))
    steady = np.abs(np.array(offsets_s) - usual_s) <= _SLACK_SHARE * usual_s
    is_cycle = np.median(np.diff(spans_s)) > SYSTOLE_LIMITS_S[1]
    return usual_s if is_cycle or steady.sum() >= _CHAINED_SHARE * len(spans_s) else None
