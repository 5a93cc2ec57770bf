"""Evidence from other beats: what the most similar stretches elsewhere sound like."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

PIECE = 256
_STEP = PIECE // 2
_COUNT = 5
_WINDOW = np.hanning(PIECE + 1)[:-1].astype(np.float32)


def average_look_alikes(
    guide: NDArray[np.float32], sounds: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Rebuild each row of `sounds` from the places where `guide` resembles itself.

    Each piece of PIECE samples becomes a weighted mean of five others, none of which overlaps
    it. The length must be a multiple of PIECE, and at least eight times it.
    """
    starts, weights = _look_alikes(np.pad(guide, _STEP))
    pieces = sliding_window_view(np.pad(sounds, ((0, 0), (_STEP, _STEP))), PIECE, axis=1)
    means = np.einsum("spkn,pk->spn", pieces[:, starts], weights) * _WINDOW
    return np.reshape(means[:, :-1, _STEP:] + means[:, 1:, :_STEP], sounds.shape)


def _look_alikes(guide: NDArray[np.float32]) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Return, for each half-overlapping piece, where its nearest others start, and weights."""
    # Half the rate takes a quarter of the work, and heart sounds lie far below its limit.
    halved, size, step = guide[::2] + guide[1::2], PIECE // 2, _STEP // 2
    pieces = np.ascontiguousarray(sliding_window_view(halved, size))
    energies = np.einsum("pn,pn->p", pieces, pieces)
    distances = (-2 * pieces[::step]) @ pieces[:-1].T
    distances += energies[:-1]
    for row, start in enumerate(range(0, len(pieces), step)):
        distances[row, max(0, start - size) : start + size] = np.inf
    # One candidate from each stretch, or all five would be the same place a sample apart.
    stretches = distances.reshape(len(distances), -1, size)
    starts = stretches.argmin(axis=2) + size * np.arange(stretches.shape[1])
    least = np.take_along_axis(distances, starts, axis=1) + energies[::step, None]
    best = np.argsort(least, axis=1)[:, :_COUNT]
    least = np.maximum(np.take_along_axis(least, best, axis=1), 1e-6)
    weights = (least[:, :1] / least) ** 2
    return 2 * np.take_along_axis(starts, best, axis=1), weights / weights.sum(1, keepdims=True)
