"""Labels a trace's peaks by their intervals: the short, steady ones are systoles."""

import numpy as np
from scipy import ndimage, signal

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.locators.traces import TRACE_RATE_HZ, Trace
from hsaudio_plugins._segmenters.sounds import (
    SYSTOLE_LIMITS_S,
    Flags,
    Sounds,
    pair_up,
    paired_sounds,
)

_MERGED = round(0.02 * TRACE_RATE_HZ)
_CLEARANCE = round(0.1 * TRACE_RATE_HZ)
_LONG_GAP_S = 0.35
_LOWERED_SHARES = (0.5, 0.25)
_STEADY_SD_S = 0.015
_TALL_SHARE = 0.6
_SHORTEST_LIKELY_S = 0.17  # or the step from S2 to an S3 would pass for the systole
_SLACK_SHARE = 0.25


def label(trace: Trace) -> Sounds:
    """Return S1 and S2 in pairs. A peak that opens or closes no systole is left out."""
    above = _above_threshold(trace)
    regions, count = ndimage.label(above)
    frames = np.arange(len(above))
    masses = np.bincount(regions, trace.values, count + 1)[1:]
    times_s = np.bincount(regions, trace.values * frames, count + 1)[1:] / masses / TRACE_RATE_HZ
    strengths = np.sqrt(masses)
    systole_s = _systole_s(times_s, strengths)
    return paired_sounds(times_s, pair_up(times_s, strengths, systole_s, _SLACK_SHARE * systole_s))


def _above_threshold(trace: Trace) -> Flags:
    """Return where the sounds are, with the threshold lowered in gaps that are too long."""
    above = trace.values > trace.threshold
    floor = min(float(np.median(trace.values)), trace.threshold)
    for share in _LOWERED_SHARES:
        gaps, _ = ndimage.label(~above)
        is_long = np.bincount(gaps)[gaps] > _LONG_GAP_S * TRACE_RATE_HZ
        clear = ~ndimage.maximum_filter1d(above, _CLEARANCE + 1)
        above |= is_long & clear & (trace.values > floor + share * (trace.threshold - floor))
    return np.asarray(above | ndimage.binary_closing(above, np.ones(_MERGED + 1)))


def _systole_s(times_s: Floats, strengths: Floats) -> float:
    """Return the first tall mode of the intervals between near peaks. Steady ones pile up."""
    lengths_s = np.arange(*SYSTOLE_LIMITS_S, 1 / TRACE_RATE_HZ)
    counts = np.zeros(len(lengths_s) - 1)
    for step in (1, 2, 3):
        # A cycle is counted from both of its sounds, and would otherwise outweigh the systole.
        weights = np.minimum(strengths[step:], strengths[:-step]) ** 2 / step
        counts += np.histogram(times_s[step:] - times_s[:-step], lengths_s, weights=weights)[0]
    density = ndimage.gaussian_filter1d(counts, _STEADY_SD_S * TRACE_RATE_HZ, mode="constant")
    modes = signal.find_peaks(density, height=_TALL_SHARE * density.max())[0]
    modes = modes[lengths_s[modes] >= _SHORTEST_LIKELY_S]
    return float(lengths_s[modes[0] if modes.size else density.argmax()])
