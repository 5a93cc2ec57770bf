"""Cuts beats out of a sound and lines them up, so that they can be averaged."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.plugin import Floats

_MOST_ROUNDS = 10


def cut(samples: Floats, starts: NDArray[np.intp], length: int) -> Floats:
    """Return a row of `length` samples from each start, with zeros beyond the sound's ends."""
    indices = starts[:, None] + np.arange(length)
    inside = (indices >= 0) & (indices < len(samples))
    return np.where(inside, samples.take(indices, mode="clip"), 0)


def best_shifts(
    samples: Floats, starts: NDArray[np.intp], template: Floats, reach: int
) -> NDArray[np.intp]:
    """Return how far to move each start, `reach` at most, to correlate best with the template."""
    wide = cut(samples, starts - reach, len(template) + 2 * reach)
    matches = np.einsum("bsn,n->bs", sliding_window_view(wide, len(template), axis=1), template)
    shifts: NDArray[np.intp] = np.where(matches.any(axis=1), matches.argmax(axis=1) - reach, 0)
    return shifts


def align(samples: Floats, starts: NDArray[np.intp], length: int, reach: int) -> NDArray[np.intp]:
    """Return the starts moved so that their cuts line up, by Woody's method.

    Each cut is shifted, by `reach` at most, to match the mean of all, until none moves. The mean
    of `cut(samples, result, length)` is then the template.
    """
    aligned = starts
    for _ in range(_MOST_ROUNDS):
        template = cut(samples, aligned, length).mean(axis=0)
        before, aligned = aligned, starts + best_shifts(samples, starts, template, reach)
        if np.array_equal(before, aligned):
            break
    return aligned


def correlations(rows: Floats, template: Floats) -> Floats:
    """Return Pearson's correlation of each row with the template; NaN where either is flat."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    template = template - template.mean()
    sizes = np.linalg.norm(rows, axis=1) * np.linalg.norm(template)
    result: Floats = rows @ template / np.where(sizes > 0, sizes, np.nan)
    return result
