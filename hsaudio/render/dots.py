"""Drawing with dots, two across and four down to a cell: waveforms and sparklines."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hsaudio.model import Floats
from hsaudio.render.look import Look

Dots = NDArray[np.bool_]
DOTS_ACROSS, DOTS_DOWN = 2, 4

_BRAILLE_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], dtype=np.uint8)
# Indexed by which of a cell's four rows hold a dot; the top row is the lowest bit.
_ASCII_BY_ROWS = " '-\"-:=*_::|,|o|"


def _ascii_for(pattern: int) -> str:
    rows = sum(1 << row for row, bits in enumerate(_BRAILLE_BITS) if pattern & int(bits.sum()))
    return "#" if pattern.bit_count() >= 7 else _ASCII_BY_ROWS[rows]


@cache
def _codes(look: Look) -> NDArray[np.uint32]:
    """Return the character for each pattern of dots."""
    if look is Look.ASCII:
        return np.array([ord(_ascii_for(pattern)) for pattern in range(256)], dtype="<u4")
    return np.array([ord(" "), *range(0x2801, 0x2900)], dtype="<u4")


def dot_rows(dots: Dots, look: Look) -> list[str]:
    """Return the text for a grid of dots that fills whole cells. Both start at the top."""
    height, width = dots.shape[0] // DOTS_DOWN, dots.shape[1] // DOTS_ACROSS
    cells = dots.reshape(height, DOTS_DOWN, width, DOTS_ACROSS)
    patterns = np.einsum("hdwa,da->hw", cells.astype(np.uint8), _BRAILLE_BITS)
    codes = _codes(look)[patterns]
    return [row.tobytes().decode("utf-32-le") for row in codes]


def bar_dots(lows: Floats, highs: Floats, dots_down: int) -> Dots:
    """Return a bar for each column, between shares of the height from 0 to 1. NaN leaves a gap.

    Each bar is stretched to meet its neighbours, so a steep line stays unbroken.
    """
    lows, highs = np.array(lows, dtype=float), np.array(highs, dtype=float)
    present = ~(np.isnan(lows) | np.isnan(highs))
    rising, falling = (highs[:-1] + lows[1:]) / 2, (lows[:-1] + highs[1:]) / 2
    highs[:-1], lows[1:] = np.fmax(highs[:-1], rising), np.fmin(lows[1:], rising)
    lows[:-1], highs[1:] = np.fmin(lows[:-1], falling), np.fmax(highs[1:], falling)
    top, bottom = (
        np.clip(np.floor((1 - edge) * dots_down), 0, dots_down - 1) for edge in (highs, lows)
    )
    rows = np.arange(dots_down)[:, None]
    dots: Dots = (rows >= top) & (rows <= bottom) & present
    return dots


def waveform_rows(lows: Floats, highs: Floats, height: int, look: Look) -> list[str]:
    """Return a waveform, top row first, from the least and greatest value of each half cell.

    Values run from -1 to 1 and are clipped to that. NaN leaves a column blank.
    """
    dots = bar_dots((np.asarray(lows) + 1) / 2, (np.asarray(highs) + 1) / 2, height * DOTS_DOWN)
    return dot_rows(np.pad(dots, ((0, 0), (0, len(lows) % DOTS_ACROSS))), look)


def sparkline(
    values: Sequence[float | None] | Floats,
    look: Look,
    width: int | None = None,
    limits: tuple[float, float] | None = None,
) -> str:
    """Return a bar for each value, or for at most `width` groups of them. None and NaN are blank.

    A group shows its value furthest from the median, so an outlier survives. Without `limits`,
    the bars span the values.
    """
    numbers = np.array(values, dtype=float)
    known = numbers[np.isfinite(numbers)]
    width = len(numbers) if width is None else min(width, len(numbers))
    if not known.size or width < 1:
        return " " * width
    if width < len(numbers):
        oddness = np.nan_to_num(np.abs(numbers - np.median(known)), nan=-1)
        groups = np.array_split(np.arange(len(numbers)), width)
        numbers = numbers[[group[oddness[group].argmax()] for group in groups]]
    low, high = limits or (known.min(), known.max())
    bars = look.pick("▁▂▃▄▅▆▇█", "_.-=+*#")
    shares = (
        (numbers - low) / (high - low) if high > low else np.where(np.isnan(numbers), np.nan, 0.4)
    )
    steps = np.clip(np.floor(shares * len(bars)), 0, len(bars) - 1)
    return "".join(" " if np.isnan(step) else bars[int(step)] for step in steps)
