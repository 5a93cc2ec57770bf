"""Points, lines and bands as grids of dots. Places are shares from 0 to 1, y rising upwards."""

import numpy as np

from hsaudio.model import Floats
from hsaudio.render.dots import Dots, bar_dots

_STROKES_AT_ONCE = 4096
_SLACK = 1e-9


def point_dots(x: Floats, y: Floats, shape: tuple[int, int]) -> Dots:
    """Return a dot for each point that lies within the grid."""
    dots = np.zeros(shape, dtype=bool)
    inside = (np.abs(x - 0.5) <= 0.5 + _SLACK) & (np.abs(y - 0.5) <= 0.5 + _SLACK)
    rows = np.minimum(((1 - y[inside]) * shape[0]).astype(int), shape[0] - 1)
    columns = np.minimum((x[inside] * shape[1]).astype(int), shape[1] - 1)
    dots[rows, columns] = True
    return dots


def line_dots(x: Floats, y: Floats, shape: tuple[int, int]) -> Dots:
    """Return the points joined in order. NaN breaks the line."""
    x, y = outline(x, y, shape[1])
    dots = point_dots(x, y, shape)
    points = np.stack([x, y])
    for first in range(0, len(x) - 1, _STROKES_AT_ONCE):
        batch = points[:, first : first + _STROKES_AT_ONCE + 1]
        starts, moves = _clipped(batch[:, :-1], np.diff(batch))
        counts = np.ceil(np.abs(moves * [[shape[1]], [shape[0]]]).max(axis=0)).astype(int) + 1
        strokes = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(strokes)) - (np.cumsum(counts) - counts)[strokes]
        along = starts[:, strokes] + moves[:, strokes] * steps / np.maximum(counts - 1, 1)[strokes]
        dots |= point_dots(along[0], along[1], shape)
    return dots


def band_dots(x: Floats, lows: Floats, highs: Floats, shape: tuple[int, int]) -> Dots:
    """Return every other dot between two lines."""
    edges = line_dots(x, np.clip(lows, 0, 1), shape) | line_dots(x, np.clip(highs, 0, 1), shape)
    rows, columns = np.indices(shape)
    heights = np.where(edges, 1 - (rows + 0.5) / shape[0], np.nan)
    filled = bar_dots(np.fmin.reduce(heights), np.fmax.reduce(heights), shape[0])
    return np.asarray(filled & ((rows + columns) % 2 == 0))


def outline(x: Floats, y: Floats, columns: int) -> tuple[Floats, Floats]:
    """Return a line that looks the same so many columns wide, with at most four points to each.

    A column keeps its first, lowest, highest and last value. Only a line that runs from left to
    right can be thinned; another is returned whole.
    """
    if len(x) <= 8 * columns or not (np.diff(x) >= 0).all():
        return x, y
    starts = np.unique(np.searchsorted(x, np.arange(columns + 1) / columns))
    starts = np.union1d([0], starts[starts < len(x)])
    ends = np.append(starts[1:], len(x)) - 1
    heights = [y[starts], np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts), y[ends]]
    places = [x[starts], x[starts], x[ends], x[ends]]
    return np.transpose(places).ravel(), np.transpose(heights).ravel()


def _clipped(starts: Floats, moves: Floats) -> tuple[Floats, Floats]:
    """Return the part of each stroke that lies within the unit square (Liang and Barsky)."""
    safe_moves = np.where(np.abs(moves) < _SLACK**2, _SLACK**2, moves)
    crossings = np.stack([(-_SLACK / 2 - starts), (1 + _SLACK / 2 - starts)]) / safe_moves
    enter = np.maximum(crossings.min(axis=0).max(axis=0), 0)
    leave = np.minimum(crossings.max(axis=0).min(axis=0), 1)
    seen = enter <= leave
    enter, leave, starts, moves = enter[seen], leave[seen], starts[:, seen], moves[:, seen]
    return starts + enter * moves, (leave - enter) * moves
