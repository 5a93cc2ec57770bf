"""The three looks, how one is picked, and the colours that every screen shares."""

import os
import re
from collections.abc import Mapping
from enum import Enum, StrEnum
from functools import cache
from typing import IO

from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Label

Line = list[Segment]


class Colour(StrEnum):
    """The palette, for a dark background. The hues stay apart under red-green colour blindness.

    Each also rounds to a near neighbour among the 256 colours.
    """

    BACKGROUND = "#101218"
    PANEL = "#1d1f25"
    SELECTION = "#22254f"
    FAINT = "#4e5468"
    MUTED = "#8a91a6"
    TEXT = "#d9dde8"
    BLUE = "#5fafff"
    AMBER = "#ffaf5f"
    GREEN = "#5fd7af"
    PINK = "#ff87d7"
    YELLOW = "#ffd75f"
    VIOLET = "#af87ff"
    RED = "#ff5f5f"


# In the order that a plot's series take them.
SERIES_COLOURS = (
    Colour.BLUE,
    Colour.AMBER,
    Colour.GREEN,
    Colour.PINK,
    Colour.YELLOW,
    Colour.VIOLET,
)
LABEL_COLOURS: dict[Label, Colour] = {
    "S1": Colour.BLUE,
    "S2": Colour.AMBER,
    "S3": Colour.GREEN,
    "S4": Colour.GREEN,
    "click": Colour.VIOLET,
    "murmur": Colour.PINK,
    "noise": Colour.MUTED,
    "note": Colour.TEXT,
}
# A command prints on the terminal's own background, which may be white. These tones, all among
# the 256 colours, have a contrast of at least 3.8 to 1 with both white and black.
_MIDDLE_TONES: dict[str, str] = {
    Colour.FAINT: "#767676",
    Colour.MUTED: "#767676",
    Colour.TEXT: "default",
    Colour.BLUE: "#0087d7",
    Colour.AMBER: "#d75f00",
    Colour.GREEN: "#00875f",
    Colour.PINK: "#d700af",
    Colour.YELLOW: "#af5f00",
    Colour.VIOLET: "#875fd7",
    Colour.RED: "#d70000",
}


class Look(Enum):
    """What a terminal can show. `ASCII` has no colour and only 7-bit characters."""

    COLOUR = "colour"
    COLOUR_256 = "256"
    ASCII = "ascii"

    def style(
        self,
        colour: str | None = None,
        on: str | None = None,
        *,
        bold: bool = False,
        reverse: bool = False,
    ) -> Style:
        """Return a shared style, without its colours in the ASCII look."""
        if self is Look.ASCII:
            colour = on = None
        return _style(colour, on, bold, reverse)

    def pick(self, rich: str, seven_bit: str) -> str:
        """Return whichever of two spellings this look can show."""
        return seven_bit if self is Look.ASCII else rich


@cache
def _style(colour: str | None, on: str | None, bold: bool, reverse: bool) -> Style:
    return Style(color=colour, bgcolor=on, bold=bold or None, reverse=reverse or None)


@cache
def on_any_background(style: Style | None) -> Style | None:
    """Return a style of the palette in a tone that reads on light and dark terminals alike."""
    if style and style.color and not style.bgcolor and style.color.name in _MIDDLE_TONES:
        return style + Style(color=_MIDDLE_TONES[style.color.name])
    return style


def detect_look(stream: IO[str] | None = None, environ: Mapping[str, str] = os.environ) -> Look:
    """Return the best look for the environment and for a stream, which may be a plain pipe."""
    term = environ.get("TERM", "").lower()
    # Neither the old terminals nor the Linux console have braille.
    if environ.get("NO_COLOR") or re.fullmatch(r"dumb|linux|vt\d.*", term):
        return Look.ASCII
    if stream is not None and not _shows_pictures(stream, environ):
        return Look.ASCII
    true_colour = (
        environ.get("COLORTERM", "").lower() in ("truecolor", "24bit")
        or term.endswith("-direct")
        or "WT_SESSION" in environ  # Windows Terminal
    )
    return Look.COLOUR if true_colour else Look.COLOUR_256


def _shows_pictures(stream: IO[str], environ: Mapping[str, str]) -> bool:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return encoding.lower().startswith("utf") and bool(
        environ.get("FORCE_COLOR") or stream.isatty()
    )
