"""`hsaudio record`."""

import math
import signal
import sys
import time
from contextlib import closing, suppress

import click

from hsaudio.audio.capture.recorder import SILENCE_ADVICE, Recorder, open_recorder
from hsaudio.audio.capture.take import Take
from hsaudio.cli.flags import channel_flag, with_workspace
from hsaudio.cli.messages import emit, say, say_warnings
from hsaudio.model import SITES, Site, UsageError
from hsaudio.workspace.annotating.tagging import condition_kinds
from hsaudio.workspace.sessions.capture import Capture, session_called
from hsaudio.workspace.workspace import Workspace

_POLL_S = 0.05


@click.command("record")
@click.argument("session")
@click.option("--site", type=click.Choice(SITES, case_sensitive=False), help="The chest site.")
@click.option("--seconds", type=float, metavar="N", help="When to stop.  [default: at Ctrl+C]")
@click.option("--device", metavar="D", help="The input device; `hsaudio doctor` lists them.")
@click.option(
    "--tag",
    "tags",
    metavar="NAME=VALUE",
    multiple=True,
    help="The posture, manoeuvre or chest_piece, as in posture=supine.",
)
@channel_flag("--channel", "the sound")
@channel_flag("--ecg-channel", "an ECG")
@with_workspace(reads_audio=False)
def command(
    workspace: Workspace,
    session: str,
    site: Site | None,
    seconds: float | None,
    device: str | None,
    tags: tuple[str, ...],
) -> None:
    """Record into SESSION, a name or a folder, and print the WAV file's path.

    The session is created if need be. After a crash, it holds all but the last moment.

    \b
    Example:
      hsaudio record clinic-07 --site mitral --seconds 20
    """
    if seconds is not None and not 0 < seconds < math.inf:
        raise UsageError(f"--seconds must be more than 0, not {seconds:g}")
    conditions = _conditions(workspace, tags)
    with closing(open_recorder(device)) as recorder:
        recorder.choose(workspace.setup.channels)
        capture = Capture(
            recorder, session_called(workspace.library, session), site, seconds, conditions
        )
        if seconds is None or sys.stderr.isatty():
            say(f"recording from {recorder.opened.device}; Ctrl+C stops")
        said = _wait_for(capture.take, recorder)
        warnings = capture.finish()
    if recorder.has_open_choice and capture.take.tracks[1:]:
        warnings.append(
            f"it keeps all {len(capture.take.tracks)} channels, and channel {recorder.heard + 1} "
            "seems to be the sound; --channel and --ecg-channel say which to keep"
        )
    say_warnings(warning for warning in warnings if warning not in said)
    emit(f"{capture.take.path}\n")
    if capture.take.problem:
        raise click.exceptions.Exit(1)


def _conditions(workspace: Workspace, tags: tuple[str, ...]) -> dict[str, str]:
    kinds = {kind.name: kind for kind in condition_kinds(workspace)}
    given = {name.strip(): value for name, _, value in (tag.partition("=") for tag in tags)}
    if not (given.keys() <= kinds.keys() and all(map(str.strip, given.values()))):
        raise UsageError(f"--tag takes NAME=VALUE, and NAME is one of {', '.join(kinds)}")
    return {name: kinds[name].spelt(value) for name, value in given.items()}


def _wait_for(take: Take, recorder: Recorder) -> list[str]:
    """Wait for the end, Ctrl+C or a request to terminate. Return the warnings given meanwhile."""
    said: list[str] = []
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        while not take.finished:
            if recorder.silent and not said:
                said.append(SILENCE_ADVICE)
                say_warnings(said)
            time.sleep(_POLL_S)
    signal.signal(signal.SIGTERM, before)
    return said
