"""Runs a network over a long recording in windows, so that memory stays small."""

from collections.abc import Callable

import numpy as np

from hsaudio_plugins._networks.layers import Tensor

_WINDOW_FRAMES = 512
_WINDOWS_AT_ONCE = 8


def in_windows(
    power: Tensor, network: Callable[[Tensor], Tensor], columns: int, overlap: float = 0.5
) -> Tensor:
    """Blend what a network makes of overlapping windows, as (windows, frames, columns)."""
    size = min(len(power), _WINDOW_FRAMES)
    count = 1 + int(np.ceil((len(power) - size) / (size * (1 - overlap))))
    starts = np.linspace(0, len(power) - size, count).astype(int)
    taper = np.hanning(size + 2)[1:-1, None].astype(np.float32) + np.float32(1e-3)
    total = np.zeros((len(power), columns), np.float32)
    coverage = np.zeros((len(power), 1), np.float32)
    for first in range(0, count, _WINDOWS_AT_ONCE):
        spans = [slice(start, start + size) for start in starts[first : first + _WINDOWS_AT_ONCE]]
        results = network(np.stack([power[span] for span in spans]))
        for span, result in zip(spans, results, strict=True):
            total[span] += taper * result
            coverage[span] += taper
    total /= coverage
    return total
