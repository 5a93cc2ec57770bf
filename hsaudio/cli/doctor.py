"""`hsaudio doctor`."""

import platform
import shutil
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Literal, NamedTuple

import click

import hsaudio
from hsaudio.audio.devices.discovery import current_devices
from hsaudio.audio.devices.portaudio import Direction
from hsaudio.audio.player import Player
from hsaudio.cli.flags import chosen_look, with_workspace
from hsaudio.cli.messages import emit
from hsaudio.formats.atomic import draft_in
from hsaudio.formats.files import counted
from hsaudio.model import HsaudioError
from hsaudio.plugin.kinds import KINDS
from hsaudio.render.look import Look
from hsaudio.render.text import plain
from hsaudio.workspace.sessions.listing import orphaned_work
from hsaudio.workspace.workspace import Workspace

_SMALLEST_SCREEN = (80, 24)
_LOW_SPACE_BYTES = 10**8
_LOOK_NOTES = {
    Look.COLOUR: "full colour and braille",
    Look.COLOUR_256: "256 colours and braille (if it has more, set COLORTERM=truecolor)",
    Look.ASCII: "plain ASCII (colour needs a UTF-8 locale, a TERM such as xterm and no NO_COLOR)",
}


class _Finding(NamedTuple):
    """What was found. The text of a problem includes its fix."""

    text: str
    state: Literal["ok", "FIX", ""] = "ok"


@click.command("doctor")
@with_workspace(reads_audio=False)
def command(workspace: Workspace) -> None:
    """Check the terminal, devices, route of the sound, plugins and folders, and say what to fix.

    \b
    Examples:
      hsaudio doctor
      hsaudio ssh lab -- doctor
    """
    system = f"Python {platform.python_version()} on {platform.system()}"
    checks = {
        "hsaudio": iter([_Finding(f"{hsaudio.__version__}, {system}")]),
        "terminal": _terminal(chosen_look(workspace)),
        "output": _devices("output"),
        "input": _devices("input"),
        "sound route": _route(workspace.settings.device),
        "plugins": _plugins(workspace),
        "sessions": _sessions(workspace),
        "marks": _orphans(workspace),
        "config": _config(workspace.config_path),
    }
    for topic, findings in checks.items():
        for index, (text, state) in enumerate(findings):
            emit(f"{'' if index else topic:13}{state:5}{plain(text)}\n")


def _terminal(look: Look) -> Iterator[_Finding]:
    if not sys.stdout.isatty():
        yield _Finding("none: the commands work in a pipe, but the app needs a terminal", "")
        return
    columns, rows = shutil.get_terminal_size()
    yield _Finding(f"{columns}x{rows}, {_LOOK_NOTES[look]}")
    if columns < _SMALLEST_SCREEN[0] or rows < _SMALLEST_SCREEN[1]:
        yield _Finding("enlarge it to at least {}x{}".format(*_SMALLEST_SCREEN), "FIX")


def _devices(direction: Direction) -> Iterator[_Finding]:
    try:
        devices = current_devices(direction)
    except HsaudioError as error:
        yield _Finding(str(error), "FIX")
        return
    if not devices:
        needs = "record" if direction == "input" else "hear sound on this machine"
        yield _Finding(f"no device: to {needs}, plug one in or start the sound server", "")
    for device in devices:
        default = " (default)" * device.is_default
        yield _Finding(f"{device.index}: {device.full_name}, {device.rate_hz} Hz{default}")


def _route(device: str | None) -> Iterator[_Finding]:
    with closing(Player(device)) as player:
        try:
            player.connect()
        except HsaudioError as error:
            yield _Finding(str(error).replace(", or run `hsaudio doctor`", ""), "FIX")
            return
        yield _Finding(player.route)
        if advice := player.take_problem():
            yield _Finding(advice, "FIX")


def _plugins(workspace: Workspace) -> Iterator[_Finding]:
    plugins, problems = workspace.registry.catalogue()
    counts = (f"{kind} {sum(plugin.kind == kind for plugin in plugins)}" for kind in KINDS)
    yield _Finding(", ".join(counts))
    for problem in problems:
        yield _Finding(f"{problem}; mend or remove that plugin", "FIX")
    names = {(plugin.kind, plugin.name) for plugin in plugins}
    for kind, name in workspace.settings.methods.items():
        if (kind, name) not in names:
            yield _Finding(f"the default {kind}, {name}, is missing: name another in config", "FIX")


def _sessions(workspace: Workspace) -> Iterator[_Finding]:
    folder = workspace.library.folder
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        (trial := draft_in(nearest)).touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        fix = "choose another with --sessions or HSAUDIO_SESSIONS"
        yield _Finding(f"{folder} cannot be written ({error.strerror}): {fix}", "FIX")
        return
    yield _Finding(f"{folder}, {counted(len(workspace.library.sessions()), 'session')}")
    if (free_bytes := shutil.disk_usage(nearest).free) < _LOW_SPACE_BYTES:
        yield _Finding(f"only {free_bytes // 10**6} MB is free there: make room", "FIX")


def _orphans(workspace: Workspace) -> Iterator[_Finding]:
    orphans = list(orphaned_work(workspace.library))
    for record, last_name in orphans:
        sound = f"the sound that was called {last_name}" if last_name else "its sound"
        yield _Finding(f"{record} holds work without a recording: put {sound} back", "FIX")
    if not orphans:
        yield _Finding("all work in the sessions has its recording")


def _config(path: Path) -> Iterator[_Finding]:
    yield _Finding(f"{path}{'' if path.is_file() else ' (not there, so the defaults apply)'}")
