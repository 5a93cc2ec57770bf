"""The app's listening keys, as flags."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from hsaudio.audio.playback.listening import FILTERS, SLOWEST, Listening
from hsaudio.cli.flags import Callback
from hsaudio.workspace.listening.mixer import BOOST_DB, Choices

_MURMURS = ("systolic_murmur", "diastolic_murmur")
_PARTS = click.Choice(
    ["s1", "s2", "systole", "diastole", "murmur", "s3", "s4", "click", *_MURMURS],
    case_sensitive=False,
)
_MIXER = {
    "only": f"Hear only this part: {', '.join(_PARTS.choices)}. May be repeated.",
    "without": "Mute this part. May be repeated.",
    "boost": f"Raise this part by {BOOST_DB} dB. May be repeated.",
}

_FLAGS = (
    *(
        click.option(f"--{way}", type=_PARTS, multiple=True, metavar="PART", help=text)
        for way, text in _MIXER.items()
    ),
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
    """Add the flags to a command, which gets `listening`, and `ticks` and `choices` apart."""

    @wraps(callback)
    def with_listening(**given: Any) -> object:  # noqa: ANN401
        settings = {name: given.pop(name) for name in ("speed", "shift_up", "filter")}
        try:
            listening = Listening(not given.pop("no_level_match"), **settings)
        except ValueError as error:  # click's range lets NaN through
            raise click.BadParameter(str(error)) from error
        choices = Choices(**{way: frozenset(given.pop(way)) for way in _MIXER})
        if both := sorted(choices.without & (choices.only | choices.boost)):
            raise click.UsageError(f"{both[0]} cannot be both muted and heard")
        return callback(listening=listening, choices=choices, **given)

    for flag in reversed(_FLAGS):
        flag(with_listening)
    return with_listening
