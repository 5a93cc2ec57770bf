"""An evaluation, and a model's verdict, as reports."""

from collections.abc import Iterator

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.learn.evaluation import Evaluation
from hsaudio.learn.saved import Model
from hsaudio.learn.scores import CONFIDENCE, roc
from hsaudio.model import Axis, Column, Curve, Floats, Plot, Report, Table

NO_SUBJECTS = (
    "No subjects were named, so each recording counts as one. If a person has several, the model "
    "can score by recognising the person, and these figures are too high."
)
_BY_CLASS = (
    Column("auroc", 3, heading="AUROC"),
    Column("auroc_low", 3, heading="from"),
    Column("auroc_high", 3, heading="to"),
    Column("sensitivity", 3),
    Column("specificity", 3),
)
_OVERALL = (
    *_BY_CLASS,
    Column("accuracy", 3),
    Column("commonest_class_accuracy", 3, heading="commonest class"),
)


def evaluation_report(
    evaluation: Evaluation, model: Model, left_out: int = 0, *, has_subjects: bool = True
) -> Report:
    """Return the headline figures, the confusion matrix and the ROC plot."""
    classes = evaluation.examples.classes
    tables = [
        Table(f"{model.target}, evaluated by subject", _OVERALL, [evaluation.figures()]),
        _confusion_table(evaluation),
    ]
    if len(classes) > 2:
        rows = [{"class": name, **evaluation.class_figures(at)} for at, name in enumerate(classes)]
        tables.append(Table("Each class against the rest", (Column("class"), *_BY_CLASS), rows))
    notes = [*_notes(evaluation, model.target), *_recipe_notes(model)]
    if not has_subjects:
        notes.insert(0, NO_SUBJECTS)
    if left_out:
        notes.append(f"{counted(left_out, 'recording')} could not be used; the warnings say why.")
    return Report(*tables, _roc_plot(evaluation), notes=notes)


def verdict_report(model: Model, beats: Floats) -> Report:
    """Return a row with the predicted class and the scores; none if there are no features."""
    columns = [Column(f"score_{name}", 3, heading=f"score {name}") for name in model.classes]
    rows = []
    if np.isfinite(beats).any():
        scores = model.pipeline.scores([beats])
        rows.append([model.classes[model.pipeline.verdicts(scores)[0]], *scores[0]])
    notes = [
        f"Your own model, not a diagnosis. By subject, its AUROC was {model.figures['auroc']:.3f} "
        "on recordings like those it learned from; on others it may be far lower."
    ]
    if len(model.classes) == 2:
        threshold = model.pipeline.threshold
        notes.append(f"It predicts {model.classes[1]} when that score is above {threshold:.3f}.")
    return Report(Table(model.target, [Column("predicted"), *columns], rows), notes=notes)


def _recipe_notes(model: Model) -> Iterator[str]:
    recipe = model.pipeline.recipe
    yield (
        f"Features: {model.feature_set}. Selection: {recipe.selection}. "
        f"Classifier: {recipe.classifier}. Pooling: {recipe.pooling}."
    )
    if recipe.selection != "none":
        yield f"Fitted to all subjects, the model selected {', '.join(model.features)}."


def _confusion_table(evaluation: Evaluation) -> Table:
    classes = evaluation.examples.classes
    columns = [Column(f"predicted_{name}", heading=f"predicted {name}") for name in classes]
    rows = [(name, *row) for name, row in zip(classes, evaluation.confusion(), strict=True)]
    return Table("Confusion matrix", [Column("true_class", heading="true class"), *columns], rows)


def _roc_plot(evaluation: Evaluation) -> Plot:
    curves = [
        Curve(
            evaluation.examples.classes[label],
            *roc(evaluation.labels == label, evaluation.scores[:, label])[:2],
        )
        for label in evaluation.judged_classes
    ]
    diagonal = np.array([0.0, 1.0])
    return Plot(
        "ROC",
        [*curves, Curve("chance", diagonal, diagonal)],
        Axis("1 - specificity", limits=(0, 1)),
        Axis("sensitivity", limits=(0, 1)),
    )


def _notes(evaluation: Evaluation, target: str) -> Iterator[str]:
    examples, figures = evaluation.examples, evaluation.figures()
    yield (
        f"{len(set(examples.subjects))} subjects with {len(examples.labels)} recordings, in "
        f"{evaluation.fold_count} folds. Scaling, selection and the threshold were fitted inside "
        f"each fold. The interval of the AUROC is at {CONFIDENCE:.0%}."
    )
    if examples.one_label_each:
        yield "Each subject counts once, with the mean score of their recordings."
    else:
        yield "Labels differ within a subject, so each recording counts by itself."
    if len(examples.classes) == 2:
        yield f"Positive means that {target} is {examples.classes[1]}."
    else:
        yield "AUROC, sensitivity and specificity are means over the classes."
    if figures["auroc_low"] <= 0.5:
        yield "The interval reaches 0.5: this classifier may be no better than chance."
