"""`hsaudio demo`."""

import click

from hsaudio.cli.flags import with_workspace
from hsaudio.cli.open import run_app
from hsaudio.store import places
from hsaudio.workspace.demo import write_demos
from hsaudio.workspace.workspace import Workspace


@click.command("demo")
@with_workspace(reads_audio=False)
def command(workspace: Workspace) -> None:
    """Open the app on seven synthetic recordings, each with its true marks as a reference.

    \b
    Example:
      hsaudio demo --ascii
    """
    run_app(workspace, write_demos(places.cache_folder() / "demo"))
