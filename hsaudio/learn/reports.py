"""An evaluation as tables and a plot."""

from collections.abc import Iterator

import numpy as np

from hsaudio.learn.evaluation import Evaluation
from hsaudio.learn.scores import CONFIDENCE, roc
from hsaudio.model import Axis, Column, Curve, Plot, Report, Table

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


def evaluation_report(evaluation: Evaluation, target: str, *notes: str) -> Report:
    """Return the headline figures, the confusion matrix and the ROC plot."""
    classes = evaluation.examples.classes
    tables = [
        Table(f"{target}, evaluated by subject", _OVERALL, [evaluation.figures()]),
        _confusion_table(evaluation),
    ]
    if len(classes) > 2:
        rows = [{"class": name, **evaluation.class_figures(at)} for at, name in enumerate(classes)]
        tables.append(Table("Each class against the rest", (Column("class"), *_BY_CLASS), rows))
    return Report(*tables, _roc_plot(evaluation), notes=[*_notes(evaluation, target), *notes])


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
