"""The user's place in a table or a figure: what it reads, and where in the sound it points."""

from dataclasses import dataclass

import numpy as np

from hsaudio.model import TIME_AXIS, Axis, Cell, Curve, Image, Plot, Scatter, Table
from hsaudio.render.cells import RECORDING
from hsaudio.render.picture import Picture, figure_scales
from hsaudio.render.ticks import Scale, cell_at, format_number

_MOST_ZOOM = 4096


@dataclass(frozen=True)
class Target:
    """A time in the open recording, the name of a recording, both or neither.

    `subject` is the first cell of a table's row.
    """

    time_s: float | None = None
    name: str | None = None
    subject: Cell = None


class TableCursor:
    """A cell of a table whose rows may be sorted. `order` holds the rows' indices as shown."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.order = list(range(len(table.rows)))
        self.position = self.column = 0
        self.sorted_by: int | None = None
        self.falling = False

    def move(self, columns: int, rows: int) -> None:
        """Move right and down, stopping at the edges."""
        self.column = _within(self.column + columns, len(self.table.columns))
        self.position = _within(self.position + rows, len(self.order))

    def sort(self) -> None:
        """Sort by the cursor's column: falling, then rising, then as at first. Gaps come last."""
        is_again = self.sorted_by == self.column
        self.sorted_by = None if is_again and not self.falling else self.column
        self.falling, self.position = not is_again, 0
        self._arrange()

    def take_place_of(self, earlier: "TableCursor") -> None:
        """Sort and stand as a cursor did in an earlier run's table, if the columns are the same."""
        if self.table.columns == earlier.table.columns:
            self.sorted_by, self.falling = earlier.sorted_by, earlier.falling
            self._arrange()
            self.move(earlier.column, earlier.position)

    def _arrange(self) -> None:
        self.order = list(range(len(self.table.rows)))
        if self.sorted_by is not None:
            values = [row[self.sorted_by] for row in self.table.rows]
            self.order.sort(key=lambda index: _rank(values[index]), reverse=self.falling)
            self.order.sort(key=lambda index: values[index] is None)

    def target(self) -> Target:
        """Return the row's time, and the recording that it names."""
        if not self.order:
            return Target()
        index = self.order[self.position]
        names = [column.name for column in self.table.columns]
        name = self.table.rows[index][names.index(RECORDING)] if RECORDING in names else None
        time_s = self.table.times_s[index] if self.table.times_s else None
        return Target(time_s, name if isinstance(name, str) else None, self.table.rows[index][0])


