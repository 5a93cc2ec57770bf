"""Axes: where a value lies, which round values to label, and the line that labels them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hsaudio.model import Axis, Floats
from hsaudio.render.look import Look

_CLOCK_STEPS_S = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True)
class Scale:
    """Maps the values from `low` to `high` onto shares from 0 to 1."""

    low: float
    high: float
    log: bool = False
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, axis: Axis, *values: Floats) -> "Scale":
        """Return the axis's own limits, or else a range that holds the values, if any."""
        if axis.names:
            return cls(*axis.limits or (-0.5, len(axis.names) - 0.5), names=axis.names)
        if axis.limits:
            return cls(*axis.limits, axis.log and axis.limits[0] > 0)
        known = np.concatenate([np.empty(0), *map(np.ravel, values)])
        known = known[known > 0 if axis.log else np.isfinite(known)]
        if not known.size:
            return cls(1, 10, log=True) if axis.log else cls(0, 1)
        low, high = float(known.min()), float(known.max())
        if high - low > 1e-12 * max(abs(low), abs(high), 1e-280):
            return cls(low, high, axis.log)
        margin = abs(low) / 2 if abs(low) > 1e-280 else 1
        return cls(low - margin, high + margin, axis.log and low > margin)

    def share(self, values: ArrayLike) -> Floats:
        """Return where values lie; NaN for those that a logarithmic scale cannot hold."""
        values = np.asarray(values, dtype=float)
        if not self.log:
            return np.asarray((values - self.low) / (self.high - self.low))
        ratios = np.where(values > 0, values, np.nan) / self.low
        return np.asarray(np.log(ratios) / math.log(self.high / self.low))

    def value(self, shares: ArrayLike) -> Floats:
        """Return the values that lie at these shares."""
        shares = np.asarray(shares, dtype=float)
        if self.log:
            return np.asarray(self.low * (self.high / self.low) ** shares)
        return np.asarray(self.low + shares * (self.high - self.low))

    def part(self, start: float, end: float) -> "Scale":
        """Return the scale from one share of this one to another."""
        return Scale(float(self.value(start)), float(self.value(end)), self.log, self.names)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return the share and the label of at most so many round values, or of each name."""
        if self.names:
            named = zip(self.share(range(len(self.names))).tolist(), self.names, strict=True)
            return [(share, name) for share, name in named if 0 <= share <= 1]
        values = (log_ticks if self.log else linear_ticks)(self.low, self.high, most)
        labels = [f"{value:g}" for value in values] if self.log else _labels(values)
        return list(zip(self.share(values).tolist(), labels, strict=True))


def linear_ticks(low: float, high: float, most: int) -> list[float]:
    """Return at most `most` multiples of 1, 2 or 5 times a power of ten, from low to high."""
    if not low < high or most < 1:
        return []
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for factor in (1, 2, 5, 10, 20):
        if len(values := _multiples(factor * power, low, high)) <= most:
            break
    return values


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """Return at most `most` round values that spread well over a logarithmic axis."""
    if high < 4 * low or most < 1:
        return linear_ticks(low, high, most)
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for leads in ((1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        candidates = (float(f"{lead}e{decade}") for decade in decades for lead in leads)
        values = [value for value in candidates if low <= value <= high]
        if len(values) <= most:
            return values
    return values[:: math.ceil(len(values) / most)]


def format_number(value: float, span: float | None = None) -> str:
    """Return a value to three figures, or to a hundredth of the span it is one end of."""
    size = abs(value if span is None else span)
    if not size or not math.isfinite(size):
        return f"{value + 0.0:g}"
    decimals = 2 - math.floor(math.log10(size))
    if not -4 < decimals < 7:
        return f"{value + 0.0:.3g}"
    text = f"{value:z.{max(decimals, 0)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def ruler(ticks: Sequence[tuple[float, str]], width: int, mark: str = "") -> str:
    """Return a line of labels at their shares of the width, leaving out any that would touch.

    A label is centred on its place or, given a `mark`, follows that mark.
    """
    line = ""
    for share, label in ticks:
        text, column = mark + label, cell_at(share, width)
        if not mark:
            column = max(min(column - len(text) // 2, width - len(text)), 0)
        if column >= len(line) + bool(line) and column + len(text) <= width:
            line = line.ljust(column) + text
    return line.ljust(width)


def time_ruler(start_s: float, end_s: float, width: int, look: Look) -> str:
    """Return `width` cells of round times: seconds, or minutes and seconds in a long view."""
    most = max(width // 11, 1)
    if end_s - start_s > 10 * most:
        choices = (_multiples(step_s, start_s, end_s) for step_s in _CLOCK_STEPS_S)
        times_s = next((each for each in choices if len(each) <= most), [])
        labels = [f"{time_s // 60:.0f}:{time_s % 60:02.0f}" for time_s in times_s]
    else:
        times_s = linear_ticks(start_s, end_s, most)
        labels = [f"{label} s" for label in _labels(times_s)]
    shares = [(time_s - start_s) / (end_s - start_s) for time_s in times_s]
    return ruler(list(zip(shares, labels, strict=True)), width, look.pick("▏", "|"))


def cell_at(share: float, count: int) -> int:
    """Return which of `count` equal cells holds a share from 0 to 1."""
    return min(max(math.floor(share * count + 1e-9), 0), count - 1)


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [float(f"{number * step:.15g}") for number in range(first, last + 1)]


def _labels(values: Sequence[float]) -> list[str]:
    """Return evenly spaced values with the same, fewest decimals that tell them apart."""
    if len(values) < 2:
        return [f"{value:g}" for value in values]
    decimals = -math.floor(math.log10(values[1] - values[0]) + 1e-3)
    if not -6 < decimals < 5:
        return [f"{value:.9g}" for value in values]
    return [f"{value:z.{max(decimals, 0)}f}" for value in values]
