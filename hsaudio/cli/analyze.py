"""`hsaudio analyze`."""

from collections.abc import Iterator
from dataclasses import replace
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
from hsaudio.cli.label_flags import layer_flag
from hsaudio.cli.messages import Progress, say, say_warnings
from hsaudio.cli.outputs import check_suffix, claim_output, plan_outputs
from hsaudio.cli.plugin_command import PluginCommand, plugin_names
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import Named, write_reports
from hsaudio.cli.stretch import Stretch, stretch_flags
from hsaudio.formats.files import counted
from hsaudio.model import InputError, Report, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.paper.files import FIGURE_FORMATS, write_figure
from hsaudio.render.paper.size import Size
from hsaudio.store.annotators import all_layers
from hsaudio.workspace.annotating.exporting import check_layer
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_SUFFIXES = {"table": ".txt", **{name: f".{name}" for name in ("csv", "json", *FIGURE_FORMATS)}}
_FORMATS = {".log": "table", ".out": "table"} | {end: name for name, end in _SUFFIXES.items()}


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
@stretch_flags("Analyse")
@click.option(
    "--part",
    type=click.IntRange(min=1),
    metavar="N",
    multiple=True,
    help="Only this table or figure, counted from 1. Repeat it for more.",
)
@click.option("--size", metavar="WxH", help="A figure's size, such as 85mm, 17x8cm or 7x3in.")
@layer_flag(
    "--layer",
    "`auto` leaves out a person's marks and tags; an annotator's name, or `agreed`, takes theirs.",
    default="working",
)
@force_flag
@jobs_flag
@provenance_flag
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
    part: tuple[int, ...],
    size: str | None,
    layer: str,
    force: bool,
    jobs: int | None,
) -> None:
    """Run the analysis NAME on files, folders and sessions, with their working marks.

    `hsaudio plugins` lists the names, and `hsaudio analyze NAME --help` its options. CSV and JSON
    hold all recordings in one; PNG, SVG and PDF give a figure for each, by default in this folder.

    \b
    Examples:
      hsaudio analyze spectrogram chest.wav --beat 3
      hsaudio analyze waveform chest.wav --end 3 --spectrogram --size 170x90mm -o figure.pdf
      hsaudio analyze beats recordings/ --format csv > beats.csv
    """
    stretch = replace(Stretch.of(start, end, beat), auto=layer == "auto")
    report_format = _chosen_format(report_format, output)
    is_figure = report_format in FIGURE_FORMATS
    if size and not is_figure:
        raise UsageError(f"--size is for the formats {', '.join(FIGURE_FORMATS)}")
    figure_size = Size.parse(size) if size else None
    batch = _batch(workspace, files, jobs, layer)
    workspace = batch.workspace
    provenance = saved(provenance_of(workspace, [method], batch.paths, layer))
    is_joint = workspace.registry.describe("analysis", method.name).joint
    reports = _chosen_parts(batch, (_joint if is_joint else _each)(batch, method, stretch), part)
    if is_figure and not is_joint:
        targets = plan_outputs(batch, output or Path(), _SUFFIXES[report_format], force=force)
        for name, report in reports:
            with batch.guarding(name):
                title = "" if size else Path(name).name  # in a paper, the caption names it
                write_figure(report, targets[Path(name)], title, figure_size, report_format)
        return batch.finish()
    target = _one_target(output, method.name, report_format) if output or is_figure else None
    if target:
        claim_output(target, batch.paths, force=force)
    if target and is_figure:
        for _, report in reports:
            write_figure(report, target, "", figure_size, report_format)
    else:
        write_reports(reports, report_format, chosen_look(workspace), provenance, target)
    return batch.finish()


def _batch(workspace: Workspace, files: tuple[Path, ...], jobs: int | None, layer: str) -> Batch:
    """Return the recordings to analyse: for a named layer, those that have it."""
    if layer in ("working", "auto"):
        return Batch(workspace, files, jobs)
    if layer == "manual":
        raise UsageError("--layer takes working, auto or a name, but not manual")
    batch = Batch(Workspace(replace(workspace.setup, annotators_layer=layer)), files, jobs)
    check_layer(workspace, batch.paths, layer)
    stored = workspace.library.existing_sidecars(batch.paths)
    theirs = [path for path, sidecar in stored if layer in all_layers(sidecar)]
    if left_out := len(batch.paths) - len(theirs):
        say(f"left out {counted(left_out, 'recording')}: nothing in the layer {layer}")
    batch.paths = theirs
    return batch


def _chosen_format(named: str | None, output: Path | None) -> str:
    """Return the format that the flag or else the suffix names. A suffix must not mislead."""
    if output is None or not output.suffix or output.is_dir():
        return named or "table"
    if named:
        check_suffix(output, _SUFFIXES[named])
        return named
    if output.suffix.lower() not in _FORMATS:
        raise UsageError(
            f"{output}: cannot write {output.suffix}; choose from {', '.join(_SUFFIXES.values())}"
        )
    return _FORMATS[output.suffix.lower()]


def _one_target(output: Path | None, name: str, report_format: str) -> Path:
    output = output or Path()
    is_file = output.suffix and not output.is_dir()
    return output if is_file else output / f"{name}{_SUFFIXES[report_format]}"


def _chosen_parts(
    batch: Batch, reports: Iterator[Named], numbers: tuple[int, ...]
) -> Iterator[Named]:
    for name, report in reports:
        chosen = None
        with batch.guarding(name):
            chosen = _parts_of(report, numbers) if numbers else report
        if chosen:
            yield name, chosen


def _parts_of(report: Report, numbers: tuple[int, ...]) -> Report:
    if max(numbers) > len(report.parts):
        titles = (f"{number} {part.title}" for number, part in enumerate(report.parts, 1))
        raise InputError(f"there is no part {max(numbers)}, only {'; '.join(titles)}")
    return Report(*(report.parts[number - 1] for number in numbers), highlights=report.highlights)


def _each(batch: Batch, method: Method, stretch: Stretch) -> Iterator[Named]:
    for path, report in batch.results(partial(_analyze, method=method, stretch=stretch)):
        yield str(path), report


def _analyze(workspace: Workspace, path: Path, method: Method, stretch: Stretch) -> Outcome[Report]:
    return workspace.analyze([stretch.scope(workspace, path)], method)


def _joint(batch: Batch, method: Method, stretch: Stretch) -> Iterator[Named]:
    scopes = [scope for _, scope in batch.results(partial(_readable_scope, stretch=stretch))]
    if not scopes:
        return
    with Progress(1) as progress:
        batch.workspace.on_progress = progress.update
        outcome = batch.workspace.analyze(scopes, method)
    say_warnings(outcome.warnings)
    names = [str(scope.path) for scope in scopes]
    yield " + ".join(names) if len(names) <= 2 else f"{len(names)} recordings", outcome.value


def _readable_scope(workspace: Workspace, path: Path, stretch: Stretch) -> Outcome[Scope]:
    workspace.load(path)
    return Outcome(stretch.scope(workspace, path))
