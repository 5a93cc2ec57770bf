"""`hsaudio compare`."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import chosen_look, files_argument, force_flag, with_workspace
from hsaudio.cli.messages import Progress, say_warnings
from hsaudio.cli.plugin_command import plugin_names
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.report_output import write_reports
from hsaudio.model import Report
from hsaudio.plugin.method import Method
from hsaudio.workspace.scoring.denoiser_trial import Trial, trial_report, trial_span, try_denoiser
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@click.command("compare")
@files_argument
@click.option(
    "--method",
    "names",
    metavar="NAME",
    multiple=True,
    shell_complete=plugin_names("denoiser"),
    help="Try this denoiser; may be repeated.  [default: all]",
)
@click.option(
    "--start",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="S",
    help="Test from this second on.",
)
@click.option(
    "--format",
    "report_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
)
@force_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    names: tuple[str, ...],
    start: float,
    report_format: str,
    force: bool,
) -> None:
    """Try every denoiser, with its default options, on up to 20 s of your own recording.

    The table shows how much added noise each removes, how much of the recording it loses, what it
    does to the band of murmurs, between the beats and to S1 and S2, and how long it takes.

    \b
    Example:
      hsaudio compare chest.wav
    """
    for name in names:
        workspace.registry.load("denoiser", name)
    batch = Batch(workspace, files)
    names = names or _installed_denoisers(workspace)
    methods = [Method("denoiser", name) for name in names]
    provenance = saved(provenance_of(workspace, methods, batch.paths, "working"))
    work = partial(_compare, batch, names, start)
    reports = ((str(path), report) for path, report in batch.results(work))
    write_reports(reports, report_format, chosen_look(workspace), provenance)
    batch.finish()


def _installed_denoisers(workspace: Workspace) -> tuple[str, ...]:
    descriptions, problems = workspace.registry.catalogue()
    say_warnings(problems)
    return tuple(each.name for each in descriptions if each.kind == "denoiser")


def _compare(
    batch: Batch, names: tuple[str, ...], start_s: float, workspace: Workspace, path: Path
) -> Outcome[Report]:
    span = trial_span(workspace, Scope(path, start_s=start_s))
    trials: dict[str, Trial | None] = dict.fromkeys(names)
    warnings = list(span.warnings)
    with Progress(len(trials)) as progress:
        for done, name in enumerate(trials):
            progress.update(done)
            with batch.guarding(path):
                outcome = try_denoiser(workspace, span.value, Method("denoiser", name))
                trials[name] = outcome.value
                warnings += outcome.warnings
    return Outcome(trial_report(span.value, trials), tuple(warnings))
