"""`hsaudio report`."""

from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, files_argument, force_flag, jobs_flag, with_workspace
from hsaudio.cli.messages import say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.model import UsageError
from hsaudio.plugin.method import Method
from hsaudio.workspace.exporting.pages import PAGE_SUFFIXES, PagePlan
from hsaudio.workspace.workspace import Workspace


@click.command("report")
@files_argument
@click.option(
    "-o", "--output", type=PATH, metavar="PAGE", required=True, help="The .html to write."
)
@click.option("--anonymous", is_flag=True, help="Leave out names, paths, dates and notes.")
@force_flag
@jobs_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    output: Path,
    anonymous: bool,
    force: bool,
    jobs: int | None,
) -> None:
    """Write one web page on which recordings can be seen and heard, with no network.

    A session's sites stand side by side, and a folder gets a sortable index.

    \b
    Examples:
      hsaudio report sessions/example -o example.html
      hsaudio report recordings/ --anonymous -o all.html
    """
    if output.suffix.lower() not in PAGE_SUFFIXES:
        raise UsageError(f"{output}: the name must end in .html; a browser can print it as a PDF")
    batch = Batch(workspace, files, jobs)
    claim_output(output, batch.paths, force=force)
    defaults = workspace.default_method("denoiser"), workspace.default_method("canceller")
    saved(
        provenance_of(workspace, [Method("analysis", "summary"), *defaults], batch.paths, "working")
    )
    plan = PagePlan.of(workspace, batch.paths, anonymous=anonymous)
    if entries := dict(batch.results(plan.entry)):
        say_warnings(plan.write(entries, output))
    batch.finish()
