"""From labelled features to an evaluated model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsaudio.learn.evaluation import Evaluation, evaluate
from hsaudio.learn.examples import Examples
from hsaudio.learn.pipeline import Recipe, fit
from hsaudio.learn.saved import Model


@dataclass(frozen=True)
class Study:
    """What is learned, from what, and how."""

    target: str
    feature_set: str
    recipe: Recipe


def train(
    study: Study,
    examples: Examples,
    features: Sequence[str],
    on_progress: Callable[[float], None] | None = None,
) -> tuple[Model, Evaluation]:
    """Evaluate the recipe by subject, then fit it to all the examples."""
    evaluation = evaluate(examples, study.recipe, on_progress)
    pipeline = fit(examples, study.recipe)
    model = Model(
        study.target,
        examples.classes,
        study.feature_set,
        tuple(features[column] for column in pipeline.columns),
        replace(pipeline, columns=np.arange(len(pipeline.columns))),
        evaluation.figures(),
    )
    return model, evaluation
