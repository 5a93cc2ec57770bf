"""`hsaudio practice`."""

from pathlib import Path

import click

from hsaudio.cli import open as app
from hsaudio.cli.flags import PATH, with_workspace
from hsaudio.model import InputError
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.listening.practice import Round, read_answers
from hsaudio.workspace.workspace import Workspace


@click.command("practice")
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option(
    "--answers",
    type=PATH,
    metavar="SHEET",
    help="A sheet with a row for each recording to ask, and findings as in `summary` for columns.",
)
@click.option(
    "--count",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    metavar="N",
    help="Recordings in a round.",
)
@click.option("--device", metavar="D", help="The sound device to play on.")
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    answers: Path | None,
    count: int,
    device: str | None,
) -> None:
    """Name the findings of recordings in random order, then hear the answers with the mixer.

    Answers come from the sheet, else from a person's tags, else from the detectors.

    \b
    Examples:
      hsaudio practice teaching/
      hsaudio practice teaching/ --answers findings.csv --count 20
    """
    found = find_recordings(files, workspace.setup.signal_suffixes)
    if not found.paths:
        raise InputError("; ".join(found.problems) or f"{files[0]}: no recordings are there")
    from_sheet = read_answers(answers, found.paths, workspace.finding_kinds()) if answers else {}
    practice = Round.of([*from_sheet] or found.paths, from_sheet, count)
    app.run_app(workspace, (), found.problems, device=device, practice=practice)
