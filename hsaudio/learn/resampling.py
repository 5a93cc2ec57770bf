"""Intervals and paired tests for figures that pool recordings, with the subject as the unit.

One person's beats and recordings are alike, so to resample those would overstate the precision.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hsaudio.learn.examples import SEED
from hsaudio.learn.scores import CONFIDENCE
from hsaudio.model import Floats

FEWEST_SUBJECTS = 5
RESAMPLES = 2000
_MOST_COUNTED_SUBJECTS = 16
_SWAPS, _SWAPS_AT_ONCE = 100_000, 1000

# Takes rows of totals, and gives each row's figure or NaN.
Figure = Callable[[Floats], Floats]


class Estimate(NamedTuple):
    """A figure and its interval at `CONFIDENCE`. NaN stands for what cannot be told."""

    value: float
    low: float
    high: float


def subject_totals(counts: Floats, subjects: Sequence[Hashable]) -> Floats:
    """Return a row for each subject: the sum of the rows of their recordings."""
    places = {subject: at for at, subject in enumerate(dict.fromkeys(subjects))}
    totals = np.zeros((len(places), counts.shape[1]))
    np.add.at(totals, [places[subject] for subject in subjects], counts)
    return totals


def share(part: Floats, whole: Floats) -> Floats:
    """Return the ratio, or NaN where there is nothing to count."""
    ratio: Floats = part / np.where(whole > 0, whole, np.nan)
    return ratio


def estimates(totals: Floats, *figures: Figure) -> list[Estimate]:
    """Return each figure over all subjects, with its percentile bootstrap interval.

    There is no interval for under `FEWEST_SUBJECTS` subjects, or if many resamples lack the figure.
    """
    count = len(totals)
    draws = np.random.default_rng(SEED).multinomial(count, [1 / count] * count, RESAMPLES)
    whole, resampled = totals.sum(axis=0, keepdims=True), draws @ totals
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    found = []
    for figure in figures:
        spread = figure(resampled)
        spread = spread[np.isfinite(spread)]
        has_interval = count >= FEWEST_SUBJECTS and len(spread) >= CONFIDENCE * RESAMPLES
        low, high = np.quantile(spread, tails) if has_interval else (np.nan, np.nan)
        found.append(Estimate(float(figure(whole)[0]), float(low), float(high)))
    return found


def paired_difference(first: Floats, second: Floats, figure: Figure) -> tuple[Estimate, float]:
    """Return how much higher the second's figure is on the same subjects, and the two-sided p.

    Were the two alike, it would not matter which gave which of a subject's results, so these are
    swapped in every way or, with many subjects, in a hundred thousand ways.
    """
    width = first.shape[1]

    def difference(both: Floats) -> Floats:
        return figure(both[:, width:]) - figure(both[:, :width])

    (found,) = estimates(np.hstack([first, second]), difference)
    whole, moves = (
        np.hstack([first, second]).sum(axis=0),
        np.hstack([second - first, first - second]),
    )
    distances = np.abs(
        np.concatenate([difference(whole + each @ moves) for each in _swaps(len(first))])
    )
    return found, float(np.mean(~(distances < abs(found.value) - 1e-12)))


def _swaps(count: int) -> Iterator[Floats]:
    """Yield rows of 0 and 1 that say whose results are swapped. The first swaps nobody's."""
    if count <= _MOST_COUNTED_SUBJECTS:
        yield (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
        return
    yield np.zeros((1, count))
    rng = np.random.default_rng(SEED)
    for _ in range(_SWAPS // _SWAPS_AT_ONCE):
        yield rng.integers(2, size=(_SWAPS_AT_ONCE, count), dtype=bool).astype(float)


def kappa(confusions: Floats) -> Floats:
    """Return Cohen's kappa for each row, which holds a square table of counts, flattened.

    It is NaN where both sides always give one and the same answer.
    """
    size = round(confusions.shape[1] ** 0.5)
    tables, whole = confusions.reshape(-1, size, size), confusions.sum(axis=1)
    observed = share(np.trace(tables, axis1=1, axis2=2), whole)
    by_chance = share((tables.sum(axis=1) * tables.sum(axis=2)).sum(axis=1), whole**2)
    return share(observed - by_chance, np.where(by_chance < 1 - 1e-12, 1 - by_chance, 0))
