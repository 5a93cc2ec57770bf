"""`hsaudio segment`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import files_argument, force_flag, jobs_flag, output_flag, with_workspace
from hsaudio.cli.label_output import chosen_format, label_format_flag, write_marks
from hsaudio.cli.plugin_command import PluginCommand, method_flag
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.formats.labels import Written, format_labels
from hsaudio.plugin.method import Method
from hsaudio.store.sounds import sha256
from hsaudio.workspace.workspace import Outcome, Workspace


@click.command("segment", cls=PluginCommand, kind="segmenter")
@files_argument
@output_flag()
@method_flag("segmenter")
@label_format_flag
@force_flag
@jobs_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    output: Path | None,
    method: Method,
    label_format: str | None,
    force: bool,
    jobs: int | None,
) -> None:
    """Mark S1 and S2 in files, folders and sessions. Stored marks stay as they are.

    A tsv row is start (s), end (s) and state: 1 S1, 2 systole, 3 S2, 4 diastole, 0 none.
    The formats csv and json hold each mark's confidence too.

    \b
    Examples:
      hsaudio segment chest.wav
      hsaudio segment recordings/ -o marks/ --format textgrid
    """
    batch = Batch(workspace, files, jobs)
    label_format = chosen_format(batch, output, label_format)
    work = partial(_segment, method=method, label_format=label_format)
    provenance = saved(provenance_of(workspace, [method], batch.paths))
    write_marks(batch, work, output, label_format, provenance, force=force)


def _segment(
    workspace: Workspace, path: Path, method: Method, label_format: str
) -> Outcome[Written]:
    found = workspace.segment(path, method)
    duration_s = workspace.load(path).duration_s
    text, _ = format_labels(found.value, label_format, duration_s, sha256=sha256(path))
    return Outcome((text, ()), found.warnings)
