"""From features to a verdict: scaling, selection, a classifier and a threshold.

`fit` learns all four from the examples it is given and from nothing else, so an evaluation that
calls it on each training fold cannot leak.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsaudio.learn.classifiers import CLASSIFIERS, Arrays
from hsaudio.learn.examples import Examples, Indices, column_means, group_means
from hsaudio.learn.scores import best_threshold
from hsaudio.learn.selection import SELECTIONS
from hsaudio.model import Floats, InputError

POOLINGS = ("average", "vote")
_THRESHOLD_FOLDS = 5
_FURTHEST = 4.0  # In standard deviations: one wild feature must not decide alone.


@dataclass(frozen=True)
class Recipe:
    """How to learn. `pooling` averages a recording's beats, or classifies each and counts them."""

    selection: str = "none"
    classifier: str = "logistic"
    pooling: str = "average"


@dataclass(frozen=True, eq=False)
class Scaling:
    """Standardises features. One that was not measured becomes the mean."""

    centres: Floats
    gains: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Scaling":
        """Return the scaling of these rows. A feature that does not vary has no gain."""
        centres = np.nan_to_num(column_means(rows))
        spreads = np.sqrt(np.nan_to_num(column_means((rows - centres) ** 2)))
        varies = spreads > 1e-9 * np.abs(centres) + 1e-20
        return cls(centres, varies / np.where(varies, spreads, 1))

    def apply(self, rows: Floats) -> Floats:
        return np.clip(np.nan_to_num((rows - self.centres) * self.gains), -_FURTHEST, _FURTHEST)


@dataclass(frozen=True, eq=False)
class Pipeline:
    """A fitted recipe. It reads the features in `columns`; `threshold` is for two classes."""

    recipe: Recipe
    columns: Indices
    scaling: Scaling
    arrays: Arrays
    threshold: float = 0.5

    def scores(self, beats: Sequence[Floats]) -> Floats:
        """Return a row per recording with each class's score, or its share of the beats' votes."""
        rows, owners = _rows(beats, self.columns, self.recipe.pooling)
        scores = CLASSIFIERS[self.recipe.classifier].score(self.arrays, self.scaling.apply(rows))
        if self.recipe.pooling == "vote":
            winners = scores == scores.max(axis=1, keepdims=True)
            scores = winners / winners.sum(axis=1, keepdims=True)
        return group_means(scores, owners)

    def verdicts(self, scores: Floats) -> Indices:
        """Return the class that each row of scores stands for."""
        if scores.shape[1] == 2:
            return (scores[:, 1] > self.threshold).astype(np.intp)
        verdicts: Indices = scores.argmax(axis=1)
        return verdicts


def fit(examples: Examples, recipe: Recipe) -> Pipeline:
    """Return the recipe fitted to the examples."""
    means = np.array([column_means(beats) for beats in examples.beats])
    scaling = Scaling.of(means)
    varying = np.flatnonzero(scaling.gains)
    if not varying.size:
        raise InputError("every recording has the same features, so there is nothing to learn")
    select = SELECTIONS[recipe.selection]
    chosen = select(scaling.apply(means)[:, varying], examples.labels, examples.subjects)
    pipeline = _fit_classifier(examples, recipe, varying[list(chosen)])
    if len(examples.classes) > 2:
        return pipeline
    return replace(pipeline, threshold=_threshold(examples, pipeline))


def by_case(examples: Examples, scores: Floats, cases: Indices) -> tuple[Indices, Floats]:
    """Return the label and the mean scores of each case, in the order of their numbers."""
    _, firsts, numbers = np.unique(cases, return_index=True, return_inverse=True)
    return examples.labels[firsts], group_means(scores, numbers)


def _fit_classifier(examples: Examples, recipe: Recipe, columns: Indices) -> Pipeline:
    if not examples.subject_counts().all():
        raise InputError("too few subjects: the classes cannot be spread over the folds")
    rows, owners = _rows(examples.beats, columns, recipe.pooling)
    scaling = Scaling.of(rows)
    arrays = CLASSIFIERS[recipe.classifier].fit(scaling.apply(rows), examples.labels[owners])
    return Pipeline(recipe, columns, scaling, arrays)


def _threshold(examples: Examples, pipeline: Pipeline) -> float:
    """Choose on held-out subjects: a classifier's scores for its own rows are too sure."""
    scores = np.empty((len(examples.labels), 2))
    for training, testing in examples.folds(_THRESHOLD_FOLDS):
        trial = _fit_classifier(examples.take(training), pipeline.recipe, pipeline.columns)
        scores[testing] = trial.scores(examples.take(testing).beats)
    labels, scores_by_case = by_case(examples, scores, examples.cases())
    return best_threshold(labels == 1, scores_by_case[:, 1])


def _rows(beats: Sequence[Floats], columns: Indices, pooling: str) -> tuple[Floats, Indices]:
    """Return the rows that a classifier sees, and the recording that each comes from."""
    blocks = [each[:, columns] for each in beats]
    if pooling == "average":
        blocks = [column_means(block)[None] for block in blocks]
    return np.concatenate(blocks), np.repeat(np.arange(len(blocks)), [*map(len, blocks)])
