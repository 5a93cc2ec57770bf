"""Heat maps: half blocks in colour, or shades of ASCII."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Floats
from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import format_number

# From black through violet and orange to pale yellow, with lightness rising all the way.
_ANCHORS = (
    (6, 5, 14),
    (32, 14, 72),
    (84, 18, 112),
    (136, 36, 110),
    (186, 56, 88),
    (228, 92, 52),
    (250, 142, 18),
    (250, 202, 56),
    (253, 252, 176),
)
_TRUE_COLOUR_STEPS = 32
# The same path through the fixed 256-colour cube; rounding to it would not keep lightness rising.
_CUBE_STEPS = (16, 233, 17, 53, 54, 90, 126, 161, 167, 202, 208, 214, 220, 227, 229)
_SHADES = " .:-=+*#%@"
_NO_VALUE = -1


def heat_rows(levels: Floats, look: Look) -> list[list[Segment]]:
    """Return the text rows, top first, for levels from 0 to 1. NaN is left blank.

    As in an `Image`, `levels[0]` is the bottom row. Two rows of levels make one of text.
    """
    count = len(_SHADES) if look is Look.ASCII else len(_colours(look))
    steps = np.where(np.isnan(levels), _NO_VALUE, np.clip(levels * count, 0, count - 1))
    steps = np.pad(steps, ((0, len(steps) % 2), (0, 0)), constant_values=_NO_VALUE)
    uppers, lowers = steps[::-2].astype(int), steps[-2::-2].astype(int)
    if look is Look.ASCII:
        shades = np.frombuffer(f"{_SHADES} ".encode(), dtype=np.uint8)[np.maximum(uppers, lowers)]
        return [[Segment(row.tobytes().decode())] for row in shades]
    cells = _cells(look)
    return [_runs(row, cells) for row in (uppers + 1) * (count + 1) + lowers + 1]


def heat_legend(low: float, high: float, unit: str, look: Look, width: int = 16) -> list[Segment]:
    """Return one line: the lowest level, a bar of `width` cells, the highest level and its unit."""
    (bar,) = heat_rows(np.tile((np.arange(width) + 0.5) / width, (2, 1)), look)
    opening, closing = look.pick(" ", " ["), look.pick(" ", "] ")
    muted = look.style(Colour.MUTED)
    return [
        Segment(format_number(low, high - low) + opening, muted),
        *bar,
        Segment(f"{closing}{format_number(high, high - low)} {plain(unit, look)}".rstrip(), muted),
    ]


def colour_map(steps: int) -> NDArray[np.uint8]:
    """Return red, green and blue for each of so many levels, the lowest first."""
    places = np.linspace(0, len(_ANCHORS) - 1, steps)
    channels = [np.interp(places, range(len(_ANCHORS)), each) for each in np.transpose(_ANCHORS)]
    return np.round(np.transpose(channels)).astype(np.uint8)


def _runs(row: NDArray[np.int_], cells: list[tuple[str, Style | None]]) -> list[Segment]:
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    lengths = np.diff(starts, append=len(row))
    return [
        Segment(cells[pair][0] * length, cells[pair][1])
        for pair, length in zip(row[starts].tolist(), lengths.tolist(), strict=True)
    ]


@cache
def _colours(look: Look) -> tuple[str, ...]:
    if look is Look.COLOUR_256:
        return tuple(f"color({number})" for number in _CUBE_STEPS)
    return tuple(f"#{colour.tobytes().hex()}" for colour in colour_map(_TRUE_COLOUR_STEPS))


@cache
def _cells(look: Look) -> list[tuple[str, Style | None]]:
    """Return the character and style for each pair of upper and lower step, no value first."""
    colours = (None, *_colours(look))
    return [_cell(upper, lower) for upper in colours for lower in colours]


def _cell(upper: str | None, lower: str | None) -> tuple[str, Style | None]:
    if upper == lower:  # a space needs one colour sent, and shows no seam in any font
        return " ", Style(bgcolor=lower) if lower else None
    if lower is None:
        return "▀", Style(color=upper)
    return "▄", Style(color=lower, bgcolor=upper)
