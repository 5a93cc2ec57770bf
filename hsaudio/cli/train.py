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
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.cli.sheet_flags import sheet_flags
from hsaudio.formats.recording_sheet import Headings
from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.evaluation import check_learnable
from hsaudio.learn.labels import examples_of
from hsaudio.learn.pipeline import POOLINGS, Recipe
from hsaudio.learn.reports import NO_SUBJECTS, evaluation_report
from hsaudio.learn.saved import write_model
from hsaudio.learn.selection import SELECTIONS
from hsaudio.learn.training import Study, train
from hsaudio.render.data import reports_json
from hsaudio.workspace.classifiers import (
    Measured,
    chosen_feature_set,
    features_method,
    gather,
    measure,
)
from hsaudio.workspace.studies.targets import labelled_recordings
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@click.command("train", context_settings={"show_default": True})
@click.argument("table", metavar="LABELS", type=PATH)
@sheet_flags("The column to predict, if there are several; or a tag.")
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
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    table: Path,
    target: str | None,
    recording_columns: tuple[str, ...],
    subject_column: str | None,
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

    LABELS is a sheet with a row for each recording or subject, at or above the recordings; a
    folder of tagged recordings; or one with a subfolder for each class. Each class needs five
    subjects.

    \b
    Examples:
      hsaudio train study/labels.csv --target normal -o normal.json
      hsaudio train training-a/REFERENCE.csv -o abnormal.json
    """
    feature_set, look = chosen_feature_set(workspace, features), chosen_look(workspace)
    labels = labelled_recordings(
        workspace, table, target, Headings(recording_columns, subject_column)
    )
    say_warnings(labels.warnings, table)
    study = Study(labels.target, feature_set, Recipe(selection, classifier, pooling))
    check_learnable(examples_of(labels.rows, ()), study.recipe)  # before the long part
    batch = Batch(workspace, [row.path for row in labels.rows], jobs)
    claim_output(output, [table, *batch.paths], force=force)
    inputs = [*[table] * table.is_file(), *batch.paths]
    provenance = provenance_of(workspace, [features_method(feature_set)], inputs)
    provenance = saved(provenance.with_layer("working", batch.paths))
    measured = dict(batch.results(partial(_measure, feature_set=feature_set)))
    examples = gather(labels, measured)
    say_warnings(examples.warnings)
    with Progress(1) as progress, threadpool_limits(1):
        names = next(iter(measured.values())).names
        model, evaluation = train(study, examples.value, names, progress.update)
    write_model(output, model)
    left_out = len(labels.rows) - len(examples.value.beats)
    report = evaluation_report(evaluation, model, left_out, has_subjects=labels.has_subjects)
    named = [(str(table), report)]
    if not labels.has_subjects and report_format == "csv":  # which holds no notes
        say_warnings([NO_SUBJECTS])
    if report_format == "json":
        emit(
            json.dumps({**model.figures, **json.loads(reports_json(named, provenance.facts))})
            + "\n"
        )
    else:
        write_reports(named, report_format, look, provenance)
    batch.finish()


def _measure(workspace: Workspace, path: Path, feature_set: str) -> Outcome[Measured]:
    return measure(workspace, Scope(path), feature_set)
