"""Labelled feature vectors, and the folds that keep each subject's together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from hsaudio.model import Floats

Indices = NDArray[np.intp]
SEED = 0


@dataclass(frozen=True, eq=False)
class Examples:
    """Recordings to learn from. NaN is a feature that could not be measured.

    Attributes:
        beats: For each recording, a row of features per beat, or a single row for the whole.
        labels: For each recording, its index into `classes`.
        subjects: For each recording, a number that it shares with the same person's others.
        classes: The names of the classes. Of two, the second is the positive one.
    """

    beats: Sequence[Floats]
    labels: Indices
    subjects: Indices
    classes: tuple[str, ...]

    def take(self, chosen: Indices) -> Self:
        """Return the recordings at these indices."""
        return replace(
            self,
            beats=[self.beats[index] for index in chosen],
            labels=self.labels[chosen],
            subjects=self.subjects[chosen],
        )

    def subject_counts(self) -> Indices:
        """Return the number of subjects in each class."""
        return np.array(
            [len(set(self.subjects[self.labels == label])) for label in range(len(self.classes))]
        )

    @property
    def one_label_each(self) -> bool:
        """Whether all of a subject's recordings have the same label."""
        return int(self.subject_counts().sum()) == len(set(self.subjects))

    def cases(self) -> Indices:
        """Return the case that each recording belongs to, counting from 0.

        A case gets one verdict. It is a subject or, if labels differ within one, a recording.
        """
        if self.one_label_each:
            return np.unique(self.subjects, return_inverse=True)[1]
        return np.arange(len(self.labels))

    def folds(self, at_most: int) -> Iterator[tuple[Indices, Indices]]:
        """Yield the recordings to train on and to test on; no subject is ever in both."""
        counts = self.subject_counts()
        count = max(min(at_most, int(counts.min())), 2)
        subjects = np.unique(self.subjects, return_inverse=True)[1]
        # Subjects are dealt out like cards, class by class, each under its rarest class.
        rarity = np.argsort(np.argsort(counts, kind="stable"))
        strata = np.full(subjects.max() + 1, len(counts))
        np.minimum.at(strata, subjects, rarity[self.labels])
        deck = np.lexsort((np.random.default_rng(SEED).random(len(strata)), strata))
        fold_of = (np.argsort(deck) % count)[subjects]
        for fold in range(count):
            yield np.flatnonzero(fold_of != fold), np.flatnonzero(fold_of == fold)


def column_means(rows: Floats) -> Floats:
    """Return the mean of each column's measured values, or NaN if it has none."""
    counts = np.isfinite(rows).sum(axis=0)
    means: Floats = np.nansum(rows, axis=0) / np.where(counts, counts, np.nan)
    return means


def group_means(values: Floats, groups: Indices) -> Floats:
    """Return the mean row of each group. Groups count from 0, and none is empty."""
    totals = np.zeros((groups.max() + 1, values.shape[1]))
    np.add.at(totals, groups, values)
    return totals / np.bincount(groups)[:, None]