class FigureCursor:
    """A place in a figure, at shares `x` and `y` of its axes, and the part of x that is shown.

    In a plot whose points lead somewhere, it steps from point to point. It starts on an image's
    highest level.
    """

    def __init__(self, figure: Image | Plot) -> None:
        self.figure = figure
        self.x = self.y = 0.5
        self.zoom = 1
        self._start = 0.0
        self._x_scale, self._y_scale = figure_scales(figure)
        self._points, self._places = self._points_to_pick()
        self._picked = 0
        if self._points:
            self._pick(0)
        elif isinstance(figure, Image) and not np.isnan(figure.values).all():
            row, column = np.unravel_index(np.nanargmax(figure.values), figure.values.shape)
            shares = self._x_scale.share(figure.x[column]), self._y_scale.share(figure.y[row])
            self._put(*np.nan_to_num(shares))

    @property
    def on_time_axis(self) -> bool:
        """Whether x is the recording's own time."""
        axis = self.figure.x_axis
        return (axis.label, axis.unit) == (TIME_AXIS.label, TIME_AXIS.unit)

    @property
    def reads_curves(self) -> bool:
        """Whether the cursor is a whole column, at which each curve has one value."""
        series = self.figure.series if isinstance(self.figure, Plot) else ()
        return bool(series) and not self._points and all(map(_is_function, series))

    @property
    def window(self) -> Scale | None:
        """The part of x that is shown, if not all."""
        return (
            self._x_scale.part(self._start, self._start + 1 / self.zoom) if self.zoom > 1 else None
        )

    def cell(self, picture: Picture) -> tuple[int, int]:
        """Return the cursor's column and row among the picture's cells of data."""
        column = cell_at((self.x - self._start) * self.zoom, picture.columns)
        return column, picture.rows - 1 - cell_at(self.y, picture.rows)

    def move(self, columns: int, rows: int, picture: Picture) -> None:
        """Move right and down by cells or, among points, in the order of x or of y."""
        if not self._points:
            self._put(self.x + columns / picture.columns / self.zoom, self.y - rows / picture.rows)
            return
        order = np.argsort(self._places[1 if rows else 0], kind="stable").tolist()
        self._pick(order[_within(order.index(self._picked) + columns - rows, len(order))])

    def point_at(self, column: int, row: int, picture: Picture) -> None:
        """Go to a cell, or to the point nearest to it."""
        x = self._start + (column + 0.5) / picture.columns / self.zoom
        y = 1 - (row + 0.5) / picture.rows
        if not self._points:
            self._put(x, y)
            return
        across = (self._places[0] - x) * picture.columns * self.zoom
        self._pick(int(np.hypot(across, (self._places[1] - y) * picture.rows * 2).argmin()))

    def magnify(self, factor: float) -> None:
        """Show less or more of x, around the cursor."""
        self.zoom = min(max(round(self.zoom * factor), 1), _MOST_ZOOM)
        self._centre()

    def readout(self, picture: Picture) -> list[str]:
        """Return the values at the cursor, each with its name and unit."""
        figure = self.figure
        x, y = float(self._x_scale.value(self.x)), float(self._y_scale.value(self.y))
        x_span = picture.x_scale.high - picture.x_scale.low
        place = [_reading(figure.x_axis, x, x_span / 10), _reading(figure.y_axis, y)]
        if self._points:
            scatter, index = self._points[self._picked]
            return [*place, scatter.labels[index] if scatter.labels else scatter.name]
        column, row = self.cell(picture)
        if isinstance(figure, Image) and picture.values is not None:
            halves = picture.values[::-1][2 * row : 2 * row + 2, column]
            return [*place, _reading(figure.level_axis, _strongest(halves, figure.level_axis))]
        if isinstance(figure, Plot) and self.reads_curves:
            edges = picture.x_scale.part(column / picture.columns, (column + 1) / picture.columns)
            values = [(each.name, _value_within(each, edges)) for each in figure.series]
            return [
                place[0],
                *(_reading(figure.y_axis, value, name=name) for name, value in values),
            ]
        return place

    def target(self) -> Target:
        """Return the time or the recording that the cursor points at."""
        time_s = float(self._x_scale.value(self.x)) if self.on_time_axis else None
        if not self._points:
            return Target(time_s)
        scatter, index = self._points[self._picked]
        if scatter.times_s is not None and not np.isnan(scatter.times_s[index]):
            time_s = float(scatter.times_s[index])
        return Target(time_s, scatter.labels[index] if scatter.labels else None)

    def _points_to_pick(self) -> tuple[list[tuple[Scatter, int]], np.ndarray]:
        """Return the points within the axes from left to right, and their shares of x and y."""
        series = self.figure.series if isinstance(self.figure, Plot) else ()
        found = [
            (x, y, each, index)
            for each in series
            if isinstance(each, Scatter)
            for index, (x, y) in enumerate(
                zip(self._x_scale.share(each.x), self._y_scale.share(each.y), strict=True)
            )
            if 0 <= x <= 1 and 0 <= y <= 1
        ]
        found.sort(key=lambda point: point[0])
        return [point[2:] for point in found], np.transpose([point[:2] for point in found])

    def _pick(self, number: int) -> None:
        self._picked = number
        self._put(*self._places[:, number])

    def _put(self, x: float, y: float) -> None:
        self.x, self.y = min(max(x, 0), 1), min(max(y, 0), 1)
        if not 0 <= (self.x - self._start) * self.zoom <= 1:
            self._centre()

    def _centre(self) -> None:
        self._start = min(max(self.x - 0.5 / self.zoom, 0), 1 - 1 / self.zoom)


def _within(index: int, count: int) -> int:
    return max(min(index, count - 1), 0)


def _rank(value: Cell) -> tuple[float, str]:
    return (np.inf, value.casefold()) if isinstance(value, str) else (value or 0, "")


def _is_function(series: Curve | Scatter) -> bool:
    known = series.x[~np.isnan(series.x)]
    return isinstance(series, Curve) and bool((np.diff(known) >= 0).all())


def _strongest(values: np.ndarray, axis: Axis) -> float:
    """Return the value that a cell shows: the loudest, or the one furthest from zero."""
    strengths = values if axis.unit.startswith("dB") else np.abs(values)
    return float(values[np.nan_to_num(strengths, nan=-np.inf).argmax()])


def _value_within(series: Curve | Scatter, edges: Scale) -> float:
    """Return a curve's value in a column: its extreme where it has several there."""
    x, y = series.x[~np.isnan(series.x)], series.y[~np.isnan(series.x)]
    inside = y[(edges.low <= x) & (x <= edges.high) & ~np.isnan(y)]
    if inside.size:
        return float(inside[np.abs(inside - np.nanmean(y)).argmax()])
    return float(np.interp(edges.value(0.5), x, y, np.nan, np.nan)) if x.size else np.nan


def _reading(axis: Axis, value: float, span: float | None = None, name: str = "") -> str:
    shown = "–" if np.isnan(value) else f"{format_number(value, span)} {axis.unit}"
    return f"{name or axis.label} {shown}".strip()
