"""`hsaudio train`."""

import json
from functools import partial
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, chosen_look, force_flag, jobs_flag, with_workspace
from hsaudio.cli.messages import Progress, emit, say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.evaluation import check_learnable
from hsaudio.learn.labels import examples_of, read_label_table
from hsaudio.learn.pipeline import POOLINGS, Recipe
from hsaudio.learn.reports import evaluation_report
from hsaudio.learn.saved import write_model
from hsaudio.learn.selection import SELECTIONS
from hsaudio.learn.training import Study, train
from hsaudio.render.data import reports_json
from hsaudio.workspace.classifiers import Measured, chosen_feature_set, gather, measure
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@click.command("train", context_settings={"show_default": True})
@click.argument("table", metavar="LABELS", type=PATH)
@click.option("--target", metavar="COLUMN", required=True, help="The column to predict.")
@click.option(
    "-o", "--output", type=PATH, metavar="MODEL", required=True, help="The file to write."
)
@click.option(
    "--features",
    metavar="SET",
    help="A set from `hsaudio analyze features --help`, which has the same default.",
)
@click.option(
    "--select",
    "selection",
    type=click.Choice(list(SELECTIONS)),
    default=Recipe.selection,
    help="How to search for a few good features.",
)
@click.option("--classifier", type=click.Choice(list(CLASSIFIERS)), default=Recipe.classifier)
@click.option(
    "--pooling",
    type=click.Choice(POOLINGS),
    default=Recipe.pooling,
    help="Classify a recording's mean beat, or each beat and count their votes.",
)
@report_format_flag
@force_flag
@jobs_flag
@with_workspace()
def command(
    workspace: Workspace,
    table: Path,
    target: str,
    output: Path,
    features: str | None,
    selection: str,
    classifier: str,
    pooling: str,
    report_format: str,
    force: bool,
    jobs: int | None,
) -> None:
    """Train a classifier on the recordings in LABELS, and evaluate it on subjects it never met.

    LABELS is a CSV file with the columns `recording` (a path from that file's folder), `subject`
    and the target, whose values are the classes. Each class needs five subjects.

    \b
    Example:
      hsaudio train study/labels.csv --target normal -o normal.json
    """
    feature_set, look = chosen_feature_set(workspace, features), chosen_look(workspace)
    labels = read_label_table(table, target)
    say_warnings(labels.warnings, table)
    study = Study(labels.target, feature_set, Recipe(selection, classifier, pooling))
    check_learnable(examples_of(labels.rows, ()), study.recipe)  # before the long part
    batch = Batch(workspace, [row.path for row in labels.rows], jobs)
    claim_output(output, [table, *batch.paths], force=force)
    measured = dict(batch.results(partial(_measure, feature_set=feature_set)))
    examples = gather(labels, measured)
    say_warnings(examples.warnings)
    with Progress(1) as progress, threadpool_limits(1):
        names = next(iter(measured.values())).names
        model, evaluation = train(study, examples.value, names, progress.update)
    write_model(output, model)
    left_out = len(labels.rows) - len(examples.value.beats)
    named = [(str(table), evaluation_report(evaluation, model, left_out))]
    if report_format == "json":
        emit(json.dumps({**model.figures, **json.loads(reports_json(named))}) + "\n")
    else:
        write_reports(named, report_format, look)
    batch.finish()


def _measure(workspace: Workspace, path: Path, feature_set: str) -> Outcome[Measured]:
    return measure(workspace, Scope(path), feature_set)
