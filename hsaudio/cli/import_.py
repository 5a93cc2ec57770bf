"""`hsaudio import`."""

from pathlib import Path

import click

from hsaudio.cli.flags import PATH, with_workspace
from hsaudio.cli.messages import say, say_warnings
from hsaudio.formats.files import counted
from hsaudio.formats.labels import TIME_UNITS
from hsaudio.workspace.annotating.exchange import import_labels
from hsaudio.workspace.workspace import Workspace

time_unit_flag = click.option(
    "--time-unit",
    type=click.Choice(TIME_UNITS, case_sensitive=False),
    help="The unit of time in a table that leaves it open.",
)


@click.command("import")
@click.argument("file", type=PATH)
@click.argument("labels", type=PATH)
@time_unit_flag
@click.option("--force", is_flag=True, help="Let labels replace manual marks of the same sounds.")
@with_workspace()
def command(
    workspace: Workspace, file: Path, labels: Path, time_unit: str | None, force: bool
) -> None:
    """Read LABELS into the manual layer of the recording FILE.

    LABELS may be a state table, CSV, JSON, Audacity labels, a TextGrid or a PhysioNet 2016 .mat
    file; its content tells which.

    \b
    Examples:
      hsaudio import chest.wav chest.TextGrid
      hsaudio import chest.wav times.csv --time-unit ms
    """
    imported = import_labels(workspace, file, labels, time_unit, force=force)
    say_warnings(imported.warnings)
    say(f"{file}: added {counted(len(imported.value), 'mark')}")
