"""`hsaudio [PATH...]`: the app."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hsaudio.cli.flags import PATH, chosen_look, with_workspace
from hsaudio.cli.label_flags import annotator_flag, time_unit_flag
from hsaudio.cli.messages import say
from hsaudio.model import UsageError
from hsaudio.store.session import Session
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.listening.versus import Versus, open_other
from hsaudio.workspace.workers.pool import WorkerPool, default_workers
from hsaudio.workspace.workspace import Reference, Workspace

if TYPE_CHECKING:
    from hsaudio.workspace.listening.practice import Round


@click.command("open")
@click.argument("paths", nargs=-1, type=PATH)
@click.option("--device", metavar="D", help="The sound device to play on.")
@click.option(
    "--sort",
    metavar="COLUMN",
    help="Sort the work list, such as by doubt or disagreement; -COLUMN reverses.",
)
@click.option(
    "--versus",
    type=PATH,
    metavar="OTHER",
    help="A file to hear as one more version, or a folder of them, paired by name.",
)
@annotator_flag
@click.option(
    "--reference",
    metavar="DIR|LAYER",
    help="Set the marks against these labels, or against a colleague's layer.",
)
@click.option(
    "--blind",
    is_flag=True,
    help="Hide proposals, findings and colleagues' work, and record that with your marks.",
)
@time_unit_flag
@with_workspace()
def command(
    workspace: Workspace,
    paths: tuple[Path, ...],
    device: str | None,
    sort: str | None,
    versus: Path | None,
    annotator: str | None,
    reference: str | None,
    blind: bool,
    time_unit: str | None,
) -> None:
    """Open the app on files, a folder or a session; with none, on the list of sessions.

    The word `open` can be left out.

    \b
    Examples:
      hsaudio chest.wav
      hsaudio recordings/ --sort doubt --ascii
      hsaudio chest.wav --versus processed.wav
    """
    if blind and reference:
        raise UsageError("--blind hides other people's work, so it cannot go with --reference")
    chosen = Reference(reference, paths, time_unit) if reference else None
    workspace = Workspace(
        replace(workspace.setup, annotator=annotator, reference=chosen, blind=blind)
    )
    session = Session.at(paths[0]) if len(paths) == 1 else None
    if session:
        session.info.read()  # a newer format is refused here, in one line
    found = find_recordings(() if session else paths, workspace.setup.signal_suffixes)
    if found.problems and not found.paths:
        for problem in found.problems:
            say(problem)
        raise click.exceptions.Exit(1)
    own = session.audio_paths() if session else found.paths
    if reference:
        from hsaudio.workspace.reconciling.other_side import check_reference

        check_reference(workspace, own)
    as_list = bool(sort) or any(path.is_dir() for path in paths)
    if len(found.paths) == 1 and not as_list:
        workspace.load(found.paths[0])  # a file that is not audio is refused before the app starts
    remarks = [*found.problems, *found.notes]
    run_app(
        workspace,
        found.paths,
        remarks,
        session=session,
        as_list=as_list,
        sort=sort,
        device=device,
        versus=_paired(workspace, own, versus) if versus else None,
    )


def _paired(workspace: Workspace, paths: Sequence[Path], source: Path) -> Versus:
    if not paths:
        raise UsageError("--versus needs a recording or a folder to set the other against")
    versus = Versus.of(paths, source, workspace.setup.signal_suffixes)
    if not source.is_dir():
        open_other(workspace, source)  # one that is not audio is refused before the app starts
    return versus


def run_app(
    workspace: Workspace,
    paths: Sequence[Path],
    problems: Sequence[str] = (),
    *,
    session: Session | None = None,
    as_list: bool = False,
    sort: str | None = None,
    device: str | None = None,
    versus: Versus | None = None,
    practice: "Round | None" = None,
) -> None:
    """Run the app until the user quits, then say what could not be saved."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError(
            "the app needs a terminal; `hsaudio --help` lists the commands for scripts"
        )
    look = chosen_look(workspace)
    with WorkerPool(workspace.setup) as pool:
        if default_workers() > 2:  # with fewer, a worker that starts now delays the first paint
            pool.warm_up()
        from hsaudio.tui.app import HsaudioApp, Start

        start = Start(tuple(paths), session, as_list, tuple(problems), sort, versus, practice)
        app = HsaudioApp(workspace, pool, look, start, device=device)
        try:
            app.run()
        finally:
            rescued = app.services.annotations.rescue()
            for line in rescued:
                say(line)
    if rescued or app.return_code:
        raise click.exceptions.Exit(1)
