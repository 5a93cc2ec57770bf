"""The theses' pipelines and our default, evaluated by subject on the BMD-HS valve recordings.

Run as `python -m benchmarks.classifiers DATA_FOLDER`; the folder holds `valve/labels.csv`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.evaluation import evaluate
from hsaudio.learn.examples import Examples
from hsaudio.learn.labels import Labels, read_label_table
from hsaudio.learn.pipeline import Recipe
from hsaudio.learn.selection import SELECTIONS
from hsaudio.workspace.classifiers import Measured, gather, measure
from hsaudio.workspace.workspace import Scope, Workspace

LESIONS = ("AS", "AR", "MR", "MS")
SETS = ("embedding", "pedrosa", "ahlstrom", "bentley-morphology", "bentley-dwt")
SHUFFLES = 5
# Each with its features, its recipe and what its thesis reports.
PIPELINES = {
    "hsaudio's default": ("embedding", Recipe(), ""),
    "Pedrosa (2013)": (
        "pedrosa",
        Recipe("floating", "centroids", "vote"),
        "sensitivity 98%, specificity 97% by beat; 70%, 47% by patient",
    ),
    "Ahlström (2008)": ("ahlstrom", Recipe("floating", "network"), "86% right, of three classes"),
    "Bentley, either": ("bentley-morphology", Recipe(classifier="either"), "96% right"),
    "Bentley, ranges": ("bentley-morphology", Recipe(classifier="ranges"), "98% right"),
    "Bentley, wavelets": ("bentley-dwt", Recipe("subsets", "neighbours"), "100% right"),
}


@cache
def _measured(table: Path, feature_set: str) -> Mapping[Path, Measured]:
    workspace = Workspace()
    paths = [row.path for row in read_label_table(table, "normal").rows]
    return {path: measure(workspace, Scope(path), feature_set).value for path in paths}


def _examples(table: Path, feature_set: str, labels: Labels) -> Examples:
    return gather(labels, _measured(table, feature_set)).value


def _diseased(table: Path) -> Labels:
    """Return `normal` turned round, since the theses' sensitivities are to disease."""
    labels = read_label_table(table, "normal")
    rows = (replace(row, label=str(1 - int(row.label))) for row in labels.rows)
    return replace(labels, rows=tuple(rows))


def _three_classes(table: Path) -> Labels:
    """Return the nearest thing to Ahlström's task: AS alone, MR alone, or normal."""
    columns = [read_label_table(table, name) for name in (*LESIONS, "normal")]
    rows = []
    for cells in zip(*(column.rows for column in columns), strict=True):
        found = [c.target for c, cell in zip(columns, cells, strict=True) if cell.label == "1"]
        if found in (["AS"], ["MR"], ["normal"]):
            rows.append(replace(cells[0], label=found[0]))
    return Labels("kind", tuple(rows), ())


def _pipeline_row(table: Path, name: str, labels: Labels) -> list[str]:
    feature_set, recipe, published = PIPELINES[name]
    figures = evaluate(_examples(table, feature_set, labels), recipe).figures()
    shares = ("sensitivity", "specificity", "accuracy", "commonest_class_accuracy")
    area = "{auroc:.3f} ({auroc_low:.2f} to {auroc_high:.2f})".format(**figures)
    return [name, published, area, *(f"{figures[share]:.0%}" for share in shares)]


def _target_row(table: Path, feature_set: str, recipe: Recipe) -> list[str]:
    areas = [
        _auroc(_examples(table, feature_set, read_label_table(table, target)), recipe)
        for target in ("normal", *LESIONS)
    ]
    figures = (f"{area:.3f}" for area in (*areas, np.mean(areas)))
    return [feature_set, recipe.selection, recipe.classifier, *figures]


def _shuffled_row(examples: Examples, selection: str) -> list[str]:
    labels = examples.labels[np.unique(examples.subjects, return_index=True)[1]]
    orders = [np.random.default_rng(seed).permutation(labels) for seed in range(SHUFFLES)]
    areas = [
        _auroc(replace(examples, labels=order[examples.subjects]), Recipe(selection))
        for order in orders
    ]
    return [selection, *(f"{area:.2f}" for area in (np.mean(areas), min(areas), max(areas)))]


def _auroc(examples: Examples, recipe: Recipe) -> float:
    return evaluate(examples, recipe).figures()["auroc"]


def main() -> None:
    """Print the tables behind docs/methods/classifiers.md."""
    table = data_folder(__doc__, "valve/") / "valve" / "labels.csv"
    header = ["pipeline", "published", "AUROC (95%)", "sensitivity", "specificity", "right"]
    header.append("commonest class")
    print_table(header, (_pipeline_row(table, name, _diseased(table)) for name in PIPELINES))
    compared = ("hsaudio's default", "Ahlström (2008)")
    print_table(header, (_pipeline_row(table, name, _three_classes(table)) for name in compared))
    # The default first, then one thing changed at a time.
    changes = [
        *((name, Recipe()) for name in SETS),
        *((SETS[0], Recipe(selection=name)) for name in SELECTIONS),
        *((SETS[0], Recipe(classifier=name)) for name in CLASSIFIERS),
    ]
    print_table(
        ["features", "selection", "classifier", "normal", *LESIONS, "mean"],
        (_target_row(table, *change) for change in dict.fromkeys(changes)),
    )
    examples = _examples(table, SETS[0], _diseased(table))
    print_table(
        ["selection", "mean AUROC", "lowest", "highest"],
        (_shuffled_row(examples, name) for name in SELECTIONS),
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
