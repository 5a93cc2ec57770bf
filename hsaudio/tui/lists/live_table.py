"""A page of recordings that stays sorted and filtered while workers fill it in."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from textual.timer import Timer

from hsaudio.model import Cell, Column, HsaudioError, UsageError
from hsaudio.render.cells import heading
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.cells import Cells
from hsaudio.tui.lists.page import NO_MATCH, ListPage
from hsaudio.tui.lists.rows import Painted, RowList
from hsaudio.workspace.sessions.listing import entry_in
from hsaudio.workspace.workers.pool import default_workers
from hsaudio.workspace.worklist.filtering import admitted, columns_in
from hsaudio.workspace.worklist.ordering import Order, sorted_rows
from hsaudio.workspace.worklist.rows import Row, WorkList
from hsaudio.workspace.worklist.survey import Survey

# Ordering takes a few microseconds a row, and must leave nearly all the time to the keys.
_SHORTEST_PAUSE_S = 0.25
_PAUSE_PER_ROW_S = 1e-4
_RARER_WHEN_HIDDEN = 8


class LiveTable(ListPage[Row]):
    """The `Viewer` of a survey. Until the user moves it, the cursor is on the first row to do."""

    SEARCH_HINT = "(words, or such as review=new doubt>0.2, then enter)"

    def __init__(self, services: Services, work_list: WorkList, order: Order | None) -> None:
        super().__init__(services)
        self.work_list, self.order = work_list, order
        self.cells = Cells(work_list, services.look)
        self.survey = Survey(services.pool, work_list, self, default_workers())
        self.when_empty = ""
        self._placed_by: dict[Row, Cell] = {}
        self._is_stale = False
        self._pause: Timer | None = None
        self._told: set[str] = set()

    def arranged(self) -> None:
        """Follow a new arrangement, or the survey's progress."""
        raise NotImplementedError

    def paint(self, entry: Row, column: str) -> Painted:
        return self.cells.paint(entry, column)

    def about(self, entry: Row) -> Sequence[str]:
        return self.cells.about(entry, self.list.headings)

    def put_in_order(self) -> None:
        if self.list.selected:  # rows must not slip into it, or out
            self.list.repaint()
            self.arranged()
            return
        everything, line, column = self.work_list.rows.values(), self.search_line, self._sorted_by()
        try:
            rows = admitted(self.work_list, everything, line)
            when_empty = NO_MATCH if everything else self.when_empty
        except UsageError as error:
            rows, when_empty = [], str(error)
        is_reversed = bool(self.order and self.order.is_reversed)
        if column:
            rows = sorted_rows(rows, column, is_reversed=is_reversed)
        placed_by = {row: row.values.get(column.name) if column else None for row in rows}
        asked = [each.name for each in columns_in(self.work_list, line)]
        layout = self.cells.layout(column, is_reversed=is_reversed, asked=asked)
        self.show(rows, len(everything), layout, when_empty, self._cursor_among(rows, placed_by))
        self._placed_by = placed_by
        self.arranged()

    def read_states_now(self, paths: Iterable[Path]) -> None:
        """Show the new state of a few rows at once. A worker may first have to start."""
        library = self.services.workspace.library
        rows = [row for path in paths if (row := self.work_list.rows.get(path)) and row.is_read]
        for row in rows:
            with suppress(HsaudioError):  # the worker will tell
                row.entry = entry_in(row.path, library.sidecar(row.path))
                row.gather()
        self.cells.make_room_for(rows)

    def sort_by(self, name: str) -> None:
        """Sort by a column, or the other way round if the list is sorted by it already."""
        is_again = self.order == Order(name)
        self.order = Order(name, is_reversed=is_again)
        self.list.was_moved, self.list.selection_anchor = False, None
        self.put_in_order()

    def progress(self) -> list[str]:
        """Return what the heading says of the order and of the work under way."""
        column, total, left = (
            self._sorted_by(),
            len(self.work_list.rows),
            self.survey.left_to_measure,
        )
        facts = [f"by {heading(column)}"] if column else []
        if 0 < left <= total and not self.survey.is_reading:
            facts.append(f"measuring {100 * (total - left) // total}%")
        return facts

    def on_row_list_heading_clicked(self, event: RowList.HeadingClicked) -> None:
        self.sort_by(event.name)

    def on_input_changed(self) -> None:
        self.list.selection_anchor = None

    # What follows is the Viewer.

    def rows_in_view(self) -> Sequence[Row]:
        return self.list.in_view

    def rows_changed(self, rows: Sequence[Row]) -> None:
        if not self.is_running:  # it was left meanwhile
            return
        self.cells.make_room_for(rows)
        survey = self.survey
        has_reached_an_end = not survey.is_reading and not (rows and survey.left_to_measure)
        self._is_stale = True
        if has_reached_an_end or not self._pause:
            self._catch_up()
        elif not set(rows).isdisjoint(self.list.in_view):
            self.list.repaint()

    def start_work(self, name: str, work: Callable[[], Awaitable[None]]) -> None:
        self.run_worker(work, group=name)

    def tell_once(self, problem: str) -> None:
        if problem not in self._told:
            self._told.add(problem)
            self.services.tell(problem, "warning")

    def _catch_up(self) -> None:
        """Put the rows in order if any changed, and then not again for a while."""
        if self._pause:
            self._pause.stop()
        self._pause = None
        if self._is_stale:
            self._is_stale = False
            self.put_in_order()
            pause_s = _SHORTEST_PAUSE_S + _PAUSE_PER_ROW_S * len(self.work_list.rows)
            rarer = 1 if self.is_current else _RARER_WHEN_HIDDEN
            self._pause = self.set_timer(pause_s * rarer, self._catch_up)

    def _sorted_by(self) -> Column | None:
        if self.order is None:
            return None
        if column := self.work_list.column_called(self.order.column):
            self.order = self.order._replace(column=column.name)
        elif any(row.measurement and row.measurement.columns for row in self.shown) or (
            self.shown and all(row.measurement for row in self.shown)
        ):
            known = ", ".join(self.work_list.columns)
            self.tell_once(f"No column is called {self.order.column}; there are {known}.")
            self.order = None
        return column

    def _cursor_among(self, rows: list[Row], placed_by: dict[Row, Cell]) -> int:
        """Stay with the row, unless finishing it has sent it elsewhere: then go on to the next."""
        if not self.list.was_moved:
            return next((at for at, row in enumerate(rows) if not row.entry.is_finished), 0)
        for row in self.shown[self.list.cursor :]:
            if row in placed_by:
                has_left = self._placed_by.get(row) not in (None, placed_by[row])
                if not (has_left and row.entry.is_finished):
                    return rows.index(row)
        return self.list.cursor
