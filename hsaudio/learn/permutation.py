"""The permutation test of association, which holds at any group size and with any ties."""

from functools import lru_cache

import numpy as np

from hsaudio.learn.examples import SEED, Indices
from hsaudio.model import Floats

_SHUFFLES = 1000
LEAST_SAMPLED_P = 1 / _SHUFFLES**2
# Counting stays within some tens of milliseconds, and its counts within what a float holds.
_MOST_COUNTING_STEPS = 50_000_000


def permutation_p(first: Indices, second: Indices) -> float:
    """Return the share of all pairings whose `first @ second` lies as far from its mean or further.

    Both are whole numbers that vary. Where one has only two values, all pairings are counted if
    that is quick. Otherwise a million are drawn, and the same data always give the same p.
    """
    first, second = _reduced(first), _reduced(second)
    for split, scores in ((first, second), (second, first)):
        chosen = min(scores[split == 0], scores[split == 1], key=len)
        steps = len(scores) * len(chosen) ** 2 * int(scores.max())
        if split.max() == 1 and steps <= _MOST_COUNTING_STEPS:
            return _counted_p(chosen, scores)
    return _sampled_p(first, second)


def _reduced(scores: Indices) -> Indices:
    """Return the smallest whole numbers with the same spacing, which give the same p."""
    shifted = scores - scores.min()
    reduced: Indices = shifted // np.gcd.reduce(shifted)
    return reduced


def _counted_p(chosen: Indices, scores: Indices) -> float:
    counts = _subsets_by_sum(tuple(np.sort(scores).tolist()), len(chosen))
    # Times the number of scores, the mean is whole too, so equal distances compare as equal.
    distances = np.abs(len(scores) * np.arange(len(counts)) - len(chosen) * scores.sum())
    return min(float(counts[distances >= distances[chosen.sum()]].sum() / counts.sum()), 1.0)


@lru_cache(maxsize=64)
def _subsets_by_sum(scores: tuple[int, ...], size: int) -> Floats:
    """Return how many subsets of a size have each sum. The scores are in rising order."""
    counts = np.zeros((size + 1, sum(scores[-size:]) + 1))
    counts[0, 0] = 1
    for score in scores:
        counts[1:, score:] += counts[:-1, : counts.shape[1] - score]
    return np.array(counts[size])


def _sampled_p(first: Indices, second: Indices) -> float:
    """Pair each of a thousand shuffles of one side with each of a thousand of the other.

    Any two pairings are independent, so p is as precise as from a million shuffles, for the cost
    of one matrix product. The observed pairing is among them, which keeps the test's level.
    """
    order, rng = np.lexsort((second, first)), np.random.default_rng(SEED)
    rows, columns = (
        np.vstack([side, rng.permuted(np.tile(side, (_SHUFFLES - 1, 1)), axis=1)]).astype(float)
        for side in (first[order], second[order])
    )
    mean = float(first.sum()) * float(second.sum()) / len(first)
    distances = np.abs(rows @ columns.T - mean)
    # The products are whole, so distances that differ do so by at least 1 / len(first).
    return float(np.mean(distances >= distances[0, 0] - 0.5 / len(first)))
