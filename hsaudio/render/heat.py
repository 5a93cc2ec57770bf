"""Heat maps: half blocks in colour, or shades of ASCII."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Floats
from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import format_number

_TRUE_COLOUR_STEPS = 33
_NO_VALUE = -1


@dataclass(frozen=True)
class Ramp:
    """A colour map in each look, the lowest level first.

    The 256-colour steps are chosen one by one: rounding would not keep their lightness in order.
    """

    anchors: str
    steps_of_256: tuple[int, ...]
    shades: str

    def rgb(self, steps: int) -> NDArray[np.uint8]:
        """Return red, green and blue for each of so many levels."""
        anchors = np.frombuffer(bytes.fromhex(self.anchors), dtype=np.uint8).reshape(-1, 3)
        places = np.linspace(0, len(anchors) - 1, steps)
        channels = [np.interp(places, range(len(anchors)), each) for each in anchors.T]
        return np.round(np.transpose(channels)).astype(np.uint8)


# From black through violet and orange to pale yellow, with lightness rising all the way.
RISING = Ramp(
    "06050e 200e48 541270 88246e ba3858 e45c34 fa8e12 faca38 fdfcb0",
    (16, 232, 17, 53, 54, 90, 126, 161, 167, 202, 208, 214, 220, 227, 229),
    "   .:-+*#@",
)
# Blue below zero, black at zero and amber above.
SIGNED = Ramp(
    "c8ecff 58aef8 2a68b8 1a3460 06050e 5c2c10 b05c14 f4a030 ffeeb4",
    (159, 117, 75, 33, 26, 18, 16, 52, 130, 166, 214, 221, 229),
    "M=~- .+*#",
)


def heat_rows(levels: Floats, look: Look, ramp: Ramp = RISING) -> list[list[Segment]]:
    """Return the text rows, top first, for levels from 0 to 1. NaN is left blank.

    As in an `Image`, `levels[0]` is the bottom row. Two rows of levels make one of text.
    """
    count = len(ramp.shades if look is Look.ASCII else _colours(look, ramp))
    steps = np.where(np.isnan(levels), _NO_VALUE, np.clip(levels * count, 0, count - 1))
    steps = np.pad(steps, ((0, len(steps) % 2), (0, 0)), constant_values=_NO_VALUE)
    uppers, lowers = steps[::-2].astype(int), steps[-2::-2].astype(int)
    if look is Look.ASCII:
        return _shaded(uppers, lowers, ramp.shades)
    cells = _cells(look, ramp)
    return [_runs(row, cells) for row in (uppers + 1) * (count + 1) + lowers + 1]


def heat_legend(
    low: float, high: float, unit: str, look: Look, width: int = 16, ramp: Ramp = RISING
) -> list[Segment]:
    """Return one line: the lowest level, a bar of `width` cells, the highest level and its unit."""
    (bar,) = heat_rows(np.tile((np.arange(width) + 0.5) / width, (2, 1)), look, ramp)
    opening, closing = look.pick(" ", " ["), look.pick(" ", "] ")
    muted = look.style(Colour.MUTED)
    return [
        Segment(format_number(low, high - low) + opening, muted),
        *bar,
        Segment(f"{closing}{format_number(high, high - low)} {plain(unit, look)}".rstrip(), muted),
    ]


def _shaded(uppers: NDArray[np.int_], lowers: NDArray[np.int_], shades: str) -> list[list[Segment]]:
    """Return rows in which each cell shows the stronger of its two levels."""
    characters = np.frombuffer(f"{shades} ".encode(), dtype=np.uint8)
    strengths = np.append(np.abs(np.arange(len(shades)) - shades.index(" ")), 0)
    stronger = np.where(strengths[uppers] > strengths[lowers], uppers, lowers)
    return [[Segment(row.tobytes().decode())] for row in characters[stronger]]


def _runs(row: NDArray[np.int_], cells: list[Segment]) -> list[Segment]:
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    lengths = np.diff(starts, append=len(row))
    return [
        cells[pair] if length == 1 else Segment(cells[pair].text * length, cells[pair].style)
        for pair, length in zip(row[starts].tolist(), lengths.tolist(), strict=True)
    ]


@cache
def _colours(look: Look, ramp: Ramp) -> tuple[str, ...]:
    if look is Look.COLOUR_256:
        return tuple(f"color({number})" for number in ramp.steps_of_256)
    return tuple(f"#{colour.tobytes().hex()}" for colour in ramp.rgb(_TRUE_COLOUR_STEPS))


@cache
def _cells(look: Look, ramp: Ramp) -> list[Segment]:
    """Return the character and style for each pair of upper and lower step, no value first."""
    colours = (None, *_colours(look, ramp))
    return [Segment(*_cell(upper, lower)) for upper in colours for lower in colours]


def _cell(upper: str | None, lower: str | None) -> tuple[str, Style | None]:
    if upper == lower:  # a space needs one colour sent, and shows no seam in any font
        return " ", Style(bgcolor=lower) if lower else None
    if lower is None:
        return "▀", Style(color=upper)
    return "▄", Style(color=lower, bgcolor=upper)
