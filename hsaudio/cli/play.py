"""`hsaudio play`."""

import math
import os
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import click

from hsaudio.audio.pcm import open_wav, to_pcm
from hsaudio.audio.playback.level_matching import Loudness, matching_gain
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.player import Player
from hsaudio.audio.remote.protocol import SOCKET_VARIABLE
from hsaudio.cli.flags import PATH, with_workspace
from hsaudio.cli.messages import say, say_warnings
from hsaudio.model import HsaudioError, InputError, Recording, UsageError
from hsaudio.workspace.listening.versions import Version
from hsaudio.workspace.workspace import Scope, Workspace

_VERSIONS = ("original", "denoised", "cancelled", "removed")
_POLL_S = 0.05
_DRAIN_S = 0.15  # some drivers understate their latency
_PIPE_BLOCK = 2**16


@click.command("play")
@click.argument("file", type=PATH)
@click.option(
    "--version",
    type=click.Choice(_VERSIONS),
    default="original",
    help="What to hear; removed is what denoising takes away.",
)
@click.option("--start", type=float, default=0.0, metavar="S", help="Where to begin, in seconds.")
@click.option("--seconds", type=float, default=math.inf, metavar="N", help="How long to play.")
@click.option("--device", metavar="D", help="The output device; `hsaudio doctor` lists them.")
@click.option("--stdout", "to_stdout", is_flag=True, help="Write a WAV stream instead.")
@with_workspace()
def command(
    workspace: Workspace,
    file: Path,
    version: str,
    start: float,
    seconds: float,
    device: str | None,
    to_stdout: bool,
) -> None:
    """Play a recording, as it is or processed, with its level matched to the original's.

    \b
    Examples:
      hsaudio play chest.wav --version denoised --start 4 --seconds 10
      hsaudio play chest.wav --stdout | aplay
    """
    if not (0 <= start < math.inf and seconds > 0):
        raise UsageError("--start must be 0 or more, and --seconds more than 0")
    if to_stdout and sys.stdout.isatty():
        raise UsageError("--stdout writes sound, not text: send it to a pipe or a file")
    if device and SOCKET_VARIABLE in os.environ:
        say_warnings(["--device is ignored: set `device` in config.toml on your own machine"])
    original = workspace.load(file)
    end_s = min(start + seconds, original.duration_s)
    if not original.between(min(start, end_s), end_s).size:
        raise InputError(f"{file}: nothing to play there; it lasts {original.duration_s:g} s")
    with closing(Player(device or workspace.settings.device)) as player:
        if not to_stdout:
            player.connect()  # before the work, which would be wasted without a device
        track, reference = (
            whole.with_samples(whole.between(start, end_s))
            for whole in (_version_of(workspace, file, version), original)
        )
        if to_stdout:
            _stream(track, reference)
        else:
            _play(player, track, reference)


def _version_of(workspace: Workspace, file: Path, version: str) -> Recording:
    original = workspace.load(file)
    if version == "original":
        say_warnings(original.warnings, file)
        return original
    method = workspace.default_method("canceller" if version == "cancelled" else "denoiser")
    processed = workspace.process_cached(Scope(file), method)
    say_warnings(processed.warnings, file)
    return Version(method, is_removed=version == "removed").sound(original, processed.value)


def _play(player: Player, track: Recording, reference: Recording) -> None:
    if advice := player.take_problem():
        say_warnings([advice])
    player.select(track, reference)
    if sys.stderr.isatty():
        say(f"playing {track.duration_s:.1f} s on {player.route}, gain {player.gain_db:+.1f} dB")
    player.play(0)
    while player.playing:
        time.sleep(_POLL_S)
    if problem := player.take_problem():
        raise HsaudioError(problem)
    time.sleep(_DRAIN_S)


def _stream(track: Recording, reference: Recording) -> None:
    loudness = Loudness.of(track)
    gain = matching_gain(loudness, Loudness.of(reference), Listening())
    gain /= max(gain * float(max(track.samples.max(), -track.samples.min())), 1)
    wav = open_wav(sys.stdout.buffer, track.rate_hz, 2, len(track.samples))
    try:
        for start in range(0, len(track.samples), _PIPE_BLOCK):
            wav.writeframesraw(to_pcm(gain * track.samples[start : start + _PIPE_BLOCK], 2))
    finally:
        with suppress(OSError):  # cut short, it would seek back to correct the length
            wav.close()
