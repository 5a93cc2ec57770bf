"""The app's listening keys, as flags."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from hsaudio.audio.playback.listening import FILTERS, SLOWEST, Listening
from hsaudio.cli.flags import Callback

_FLAGS = (
    click.option(
        "--speed",
        type=click.FloatRange(SLOWEST, 1),
        default=1.0,
        metavar="N",
        help="Slower, at the same pitch.",
    ),
    click.option("--raise", "shift_up", is_flag=True, help="Raise the sound for small speakers."),
    click.option("--filter", type=click.Choice(FILTERS), default="none", help="A chest piece."),
    click.option("--ticks", is_flag=True, help="A tick on each S1 and S2."),
    click.option("--no-level-match", is_flag=True, help="Leave the version at its own level."),
)


def listening_flags(callback: Callback) -> Callable[..., object]:
    """Add the flags to a command, which gets `listening` and, as they need marks, `ticks` apart."""

    @wraps(callback)
    def with_listening(**given: Any) -> object:  # noqa: ANN401
        settings = {name: given.pop(name) for name in ("speed", "shift_up", "filter")}
        try:
            listening = Listening(not given.pop("no_level_match"), **settings)
        except ValueError as error:  # click's range lets NaN through
            raise click.BadParameter(str(error)) from error
        return callback(listening=listening, **given)

    for flag in reversed(_FLAGS):
        flag(with_listening)
    return with_listening
