"""Recurrence times: how long a sound takes to come back to the state that it is in."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from hsaudio.plugin import Floats

_VALUES_AT_ONCE = 1 << 16  # so that the work for one lag stays in the processor's cache


def recurrence_times(
    samples: Floats,
    radius: float | Floats,
    *,
    dimension: int,
    delay: int,
    window: int,
    kind: Literal["T1", "T2"] = "T1",
) -> Floats:
    """Return the mean gap between recurrences, in samples, around each sample.

    Each delay-embedded state lists the states that lie within `radius` of it and within half a
    `window` of its time. T1 keeps them all, T2 only the first of each unbroken run. The window
    closes into a ring, so the mean gap is its length over their number, and a state that never
    recurs still has one. The gaps are then averaged over the states in a window.

    `radius` is one value, one per sample, or rows of either, which give rows of results.
    """
    span = (dimension - 1) * delay
    centred = np.pad(np.asarray(samples, np.float32), (span // 2, span - span // 2), "edge")
    limits = np.square(np.asarray(radius, np.float32))
    limits = np.broadcast_to(limits, (*limits.shape[:-1], len(samples)))
    reach = window // 2
    block = max(_VALUES_AT_ONCE * len(samples) // limits.size, 8 * reach, 1)
    gaps = np.empty(limits.shape, np.float32)
    for start in range(0, len(samples), block):
        first, last = max(start - reach, 0), min(start + block + reach, len(samples))
        piece, piece_limits = centred[first : last + span], limits[..., first:last]
        counts = _count_recurrences(piece, piece_limits, range(0, span + 1, delay), reach, kind)
        states = np.arange(start, min(start + block, len(samples)))
        lengths = np.minimum(states, reach) + 1 + np.minimum(len(samples) - 1 - states, reach)
        gaps[..., start : start + block] = lengths / counts[..., start - first :][..., :block]
    return np.asarray(uniform_filter1d(gaps, 2 * reach + 1))


def _count_recurrences(
    samples: Floats, limits: Floats, offsets: range, reach: int, kind: str
) -> NDArray[np.uint16]:
    """Count one lag at a time: its squared differences serve every state, in both directions."""
    states = limits.shape[-1]
    counts = np.ones(limits.shape, np.uint16)
    was_ahead = was_behind = np.ones(limits.shape, bool)
    for lag in range(1, min(reach + 1, states)):
        squares = np.square(samples[lag:] - samples[:-lag])
        distances = squares[: states - lag].copy()
        for offset in offsets[1:]:
            distances += squares[offset : offset + states - lag]
        ahead, behind = distances <= limits[..., :-lag], distances <= limits[..., lag:]
        counts[..., :-lag] += ahead if kind == "T1" else ahead > was_ahead[..., :-1]
        counts[..., lag:] += behind if kind == "T1" else behind > was_behind[..., 1:]
        was_ahead, was_behind = ahead, behind
    return counts
