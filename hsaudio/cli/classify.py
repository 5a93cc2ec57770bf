"""`hsaudio classify`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import (
    PATH,
    chosen_look,
    files_argument,
    force_flag,
    jobs_flag,
    with_workspace,
)
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import Named, report_format_flag, write_reports
from hsaudio.model import Column, Report, Table
from hsaudio.render.cells import RECORDING
from hsaudio.workspace.classifiers import classify, features_method, load_model
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@click.command("classify")
@click.argument("model", type=PATH)
@files_argument
@report_format_flag
@jobs_flag
@force_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    model: Path,
    files: tuple[Path, ...],
    report_format: str,
    jobs: int | None,
    force: bool,
) -> None:
    """Apply a MODEL from `hsaudio train` to files, folders and sessions.

    Each recording gets the predicted class and every class's score, from 0 to 1.

    \b
    Example:
      hsaudio classify normal.json recordings/ --format csv
    """
    trained = load_model(workspace, model)  # a bad one fails once, not for each recording
    batch = Batch(workspace, files, jobs)
    features = features_method(trained.feature_set, uses_ecg=trained.uses_ecg)
    provenance = provenance_of(workspace, [features], [model, *batch.paths])
    provenance = saved(provenance.with_layer("working", batch.paths))
    named = [(str(path), report) for path, report in batch.results(partial(_classify, model=model))]
    if named and report_format == "table":
        named = [("", _one_table(named))]
    write_reports(named, report_format, chosen_look(workspace), provenance)
    batch.finish()


def _classify(workspace: Workspace, path: Path, model: Path) -> Outcome[Report]:
    return classify(workspace, Scope(path), model)


def _one_table(named: list[Named]) -> Report:
    first = named[0][1]
    rows = [
        {RECORDING: name} | record
        for name, report in named
        for record in report.table.records() or [{}]
    ]
    table = Table(first.table.title, [Column(RECORDING), *first.table.columns], rows)
    return Report(table, notes=first.notes)
