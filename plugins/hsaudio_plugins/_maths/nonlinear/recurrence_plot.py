"""Recurrence plots, and the ten measures that Ahlström (2008) takes from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from hsaudio.plugin import Floats

Bools = NDArray[np.bool_]

_SHORTEST_LINE = 2


class RecurrenceMeasures(NamedTuple):
    """Lengths and times are in samples, entropy in nats. What has no lines to go by is NaN."""

    recurrence_rate: float
    determinism: float
    laminarity: float
    mean_diagonal: float
    longest_diagonal: float
    diagonal_entropy: float
    trapping_time: float
    longest_vertical: float
    t1: float
    t2: float


def recurrence_plot(states: Floats, radius: float) -> Bools:
    """Return whether each two states lie within `radius` of each other."""
    plot: Bools = cdist(states, states) <= radius
    return plot


def recurrence_measures(plot: Bools) -> RecurrenceMeasures:
    """Return a plot's measures. Lines are two or more points long.

    The main diagonal is no recurrence, and is left out of the diagonal lines. T1 is the mean
    time between a column's points, and T2 between the starts of its vertical runs.
    """
    size = len(plot)
    columns, rows = np.nonzero(plot)
    # With a gap after each column or diagonal, a line is a run of consecutive numbers.
    starts, verticals = _runs(columns * (size + 1) + rows)
    _, diagonals = _runs(np.sort(((rows - columns) * (size + 1) + columns)[rows > columns]))
    diagonal_lines = diagonals[diagonals >= _SHORTEST_LINE]
    vertical_lines = verticals[verticals >= _SHORTEST_LINE]
    shares = np.unique(diagonal_lines, return_counts=True)[1] / max(len(diagonal_lines), 1)
    return RecurrenceMeasures(
        recurrence_rate=_ratio(len(rows), plot.size),
        determinism=_ratio(diagonal_lines.sum(), diagonals.sum()),
        laminarity=_ratio(vertical_lines.sum(), verticals.sum()),
        mean_diagonal=_ratio(diagonal_lines.sum(), len(diagonal_lines)),
        longest_diagonal=float(diagonal_lines.max(initial=0)) or np.nan,
        diagonal_entropy=float(shares @ np.log(1 / shares)) if shares.size else np.nan,
        trapping_time=_ratio(vertical_lines.sum(), len(vertical_lines)),
        longest_vertical=float(vertical_lines.max(initial=0)) or np.nan,
        t1=_mean_gap(columns, rows),
        t2=_mean_gap(columns[starts], rows[starts]),
    )


def _runs(numbers: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return where each run of consecutive numbers starts, and its length."""
    starts = np.flatnonzero(np.diff(numbers, prepend=-2) != 1)
    return starts, np.diff(starts, append=len(numbers))


def _mean_gap(columns: NDArray[np.intp], rows: NDArray[np.intp]) -> float:
    gaps = np.diff(rows)[np.diff(columns) == 0]
    return _ratio(gaps.sum(), len(gaps))


def _ratio(part: float | np.integer, whole: float | np.integer) -> float:
    return float(part / whole) if whole else np.nan
