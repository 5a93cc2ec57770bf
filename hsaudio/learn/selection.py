"""Searches for the few features that tell the classes apart.

Each takes standardised rows with their labels and subjects, and returns column indices. It judges
a subset by the balanced accuracy of nearest neighbours, never taken from a row's own subject.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import combinations

import numpy as np

from hsaudio.learn.distances import balanced_ballots, neighbour_count, neighbour_votes
from hsaudio.learn.examples import SEED, Indices
from hsaudio.model import Floats

Subset = tuple[int, ...]
Selection = Callable[[Floats, Indices, Indices], Subset]

MOST_FLOATING = 20
SHORTLIST = 14
SUBSET_SIZES = (2, 3, 4)
_MOST_ROWS = 400  # A search takes time as the square of this.


class _Judge:
    """Scores subsets of columns by leaving out one subject at a time."""

    def __init__(self, rows: Floats, labels: Indices, subjects: Indices) -> None:
        # Shuffled, so that equal distances favour no class, then as many of each class as fit.
        order = np.random.default_rng(SEED).permutation(len(rows))
        places = (labels[order, None] == np.unique(labels)).cumsum(axis=0)
        within_class = places[np.arange(len(rows)), labels[order]]
        kept = order[np.sort(np.argsort(within_class, kind="stable")[:_MOST_ROWS])]
        self.row_count = len(kept)
        self._columns = np.ascontiguousarray(rows[kept].T, dtype=np.float32)
        self._ballots = balanced_ballots(labels[kept])
        self._barred = np.where(subjects[kept, None] == subjects[kept], np.inf, 0).astype("f4")

    def score(self, subset: Subset, neighbours: int) -> float:
        return self._accuracy(self._distances(subset), neighbours)

    def additions(self, subset: Subset, candidates: Iterable[int], neighbours: int) -> list[float]:
        """Return the score of the subset with each candidate added."""
        distances = self._distances(subset)
        return [self._accuracy(distances + self._gaps(each), neighbours) for each in candidates]

    def _distances(self, subset: Subset) -> Floats:
        return sum(map(self._gaps, subset), self._barred)

    def _gaps(self, column: int) -> Floats:
        gaps: Floats = np.subtract.outer(self._columns[column], self._columns[column])
        gaps *= gaps
        return gaps

    def _accuracy(self, distances: Floats, neighbours: int) -> float:
        verdicts = neighbour_votes(distances, self._ballots, neighbours).argmax(axis=1)
        # Rounded, so that equally good subsets tie whatever the order of the sum.
        earned = self._ballots[np.arange(self.row_count), verdicts].sum()
        return round(float(earned / self._ballots.shape[1]), 9)


def keep_all(rows: Floats, labels: Indices, subjects: Indices) -> Subset:
    """Select every feature."""
    return tuple(range(rows.shape[1]))


def floating_search(rows: Floats, labels: Indices, subjects: Indices) -> Subset:
    """Pudil's floating forward search with one neighbour: the smallest subset that scores best."""
    judge = _Judge(rows, labels, subjects)
    best: dict[int, tuple[float, Subset]] = {}

    def improves(score: float, subset: Subset) -> bool:
        if better := score > best.get(len(subset), (-1.0, ()))[0]:
            best[len(subset)] = score, subset
        return better

    subset: Subset = ()
    while len(subset) < min(MOST_FLOATING, rows.shape[1]):
        unused = [column for column in range(rows.shape[1]) if column not in subset]
        scores = judge.additions(subset, unused, 1)
        subset = (*subset, unused[int(np.argmax(scores))])
        improves(max(scores), subset)
        while len(subset) > 2:
            smaller = combinations(subset, len(subset) - 1)
            score, fewer = max((judge.score(each, 1), each) for each in smaller)
            if not improves(score, fewer):
                break
            subset = fewer
    return _smallest_best(best.values())


def subset_search(rows: Floats, labels: Indices, subjects: Indices) -> Subset:
    """Bentley's search: shortlist the best single features, then try every small subset of them."""
    judge = _Judge(rows, labels, subjects)
    neighbours = neighbour_count(judge.row_count)
    alone = np.array(judge.additions((), range(rows.shape[1]), neighbours))
    shortlist = sorted(np.argsort(-alone, kind="stable")[:SHORTLIST].tolist())
    subsets = [each for size in SUBSET_SIZES for each in combinations(shortlist, size)]
    return _smallest_best((judge.score(each, neighbours), each) for each in subsets or [(0,)])


def _smallest_best(scored: Iterable[tuple[float, Subset]]) -> Subset:
    _, subset = max(scored, key=lambda each: (each[0], -len(each[1])))
    return tuple(sorted(subset))


SELECTIONS: Mapping[str, Selection] = {
    "none": keep_all,
    "floating": floating_search,
    "subsets": subset_search,
}
