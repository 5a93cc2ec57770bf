"""`hsaudio groups`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, chosen_look, force_flag, jobs_flag, with_workspace
from hsaudio.cli.messages import say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.plugin_command import PluginCommand, plugin_names
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.cli.sheet_flags import sheet_flags
from hsaudio.formats.recording_sheet import Headings
from hsaudio.learn.group_report import group_report
from hsaudio.learn.groups import grouping_of, subject_values
from hsaudio.model import Report, Table, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.paper.files import FIGURE_FORMATS, write_figure
from hsaudio.workspace.classifiers import labelled_recordings
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_NO_SUBJECTS = "no subjects are named; if a person has several recordings, every p is too small"


@click.command("groups", cls=PluginCommand, kind="analysis")
@click.argument("method", metavar="NAME", shell_complete=plugin_names("analysis"))
@click.argument("sheet", metavar="LABELS", type=PATH)
@sheet_flags("The column with the label or grade, if there are several.")
@click.option(
    "--order",
    metavar="A,B,...",
    default="",
    help="The groups to compare, from lowest to highest. Numbers and common grades need none.",
)
@click.option(
    "--measure",
    "measures",
    metavar="COLUMN",
    multiple=True,
    help="Test only this column of the analysis. Repeat it for more.",
)
@click.option(
    "--table",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Which of the analysis's tables to test, if not the first.",
)
@click.option("--plot", type=PATH, metavar="FILE", help="Save the plots as PNG, SVG or PDF.")
@report_format_flag
@force_flag
@jobs_flag
@with_workspace()
def command(
    workspace: Workspace,
    method: Method,
    sheet: Path,
    target: str | None,
    recording_columns: tuple[str, ...],
    subject_column: str | None,
    order: str,
    measures: tuple[str, ...],
    table: int,
    plot: Path | None,
    report_format: str,
    force: bool,
    jobs: int | None,
) -> None:
    """Test the columns of the analysis NAME against a label or grade, by subject.

    LABELS is a sheet or a folder, as for `train`.

    \b
    Examples:
      hsaudio groups beats study/labels.csv --target normal
      hsaudio groups severity study/labels.csv --target grade --plot grades.pdf
    """
    if workspace.registry.describe("analysis", method.name).joint:
        raise UsageError(f"{method.name} compares recordings, so it has no value for each")
    if plot and plot.suffix.lower().lstrip(".") not in FIGURE_FORMATS:
        raise UsageError(f"{plot}: a plot's suffix must be one of {', '.join(FIGURE_FORMATS)}")
    labels = labelled_recordings(
        workspace, sheet, target, Headings(recording_columns, subject_column)
    )
    grouping = grouping_of(labels, [name.strip() for name in order.split(",") if name.strip()])
    unnamed = () if labels.has_subjects else (_NO_SUBJECTS,)
    say_warnings([*labels.warnings, *grouping.warnings, *unnamed], sheet)
    batch = Batch(workspace, [path for _, paths in grouping.subjects for path in paths], jobs)
    if plot:
        claim_output(plot, [sheet, *batch.paths], force=force)
    found = batch.results(partial(_table, method=method, number=table))
    tables = {path: each for path, each in found if each}
    if not tables and not batch.has_failed:
        raise UsageError(f"{method.name} has no table {table}")
    report = group_report(grouping, subject_values(grouping, tables, measures if tables else ()))
    write_reports([(str(sheet), report)], report_format, chosen_look(workspace))
    if plot:
        write_figure(Report(*report.parts[1:]), plot)
    batch.finish()


def _table(workspace: Workspace, path: Path, method: Method, number: int) -> Outcome[Table | None]:
    found = workspace.analyze([Scope(path)], method)
    tables = [part for part in found.value.parts if isinstance(part, Table)]
    return Outcome(tables[number - 1] if number <= len(tables) else None, found.warnings)
