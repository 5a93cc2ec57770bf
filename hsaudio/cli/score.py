"""`hsaudio score`."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click
from threadpoolctl import threadpool_limits

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, Callback, chosen_look, force_flag, with_workspace
from hsaudio.cli.label_flags import layer_flag, time_unit_flag
from hsaudio.cli.messages import Progress, say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.plugin_command import plugin_names
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.cli.sheet_flags import subjects_flag
from hsaudio.model import InputError, Report, Table, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.paper.files import write_figure
from hsaudio.workspace.scoring.agreement import TOLERANCE_S
from hsaudio.workspace.scoring.scoring import Scoring
from hsaudio.workspace.scoring.sides import Side
from hsaudio.workspace.workspace import Outcome, Workspace

_T = TypeVar("_T")


def _layer_flag(side: str) -> Callable[[Callback], Callback]:
    return layer_flag(
        f"--{side}-layer",
        f"Take a layer of the {side}'s recordings, not label files: working, manual, auto, or the "
        "name of an imported one.",
    )


@click.command("score")
@click.argument("reference", type=PATH)
@click.argument("candidate", type=PATH)
@click.option(
    "--tolerance-ms",
    type=click.IntRange(0, 1000),
    default=round(TOLERANCE_S * 1000),
    show_default=True,
    metavar="MS",
    help="How far apart the centres of a hit may lie.",
)
@_layer_flag("reference")
@_layer_flag("candidate")
@click.option(
    "--method",
    "segmenters",
    metavar="NAME",
    multiple=True,
    shell_complete=plugin_names("segmenter"),
    help="Score this segmenter on CANDIDATE's recordings. Repeat it to test others against it.",
)
@subjects_flag
@time_unit_flag
@click.option(
    "--by",
    type=click.Choice(["recording", "label", "tag", "segmenter"]),
    help="Give only the table with a row for each of these. CSV holds one table.",
)
@report_format_flag
@click.option("--png", type=PATH, metavar="FILE", help="Also save the report as a picture.")
@force_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    reference: Path,
    candidate: Path,
    tolerance_ms: int,
    reference_layer: str | None,
    candidate_layer: str | None,
    segmenters: tuple[str, ...],
    subjects: Path | None,
    time_unit: str | None,
    by: str | None,
    report_format: str,
    png: Path | None,
    force: bool,
) -> None:
    """Measure how well CANDIDATE's marks and tags agree with REFERENCE's.

    Each is a label file, a recording, which stands for its working marks, a folder of either, or a
    sheet for many recordings. They pair up by name, at any depth.

    \b
    Examples:
      hsaudio score chest.tsv chest.wav
      hsaudio score reference/ marks/ --tolerance-ms 100 --format csv
      hsaudio score recordings/ recordings/ --reference-layer kim --candidate-layer manual
      hsaudio score reference/ recordings/ --method learned --method envelope --by segmenter
    """
    scoring = Scoring(
        Side(reference, reference_layer),
        Side(candidate, candidate_layer),
        [Method("segmenter", name) for name in segmenters],
        tolerance_ms / 1000,
        time_unit,
        subjects,
    )
    if by == "segmenter" and len(segmenters) < 2:
        raise UsageError("--by segmenter needs two segmenters or more, each named with --method")
    pairs = _said(scoring.pairs(workspace))
    subjects_by_name = _said(scoring.subjects_by_name(pairs))
    if png:
        claim_output(png, [each.file for pair in pairs.values() for each in pair], force=force)
    provenance = saved(scoring.traced(provenance_of(workspace, [], []), pairs))
    batch, scored = Batch(workspace, ()), {}
    with Progress(len(pairs)) as progress, threadpool_limits(1):
        for done, (name, pair) in enumerate(pairs.items()):
            progress.update(done)
            with batch.guarding(pair[0]):
                scored[name] = _said(scoring.score(workspace, pair), pair[0])
    if scored:
        report = _said(scoring.report(scored, subjects_by_name))
        report = _table_by(by, report) if by else report
        write_reports([("", report)], report_format, chosen_look(workspace), provenance)
        if png:
            write_figure(report, png)
    batch.finish()


def _said(outcome: Outcome[_T], subject: object = "") -> _T:
    say_warnings(outcome.warnings, subject)
    return outcome.value


def _table_by(by: str, report: Report) -> Report:
    """Return the one table whose rows are recordings, labels, tags or segmenters."""
    for part in report.parts:
        if isinstance(part, Table) and part.columns[0].name == by:
            return Report(part, notes=report.notes)
    raise InputError(f"neither side has a {by}")
