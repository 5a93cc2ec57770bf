"""Fractal dimension of a waveform: near 1 for a smooth curve, near 2 for white noise.

Each function takes frames along the last axis, and gives NaN for one that is flat or too short.
"""

import numpy as np

from hsaudio.plugin import Floats

_FEWEST_INCREMENTS = 30
_SHORTEST_RANGE = 8


def variance_fractal_dimension(frames: Floats) -> Floats:
    """Return 2 - H, with H from how the variance of increments grows with their lag.

    Lags double for as long as 30 increments fit end to end, as in Ahlström (2008).
    """
    count = frames.shape[-1]
    lags = [1 << power for power in range(max((count // _FEWEST_INCREMENTS).bit_length(), 2))]
    if count <= lags[-1] + 1:
        return np.full(frames.shape[:-1], np.nan)
    variances = [np.var(frames[..., lag:] - frames[..., :-lag], axis=-1) for lag in lags]
    return 2 - _log_slope(lags, variances) / 2


def rescaled_range_dimension(frames: Floats) -> Floats:
    """Return 2 - H, with H from the rescaled range of ever halved frames, as in Pedrosa (2013)."""
    if frames.shape[-1] < 2 * _SHORTEST_RANGE:
        return np.full(frames.shape[:-1], np.nan)
    lengths, ranges = [], []
    while (length := frames.shape[-1]) >= _SHORTEST_RANGE:
        walks = np.cumsum(frames - frames.mean(axis=-1, keepdims=True), axis=-1)
        spreads = frames.std(axis=-1)
        lengths.append(length)
        ranges.append(np.ptp(walks, axis=-1) / np.where(spreads > 0, spreads, np.nan))
        frames = (frames[..., : length - 1 : 2] + frames[..., 1::2]) / 2
    return 2 - _log_slope(lengths, ranges)


def _log_slope(scales: list[int], measures: list[Floats]) -> Floats:
    stacked = np.stack(measures, axis=-1)
    centred = np.log(scales) - np.log(scales).mean()
    return np.asarray(
        np.log(np.where(stacked > 0, stacked, np.nan)) @ centred / (centred @ centred)
    )
