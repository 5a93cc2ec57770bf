"""`hsaudio export`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import files_argument, force_flag, jobs_flag, output_flag, with_workspace
from hsaudio.cli.label_output import label_format_flag, write_marks
from hsaudio.model import Marks
from hsaudio.workspace.annotating.exchange import LAYERS, Layer, layer_marks
from hsaudio.workspace.workspace import Outcome, Workspace


@click.command("export")
@files_argument
@output_flag()
@label_format_flag
@click.option(
    "--layer",
    type=click.Choice(LAYERS, case_sensitive=False),
    default="working",
    show_default=True,
    help="A person's marks (manual), a method's (auto), or the one over the other (working).",
)
@force_flag
@jobs_flag
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    output: Path | None,
    label_format: str | None,
    layer: Layer,
    force: bool,
    jobs: int | None,
) -> None:
    """Write the marks of files, folders and sessions. A warning names what a format cannot hold.

    \b
    Examples:
      hsaudio export chest.wav --layer manual
      hsaudio export recordings/ -o marks/ --format textgrid
    """
    work = partial(_export, layer=layer)
    write_marks(Batch(workspace, files, jobs), work, output, label_format, force=force)


def _export(workspace: Workspace, path: Path, layer: Layer) -> Outcome[tuple[Marks, float]]:
    found = layer_marks(workspace, path, layer)
    empty = () if found.value else (f"there are no {layer} marks",)
    return Outcome((found.value, workspace.load(path).duration_s), (*found.warnings, *empty))
