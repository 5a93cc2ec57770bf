"""Cross-validation by subject: the only evaluation that hsaudio offers."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.examples import Examples, Indices
from hsaudio.learn.pipeline import Recipe, by_case, fit
from hsaudio.learn.scores import auroc, auroc_interval
from hsaudio.model import Floats, InputError
from hsaudio.model.errors import missing_extra

FOLDS = 10
FEWEST_SUBJECTS = 5
_MOST_NAMED = 6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Each case's label, with the scores and verdict of a pipeline that never met its subject."""

    examples: Examples
    labels: Indices
    scores: Floats
    verdicts: Indices
    fold_count: int

    @property
    def judged_classes(self) -> range:
        """The classes that the headline figures average over: of two, the positive one alone."""
        count = len(self.examples.classes)
        return range(1, 2) if count == 2 else range(count)

    def confusion(self) -> Indices:
        """Return the number of cases by true class (rows) and verdict (columns)."""
        counts = np.zeros((len(self.examples.classes),) * 2, np.intp)
        np.add.at(counts, (self.labels, self.verdicts), 1)
        return counts

    def class_figures(self, label: int) -> dict[str, float]:
        """Return how well one class is told from all the others."""
        positive, called = self.labels == label, self.verdicts == label
        area = auroc(positive, self.scores[:, label])
        # Subjects, not recordings, are the independent draws.
        inside = self.examples.labels == label
        sizes = (len(set(self.examples.subjects[side])) for side in (inside, ~inside))
        low, high = auroc_interval(area, *sizes, cross_validated=True)
        return {
            "auroc": area,
            "auroc_low": low,
            "auroc_high": high,
            "sensitivity": float(called[positive].mean()),
            "specificity": float(1 - called[~positive].mean()),
        }

    def figures(self) -> dict[str, float]:
        """Return the headline figures."""
        each = [self.class_figures(label) for label in self.judged_classes]
        return {
            **{name: float(np.mean([figures[name] for figures in each])) for name in each[0]},
            "accuracy": float(np.mean(self.labels == self.verdicts)),
            "commonest_class_accuracy": float(np.bincount(self.labels).max() / len(self.labels)),
        }


def check_learnable(examples: Examples, recipe: Recipe) -> None:
    """Raise an error that says why, if these labels cannot give an honest evaluation."""
    if find_spec("sklearn") is None:
        raise missing_extra("training a classifier", "train")
    classes = examples.classes
    if len(classes) < 2:
        raise InputError(f"needs two classes or more, but every label is {classes[0]!r}")
    counts = zip(classes, examples.subject_counts(), strict=True)
    if short := [f"{name!r} has {count}" for name, count in counts if count < FEWEST_SUBJECTS]:
        more = f", and {len(short) - _MOST_NAMED} more fall short" * (len(short) > _MOST_NAMED)
        raise InputError(
            f"too few subjects: each class needs {FEWEST_SUBJECTS} to be evaluated by subject, "
            f"but {', '.join(short[:_MOST_NAMED])}{more}"
        )
    if len(classes) > 2 and CLASSIFIERS[recipe.classifier].two_classes_only:
        raise InputError(f"classifier {recipe.classifier} takes two classes, not {len(classes)}")


def evaluate(
    examples: Examples, recipe: Recipe, on_progress: Callable[[float], None] | None = None
) -> Evaluation:
    """Fit the whole recipe anew for each fold, and judge it on the subjects that were left out."""
    check_learnable(examples, recipe)
    cases = examples.cases()
    labels, verdicts = np.empty((2, cases.max() + 1), np.intp)
    scores = np.empty((len(labels), len(examples.classes)))
    folds = list(examples.folds(FOLDS))
    for done, (training, testing) in enumerate(folds, 1):
        pipeline = fit(examples.take(training), recipe)
        unseen, judged = examples.take(testing), np.unique(cases[testing])
        found = by_case(unseen, pipeline.scores(unseen.beats), cases[testing])
        labels[judged], scores[judged] = found
        verdicts[judged] = pipeline.verdicts(scores[judged])
        if on_progress:
            on_progress(done / len(folds))
    return Evaluation(examples, labels, scores, verdicts, len(folds))
