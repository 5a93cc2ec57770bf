"""The stretch of a recording that is on screen, with the cursor and the selection."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from hsaudio.model import Floats
from hsaudio.model.spans import Span

_MILLISECONDS_PER_COLUMN = (0.25, 0.5, 1, 2, 5, 10, 15, 25, 40, 50, 100, 200, 500)
_ZOOMS_S = (*(ms / 1000 for ms in _MILLISECONDS_PER_COLUMN), *(2.0**power for power in range(12)))
_FIRST_WINDOW_S = 3.5
_MARGIN = 0.1


@dataclass(frozen=True)
class View:
    """Columns lie on a fixed grid from time 0, so that a picture does not shimmer as it pans."""

    duration_s: float
    columns: int
    zoom_s: float | None = None  # seconds per column; None suits the width
    first_column: int = 0
    cursor_s: float = 0.0
    selection: Span | None = None
    anchor_s: float | None = None  # while it is set, the selection runs from here to the cursor

    @cached_property
    def column_s(self) -> float:
        usual_s = next(zoom_s for zoom_s in _ZOOMS_S if zoom_s * self.columns >= _FIRST_WINDOW_S)
        return min(self.zoom_s or usual_s, self.duration_s / self.columns)

    @property
    def start_s(self) -> float:
        return self.first_column * self.column_s

    @property
    def end_s(self) -> float:
        return (self.first_column + self.columns) * self.column_s

    @property
    def nudge_s(self) -> float:
        """The finer step that suits this zoom: 10, 5, 2 or 1 ms."""
        return next((s for s in (0.01, 0.005, 0.002) if s <= self.column_s / 4), 0.001)

    def column_of(self, time_s: float) -> int:
        """Return the column that holds a time; it may lie off screen."""
        return min(math.floor(time_s / self.column_s + 1e-6), self._last_column) - self.first_column

    def columns_of(self, start_s: float, end_s: float) -> slice:
        """Return the columns on screen that a span touches."""
        first = self.column_of(start_s)
        last = max(self.column_of(end_s - 1e-4 * self.column_s), first)
        return slice(min(max(first, 0), self.columns), min(max(last + 1, 0), self.columns))

    def time_at(self, column: int) -> float:
        """Return the time in the middle of a column."""
        return self._within((self.first_column + column + 0.5) * self.column_s)

    def edges_s(self, per_column: int) -> Floats:
        """Return the borders of the columns, each cut into so many parts."""
        return np.linspace(self.start_s, self.end_s, self.columns * per_column + 1)

    def at(self, time_s: float) -> Self:
        """Return the view with the cursor at a time, turning the page if that is off screen."""
        view = replace(self, cursor_s=self._within(time_s))
        if self.anchor_s is not None:
            view = view.selecting(self.anchor_s, view.cursor_s)
        column = view.column_of(view.cursor_s)
        if 0 <= column < self.columns:
            return view
        is_next_page = self.columns <= column < 1.25 * self.columns
        is_last_page = -0.25 * self.columns <= column < 0
        return view._with_cursor_at(
            _MARGIN if is_next_page else 1 - _MARGIN if is_last_page else 0.5
        )

    def selecting(self, one_s: float, other_s: float) -> Self:
        """Return the view with the span between two times selected, if they differ."""
        span = min(one_s, other_s), max(one_s, other_s)
        return replace(self, selection=span if one_s != other_s else None)

    def unselected(self) -> Self:
        """Return the view without a selection."""
        return replace(self, selection=None, anchor_s=None)

    def panned(self, pages: float) -> Self:
        """Return the view moved by a share of its width, the cursor with it."""
        by_columns = round(pages * self.columns)
        view = self._from_column(self.first_column + by_columns)
        return view.at(self.cursor_s + by_columns * self.column_s)

    def zoomed(self, *, closer: bool) -> Self:
        """Return the view one step closer or further, the cursor staying where it is."""
        if closer:
            zoom_s = max((s for s in _ZOOMS_S if s < 0.7 * self.column_s), default=_ZOOMS_S[0])
        else:
            zoom_s = min((s for s in _ZOOMS_S if s > 1.4 * self.column_s), default=_ZOOMS_S[-1])
        share = (self.column_of(self.cursor_s) + 0.5) / self.columns
        return replace(self, zoom_s=zoom_s)._with_cursor_at(share)

    def showing(self, start_s: float, end_s: float) -> Self:
        """Return the closest view that holds a span, with the cursor in it."""
        zoom_s = max(1.1 * (end_s - start_s) / self.columns, _ZOOMS_S[0])
        view = replace(self, zoom_s=zoom_s, cursor_s=(start_s + end_s) / 2)._with_cursor_at(0.5)
        return view.at(min(max(self.cursor_s, start_s), end_s))

    def resized(self, columns: int) -> Self:
        """Return the view for another width."""
        if columns == self.columns:
            return self
        return replace(self, columns=max(columns, 1))._with_cursor_at(0.5)

    @property
    def _last_column(self) -> int:
        return math.ceil(self.duration_s / self.column_s - 1e-6) - 1

    def _within(self, time_s: float) -> float:
        return min(max(round(time_s, 6), 0.0), self.duration_s)

    def _with_cursor_at(self, share: float) -> Self:
        cursor_column = self.first_column + self.column_of(self.cursor_s)
        return self._from_column(cursor_column - min(int(share * self.columns), self.columns - 1))

    def _from_column(self, first: int) -> Self:
        return replace(self, first_column=max(min(first, self._last_column + 1 - self.columns), 0))
