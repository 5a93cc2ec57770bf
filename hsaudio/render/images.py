"""An image brought to the size of a screen or a sheet without losing its peaks."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hsaudio.model import Floats, Image
from hsaudio.render.heat import RISING, SIGNED, Ramp
from hsaudio.render.ticks import Scale

Indices = NDArray[np.intp]
# Takes values, the index at which each group starts, and the axis to reduce.
Reducer = Callable[[Floats, Indices, int], Floats]

_ANGLE_UNITS = ("rad", "deg", "°")


def image_scales(image: Image) -> tuple[Scale, Scale, Scale]:
    """Return the scales of x, y and level. The outer cells lie wholly within the first two."""
    level = Scale.of(image.level_axis, image.values)
    if not image.level_axis.limits and not image.level_axis.unit.startswith("dB"):
        reach = max(-level.low, level.high)
        if min(-level.low, level.high) > reach / 4:
            level = Scale(-reach, reach)
    return (
        Scale.of(image.x_axis, _extent(image.x, image.x_axis.log)),
        Scale.of(image.y_axis, _extent(image.y, image.y_axis.log)),
        level,
    )


def level_scale(image: Image, grid: Floats) -> Scale:
    """Return the scale for a grid made from the image. A sparse pattern's is stretched."""
    if _is_pattern(image) and (shares := grid[grid > 0]).size:
        return Scale(0, float(np.quantile(shares, 0.98)))
    return image_scales(image)[2]


def ramp_for(level: Scale) -> Ramp:
    """Return the colour map for levels: one with two sides where they are centred on zero."""
    return SIGNED if level.low == -level.high else RISING


def image_levels(image: Image, x_scale: Scale, y_scale: Scale, columns: int, rows: int) -> Floats:
    """Return `rows` by `columns` levels from 0 to 1, for `heat_rows`; NaN outside the image."""
    return image_scales(image)[2].share(image_grid(image, x_scale, y_scale, columns, rows))


def image_grid(image: Image, x_scale: Scale, y_scale: Scale, columns: int, rows: int) -> Floats:
    """Return the image's own values on `rows` by `columns` equal cells of two scales."""
    reduce = reducer_for(image)
    across = _resampled(image.values, image.x, x_scale, columns, reduce)
    return _resampled(across.T, image.y, y_scale, rows, reduce).T


def reducer_for(image: Image) -> Reducer:
    """Return how several of the image's values become one: as a rule, their peak.

    The peak of angles, or of a pattern of noughts and ones, would be the same everywhere.
    """
    if image.level_axis.unit in _ANGLE_UNITS:
        return _middle
    if _is_pattern(image):
        return _mean
    return _furthest_from_zero if ramp_for(image_scales(image)[2]) is SIGNED else _peak


def cell_edges(centres: Floats, log: bool) -> Floats:
    """Return the borders of the cells around rising centres, one more than there are centres."""
    if len(centres) == 1:
        half = centres[0] / 2 if log and centres[0] > 0 else 0.5
        return np.array([centres[0] - half, centres[0] + half])
    if log and centres[0] > 0:
        return np.exp(cell_edges(np.log(centres), log=False))
    middles = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _is_pattern(image: Image) -> bool:
    return bool(((image.values == 0) | (image.values == 1)).all())


def _extent(centres: Floats, log: bool) -> Floats:
    edges = cell_edges(centres, log)
    # An axis that starts at zero, such as frequency, does not reach below it.
    return np.maximum(edges, 0) if centres[0] >= 0 else edges


def _resampled(
    values: Floats, centres: Floats, scale: Scale, count: int, reduce: Reducer
) -> Floats:
    """Return `count` columns: each reduces the centres within it, or else takes the nearest."""
    borders = scale.value(np.linspace(0, 1, count + 1))
    firsts = np.searchsorted(centres, borders)
    firsts[-1] = np.searchsorted(centres, borders[-1], side="right")
    middles = scale.value((np.arange(count) + 0.5) / count)
    nearest = np.searchsorted(cell_edges(centres, scale.log), middles) - 1
    result = values[:, np.clip(nearest, 0, len(centres) - 1)]
    result[:, (nearest < 0) | (nearest >= len(centres))] = np.nan
    if (filled := np.diff(firsts) > 0).any():
        within = values[:, firsts[0] : firsts[-1]]
        result[:, filled] = reduce(within, firsts[:-1][filled] - firsts[0], 1)
    return result


def _peak(values: Floats, starts: Indices, axis: int) -> Floats:
    return np.fmax.reduceat(values, starts, axis)


def _furthest_from_zero(values: Floats, starts: Indices, axis: int) -> Floats:
    lows, highs = np.fmin.reduceat(values, starts, axis), _peak(values, starts, axis)
    return np.where(-lows > highs, lows, highs)


def _mean(values: Floats, starts: Indices, axis: int) -> Floats:
    sizes = np.expand_dims(np.diff(starts, append=values.shape[axis]), 1 - axis)
    return np.asarray(np.add.reduceat(values, starts, axis) / sizes)


def _middle(values: Floats, starts: Indices, axis: int) -> Floats:
    middles = starts + np.diff(starts, append=values.shape[axis]) // 2
    return np.asarray(values.take(middles, axis))
