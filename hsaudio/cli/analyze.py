"""`hsaudio analyze`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import (
    chosen_look,
    files_argument,
    force_flag,
    jobs_flag,
    output_flag,
    with_workspace,
)
from hsaudio.cli.messages import Progress, say_warnings
from hsaudio.cli.outputs import claim_output, plan_outputs
from hsaudio.cli.plugin_command import PluginCommand, plugin_names
from hsaudio.cli.report_output import Named, write_reports
from hsaudio.model import InputError, Report, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.png import write_png
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_SUFFIXES = {"table": ".txt", "csv": ".csv", "json": ".json", "png": ".png"}
_SECONDS = click.FloatRange(min=0)


@dataclass(frozen=True)
class _Stretch:
    """The part of each recording that the flags chose."""

    start_s: float
    end_s: float | None
    beat: int | None

    def scope(self, workspace: Workspace, path: Path) -> Scope:
        if self.beat is None:
            return Scope(path, start_s=self.start_s, end_s=self.end_s)
        marks = workspace.working_marks(path).value
        if self.beat > len(marks.beats()):
            raise InputError(f"there is no beat {self.beat}, only {len(marks.beats())}")
        beat = marks.beats()[self.beat - 1]
        return Scope(path, marks, beat.start_s, beat.end_s)


@click.command("analyze", cls=PluginCommand, kind="analysis")
@click.argument("method", metavar="NAME", shell_complete=plugin_names("analysis"))
@files_argument
@click.option(
    "--format",
    "report_format",
    type=click.Choice(list(_SUFFIXES), case_sensitive=False),
    help="[default: by OUT's suffix, else table]",
)
@output_flag("A file or a folder to write to.")
@click.option("--start", type=_SECONDS, metavar="S", help="Analyse from this second on.")
@click.option("--end", type=_SECONDS, metavar="S", help="Analyse up to this second.")
@click.option("--beat", type=click.IntRange(min=1), metavar="N", help="Analyse one beat.")
@force_flag
@jobs_flag
@with_workspace()
def command(
    workspace: Workspace,
    method: Method,
    files: tuple[Path, ...],
    report_format: str | None,
    output: Path | None,
    start: float | None,
    end: float | None,
    beat: int | None,
    force: bool,
    jobs: int | None,
) -> None:
    """Run the analysis NAME on files, folders and sessions, with their working marks.

    `hsaudio plugins` lists the names, and `hsaudio analyze NAME --help` its options. CSV and JSON
    hold all recordings in one; PNG gives a picture for each, by default in this folder.

    \b
    Examples:
      hsaudio analyze spectrogram chest.wav --beat 3
      hsaudio analyze beats recordings/ --format csv > beats.csv
    """
    if beat and (start, end) != (None, None):
        raise UsageError("give --beat, or --start and --end, but not both")
    if end is not None and not end > (start or 0):
        raise UsageError("--end must lie after --start")
    by_suffix = {suffix: name for name, suffix in _SUFFIXES.items()}
    report_format = report_format or by_suffix.get(output.suffix.lower() if output else "", "table")
    batch, stretch = Batch(workspace, files, jobs), _Stretch(start or 0, end, beat)
    is_joint = workspace.registry.describe("analysis", method.name).joint
    if report_format == "png" and not is_joint:
        targets = plan_outputs(batch, output or Path(), ".png", force=force)
        for name, report in _each(batch, method, stretch):
            with batch.guarding(name):
                write_png(report, targets[Path(name)], title=Path(name).name)
        return batch.finish()
    target = _one_target(output, method.name, report_format)
    if target:
        claim_output(target, batch.paths, force=force)
    reports = (_joint if is_joint else _each)(batch, method, stretch)
    if target and report_format == "png":
        for _, report in reports:
            write_png(report, target)
    else:
        write_reports(reports, report_format, chosen_look(workspace), target)
    return batch.finish()


def _one_target(output: Path | None, name: str, report_format: str) -> Path | None:
    if output is None and report_format != "png":
        return None
    output = output or Path()
    is_file = output.suffix and not output.is_dir()
    return output if is_file else output / f"{name}{_SUFFIXES[report_format]}"


def _each(batch: Batch, method: Method, stretch: _Stretch) -> Iterator[Named]:
    for path, report in batch.results(partial(_analyze, method=method, stretch=stretch)):
        yield str(path), report


def _analyze(
    workspace: Workspace, path: Path, method: Method, stretch: _Stretch
) -> Outcome[Report]:
    return workspace.analyze([stretch.scope(workspace, path)], method)


def _joint(batch: Batch, method: Method, stretch: _Stretch) -> Iterator[Named]:
    scopes = [scope for _, scope in batch.results(partial(_readable_scope, stretch=stretch))]
    if not scopes:
        return
    with Progress(1) as progress:
        batch.workspace.on_progress = progress.update
        outcome = batch.workspace.analyze(scopes, method)
    say_warnings(outcome.warnings)
    names = [str(scope.path) for scope in scopes]
    yield " + ".join(names) if len(names) <= 2 else f"{len(names)} recordings", outcome.value


def _readable_scope(workspace: Workspace, path: Path, stretch: _Stretch) -> Outcome[Scope]:
    workspace.load(path)
    return Outcome(stretch.scope(workspace, path))
