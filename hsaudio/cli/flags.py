"""The flags that commands share."""

import os
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from hsaudio.cli.messages import Tracebacks
from hsaudio.formats.audio import SAMPLE_TYPES, Channels
from hsaudio.formats.audio.channels import FLAGS
from hsaudio.formats.audio.stream import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from hsaudio.model import InputError
from hsaudio.render.look import Look, detect_look
from hsaudio.workspace.workspace import Setup, Workspace

Callback = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)  # an unreadable input fails alone, later
_LOOKS = {"colour": Look.COLOUR, "256": Look.COLOUR_256, "ascii": Look.ASCII}
_LOOK_KEY = "hsaudio.look"

files_argument = click.argument("files", nargs=-1, required=True, type=PATH)
force_flag = click.option("--force", is_flag=True, help="Overwrite outputs that exist.")
traceback_flag = click.option(
    "--traceback",
    is_flag=True,
    expose_value=False,
    callback=lambda _ctx, _param, is_given: setattr(Tracebacks, "are_wanted", is_given),
    help="If a plugin fails, show the calls that led there.",
)
jobs_flag = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to use.  [default: the cores, given enough files]",
)


def _as_output(ctx: click.Context, _: click.Parameter, typed: str | None) -> Path | None:
    if typed and typed.endswith(("/", os.sep)) and not ctx.resilient_parsing:
        Path(typed).mkdir(parents=True, exist_ok=True)  # `Path` forgets that a folder was meant
    return None if typed is None else Path(typed)


def output_flag(
    help: str = "A file, if there is one input and OUT has a suffix; else a folder.",
    *,
    required: bool = False,
) -> Callable[[Callback], Callback]:
    """Return the `-o` flag."""
    return click.option(
        "-o",
        "--output",
        type=click.Path(readable=False),
        callback=_as_output,
        metavar="OUT",
        required=required,
        help=help,
    )


def channel_flag(name: str, what: str) -> Callable[[Callback], Callback]:
    """Return a flag that takes a channel's number."""
    return click.option(
        name, type=click.IntRange(min=1), metavar="N", help=f"The channel with {what}, from 1."
    )


_CHANNEL_FLAGS = (
    channel_flag("--channel", "the sound"),
    channel_flag("--ecg-channel", "an ECG"),
    channel_flag("--pulse-channel", "a pulse wave"),
    click.option(
        "--variable",
        "--column",
        metavar="NAME",
        help="The sound's name, in a file whose signals have names, or a workbook's sheet.",
    ),
    click.option(
        "--rate-hz",
        type=click.FloatRange(LOWEST_RATE_HZ, HIGHEST_RATE_HZ),
        metavar="HZ",
        help="The sample rate of a table, an array or bare samples.",
    ),
    click.option(
        "--true-rate-hz",
        type=click.FloatRange(LOWEST_RATE_HZ, HIGHEST_RATE_HZ),
        metavar="HZ",
        help="The sample rate of any file, in place of a wrong one in its header.",
    ),
    click.option(
        "--sample-type",
        type=click.Choice(list(SAMPLE_TYPES), case_sensitive=False),
        metavar="TYPE",
        help="Read a file without a header as int8, uint8, int16, uint16, int24, int32, float32 or "
        "float64. For big-endian samples add be, as in int16be.",
    ),
    click.option(
        "--signals",
        metavar="SUFFIX",
        multiple=True,
        help="In folders, take files with this suffix, such as csv or mat, for recordings.",
    ),
)
_SHARED_FLAGS = (
    click.option(
        "--sessions",
        type=click.Path(file_okay=False, path_type=Path),
        metavar="DIR",
        help="Where sessions and marks are kept.",
    ),
    click.option(
        "--plugin-dir",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        metavar="DIR",
        multiple=True,
        help="A folder of single-file plugins.",
    ),
    click.option("--look", type=click.Choice(list(_LOOKS)), help="How to draw."),
    click.option("--ascii", "ascii_only", is_flag=True, help="The same as --look ascii."),
)


def with_workspace(*, reads_audio: bool = True) -> Callable[[Callback], Callback]:
    """Add the shared flags to a command, which gets a Workspace as its first argument."""

    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def with_flags(**given: Any) -> object:  # noqa: ANN401
            channels = Channels(*(given.pop(flag[2:].replace("-", "_"), None) for flag in FLAGS))
            suffixes = tuple(
                f".{suffix.lower().lstrip('*.')}" for suffix in given.pop("signals", ())
            )
            setup = Setup(
                given.pop("sessions"), given.pop("plugin_dir"), channels, signal_suffixes=suffixes
            )
            look, ascii_only = given.pop("look"), given.pop("ascii_only")
            click.get_current_context().meta[_LOOK_KEY] = "ascii" if ascii_only else look
            return callback(Workspace(setup), **given)

        for flag in reversed((*(_CHANNEL_FLAGS if reads_audio else ()), *_SHARED_FLAGS)):
            flag(with_flags)
        return with_flags

    return decorate


def chosen_look(workspace: Workspace) -> Look:
    """Return the look that the flags chose, else the config file, else the terminal."""
    name = click.get_current_context().meta.get(_LOOK_KEY) or workspace.settings.look
    if name and name not in _LOOKS:
        raise InputError(f"{workspace.config_path}: look must be one of {', '.join(_LOOKS)}")
    return _LOOKS[name] if name else detect_look(sys.stdout)
