"""Fills a gap in a sound by nonlinear prediction from both sides, after Ahlström (2008)."""

from collections.abc import Sequence

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed_all

DIMENSION = 16
_NEIGHBOURS = 5
# Each stretch of this many states offers one neighbour, so that they lie on distinct trajectories.
_STRETCH = 16
# The nearest weigh most: under a plain mean, breath sound dies away and leaves a hole.
_SHARPNESS = 6


def fill_gap(before: Floats, after: Floats, length: int, examples: Sequence[Floats]) -> Floats:
    """Return `length` samples that lead from `before` to `after`, behaving as `examples` do.

    Each example is longer than DIMENSION. A side shorter than DIMENSION is not predicted from.
    """
    has_before, has_after = len(before) >= DIMENSION, len(after) >= DIMENSION
    if not has_after:
        return predict(before if has_before else examples[0], length, examples)
    reach = length - length // 3 if has_before else length
    backward = predict(after[::-1], reach, [example[::-1] for example in examples])[::-1]
    return splice(predict(before, reach, examples), backward, length) if has_before else backward


def predict(past: Floats, count: int, examples: Sequence[Floats]) -> Floats:
    """Continue `past`: each step adds a mean of what its five nearest states did next."""
    runs = embed_all(examples, DIMENSION + 1, 1).astype(float)
    stretch = max(min(_STRETCH, len(runs) // _NEIGHBOURS), 1)
    runs = runs[: len(runs) // stretch * stretch]
    states, steps = np.ascontiguousarray(runs[:, :-1].T), runs[:, -1] - runs[:, -2]
    half_energies, firsts = (states**2).sum(axis=0) / 2, np.arange(0, len(runs), stretch)
    lowest, highest = runs.min(), runs.max()
    path = np.concatenate([past[-DIMENSION:], np.empty(count)])
    for now in range(DIMENSION, len(path)):
        state = path[now - DIMENSION : now]
        distances = half_energies - state @ states
        offered = firsts + distances.reshape(-1, stretch).argmin(axis=1)
        nearest = offered[distances[offered].argsort()[:_NEIGHBOURS]]
        squares = np.maximum(distances[nearest] + state @ state / 2, 1e-100)
        weights = (squares[0] / squares) ** _SHARPNESS
        path[now] = min(max(state[-1] + weights @ steps[nearest] / weights.sum(), lowest), highest)
    return path[DIMENSION:]


def splice(forward: Floats, backward: Floats, length: int) -> Floats:
    """Join a gap's start to its end, where the two overlap most alike in value and slope."""
    first = length - len(backward)
    difference = forward[first:] - backward[: len(forward) - first]
    mismatch = np.abs(difference[1:]) + np.abs(np.diff(difference))
    cut = int(mismatch.argmin()) + 1 if len(mismatch) else 0
    return np.concatenate([forward[: first + cut], backward[cut:]])
