"""`hsaudio play`."""

import math
import os
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hsaudio.audio.playback.clip import Clip
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.mixing import Mix
from hsaudio.audio.player import Player
from hsaudio.audio.remote.protocol import SOCKET_VARIABLE
from hsaudio.cli.flags import PATH, force_flag, with_workspace
from hsaudio.cli.listening_flags import listening_flags
from hsaudio.cli.messages import say, say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.plugin_command import PluginCommand
from hsaudio.cli.sound_output import play_clip, stream_clip
from hsaudio.cli.stretch import Stretch, stretch_flags
from hsaudio.formats.audio.encoding import ENCODED_SUFFIXES
from hsaudio.model import InputError, Recording, UsageError
from hsaudio.model.spans import Span
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.method import Description, Method
from hsaudio.workspace.exporting.clips import export_clip
from hsaudio.workspace.listening.mixer import BEAT_PARTS, Choices, parts_of
from hsaudio.workspace.listening.rendering import Rendering, render
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.listening.versus import Versus
from hsaudio.workspace.workspace import Scope, Workspace

_VERSIONS: dict[str, Kind | None] = {
    "original": None,
    "denoised": "denoiser",
    "cancelled": "canceller",
    "removed": "denoiser",
    "removed-heart": "canceller",
    "other": None,
    "difference": None,
}
_OF_THE_OTHER_FILE = ("other", "difference")
_REMOVED = ("removed", "removed-heart", "difference")


class _PlayCommand(PluginCommand):
    def kind_for(self, given: dict[str, Any]) -> Kind | None:
        return _VERSIONS.get(given["version"])

    def flags_of(self, plugin: Description) -> list[click.Option]:
        # A method with an option such as `device` must still play.
        own = {name for parameter in self.params for name in parameter.opts}
        return [flag for flag in super().flags_of(plugin) if own.isdisjoint(flag.opts)]


@click.command("play", cls=_PlayCommand, kind="denoiser")
@click.argument("file", type=PATH)
@click.option(
    "--version",
    type=click.Choice(list(_VERSIONS)),
    help="What to hear; removed is what denoising takes away, removed-heart what cancelling does. "
    "[default: original, or other with --versus]",
)
@click.option(
    "--versus", type=PATH, metavar="OTHER", help="The other file, lined up as in the app."
)
@click.option("--method", metavar="NAME", help="The version's method; its options are flags too.")
@stretch_flags("Play")
@click.option("--seconds", type=float, default=math.inf, metavar="N", help="How long to play.")
@click.option("--repeat", type=click.IntRange(1, 100), default=1, metavar="N", help="How often.")
@click.option("--device", metavar="D", help="The output device; `hsaudio doctor` lists them.")
@click.option("--stdout", "to_stdout", is_flag=True, help="Write a WAV stream instead.")
@click.option("-o", "--output", type=PATH, metavar="CLIP", help="Save as .wav, .flac or .mp3.")
@force_flag
@listening_flags
@with_workspace()
def command(
    workspace: Workspace,
    file: Path,
    version: str | None,
    versus: Path | None,
    method: Method | None,
    start: float | None,
    end: float | None,
    beat: int | None,
    seconds: float,
    repeat: int,
    device: str | None,
    to_stdout: bool,
    output: Path | None,
    force: bool,
    listening: Listening,
    ticks: bool,
    choices: Choices,
) -> None:
    """Play or save a recording, as it is or processed, with its level matched to the original's.

    \b
    Examples:
      hsaudio play chest.wav --version denoised --start 4 --seconds 10
      hsaudio play chest.wav --beat 3 --repeat 5 --speed 0.5 --raise -o slide.mp3
      hsaudio play chest.wav --without murmur
      hsaudio play chest.wav --stdout | aplay
    """
    stretch = Stretch.of(start, end, beat)
    if not seconds > 0:
        raise UsageError("--seconds must be more than 0")
    chosen = _chosen_version(workspace, file, version, method, versus)
    inputs = [file, *(chosen.versus.partners.values() if chosen.versus else ())]
    _check_destination(inputs, output, device, to_stdout=to_stdout, force=force)
    original = workspace.load(file)
    span = _chosen_span(stretch.scope(workspace, file), original, seconds)
    with closing(Player(device or workspace.settings.device)) as player:
        if not (to_stdout or output):
            player.connect()  # before the work, which would be wasted without a device
        made = _rendering(workspace, file, chosen)
        if ticks:
            sounds = workspace.working_marks(file).value.of("S1", "S2")
            listening = replace(listening, ticks_s=tuple(mark.centre_s for mark in sounds))
        mix = _mix(workspace, file, choices) if choices.names else None
        clip = Clip(made.sound, original, listening, (span,), repeat, made.covered, mix)
        if output:
            say_warnings(export_clip(workspace, clip, output, overwrite=True).warnings, output)
        elif to_stdout:
            stream_clip(clip)
        else:
            play_clip(player, clip)


def _chosen_version(
    workspace: Workspace, file: Path, name: str | None, method: Method | None, other: Path | None
) -> Version:
    name = name or ("other" if other else "original")
    if (name in _OF_THE_OTHER_FILE) != bool(other):
        raise UsageError("--versus goes with --version other or difference, and they need it")
    if method and not _VERSIONS[name]:
        raise UsageError("--method needs a --version, such as denoised")
    versus = Versus.of([file], other, workspace.setup.signal_suffixes) if other else None
    return Version(method, name in _REMOVED, versus=versus)


def _check_destination(
    inputs: list[Path], output: Path | None, device: str | None, *, to_stdout: bool, force: bool
) -> None:
    if output and to_stdout:
        raise UsageError("give -o or --stdout, but not both")
    if to_stdout and sys.stdout.isatty():
        raise UsageError("--stdout writes sound, not text: send it to a pipe or a file")
    if device and SOCKET_VARIABLE in os.environ:
        say_warnings(["--device is ignored: set `device` in config.toml on your own machine"])
    if output and output.suffix.lower() not in ENCODED_SUFFIXES:
        raise UsageError(f"{output}: the name must end in one of {', '.join(ENCODED_SUFFIXES)}")
    if output:
        claim_output(output, inputs, force=force)


def _chosen_span(scope: Scope, original: Recording, seconds: float) -> Span:
    end_s = min(scope.start_s + seconds, scope.end_s or math.inf, original.duration_s)
    if not original.between(min(scope.start_s, end_s), end_s).size:
        raise InputError(f"{scope.path}: nothing to play there; it lasts {original.duration_s:g} s")
    return scope.start_s, end_s


def _mix(workspace: Workspace, file: Path, choices: Choices) -> Mix | None:
    """Raise InputError if a part is missing: the sound would not be what the flags say."""
    marks = workspace.working_marks(file).value
    needs_findings = not choices.names <= set(BEAT_PARTS)
    parts = parts_of(marks, workspace.assessment(Scope(file)).value if needs_findings else None)
    known = {name for part in parts for name in (part.name, part.label)}
    if missing := sorted(choices.names - known):
        what = " or ".join(missing).replace("_", " ")
        raise InputError(f"{file}: no {what} is marked or found in it; mark one in the app first")
    return choices.mix(parts)


def _rendering(workspace: Workspace, file: Path, version: Version) -> Rendering:
    made = render(workspace, Scope(file), version)
    say_warnings(workspace.load(file).warnings if version == ORIGINAL else made.warnings, file)
    if made.value.remark:
        say(made.value.remark)
    return made.value
