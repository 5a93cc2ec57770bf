"""`hsaudio groups`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, chosen_look, force_flag, jobs_flag, with_workspace
from hsaudio.cli.messages import say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.plugin_command import PluginCommand, plugin_names
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.cli.sheet_flags import sheet_flags
from hsaudio.formats.recording_sheet import Headings
from hsaudio.learn.group_report import RECORDINGS_TITLE
from hsaudio.model import Plot, Report, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.paper.files import FIGURE_FORMATS, write_figure
from hsaudio.render.paper.size import Size
from hsaudio.workspace.studies.comparing import (
    analysis_table,
    check_comparable,
    compared,
    sorted_into_groups,
)
from hsaudio.workspace.studies.targets import labelled_recordings
from hsaudio.workspace.workspace import Workspace


@click.command("groups", cls=PluginCommand, kind="analysis")
@click.argument("method", metavar="NAME", shell_complete=plugin_names("analysis"))
@click.argument("sheet", metavar="LABELS", type=PATH)
@sheet_flags("The column with the label or grade, if there are several; or a tag.")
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
@click.option("--size", metavar="WxH", help="The plots' size, such as 85mm, 17x8cm or 7x3in.")
@report_format_flag
@force_flag
@jobs_flag
@provenance_flag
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
    size: str | None,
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
      hsaudio groups beats recordings/ --target systolic_grade
    """
    check_comparable(workspace, method)
    if plot and plot.suffix.lower().lstrip(".") not in FIGURE_FORMATS:
        raise UsageError(f"{plot}: a plot's suffix must be one of {', '.join(FIGURE_FORMATS)}")
    if size and not plot:
        raise UsageError("--size is for --plot")
    plot_size = Size.parse(size) if size else None
    labels = labelled_recordings(
        workspace, sheet, target, Headings(recording_columns, subject_column)
    )
    groups = sorted_into_groups(labels, [name.strip() for name in order.split(",") if name.strip()])
    say_warnings(groups.warnings, sheet)
    batch = Batch(workspace, groups.value.paths, jobs)
    if plot:
        claim_output(plot, [sheet, *batch.paths], force=force)
    provenance = provenance_of(workspace, [method], [*[sheet] * sheet.is_file(), *batch.paths])
    provenance = saved(provenance.with_layer("working", batch.paths))
    work = partial(analysis_table, method=method, number=table, target=labels.target)
    tables = dict(batch.results(work))
    report = compared(groups.value, tables, measures, f"{method.name} has no table {table}")
    if report_format == "table":  # whose notes sum the recordings up
        shown = [part for part in report.parts if part.title != RECORDINGS_TITLE]
        report = Report(*shown, notes=report.notes)
    write_reports([(str(sheet), report)], report_format, chosen_look(workspace), provenance)
    if plot:
        plots = [part for part in report.parts if isinstance(part, Plot)]
        write_figure(Report(*plots), plot, size=plot_size)
    batch.finish()
