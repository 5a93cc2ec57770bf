"""A table that scrolls under its headings and beside its first column, and sorts."""

from typing import ClassVar

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType

from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.tables import (
    Field,
    fields_of,
    fitted,
    heading_lines,
    row_lines,
    rule_line,
    span,
)
from hsaudio.tui.reports.cursors import TableCursor, Target
from hsaudio.tui.reports.views import PartView

_WHEEL_ROWS = 3


class TableView(PartView):
    """Only the rows on screen are drawn, so an hour of beats moves as fast as ten."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("s", "sort", "sort", id="report.sort")]

    def __init__(self, cursor: TableCursor, look: Look) -> None:
        super().__init__(cursor.table.title, look)
        self.cursor = cursor
        self._fields = fields_of(cursor.table, look)
        # The summary's names may have a field of their own, in front.
        self._lead = len(self._fields) - len(cursor.table.columns)
        self._fitted: dict[int, list[Field]] = {}
        self._top, self._first = 0, 1
        self._shown: list[int] = []
        self._positions: list[int | None] = []

    def wanted_height(self, width: int) -> int:
        fields, rows = self._fields_at(width), self.cursor.order[: self.app.size.height]
        lines = sum(len(row_lines(fields, row, self.look)) for row in rows)
        return 2 + len(heading_lines(fields, self.look)) + lines + len(self._summary(fields))

    def body(self, width: int, height: int) -> list[Line]:
        everything = self._fields_at(width)
        self._shown = self._columns_that_fit(everything, width)
        fields = [everything[index] for index in self._shown]
        # Headings keep their height as the columns scroll by.
        blank: list[Line] = [[]] * len(heading_lines(everything, self.look))
        headings = heading_lines(fields, self.look)
        head = [*blank[len(headings) :], *headings, self._rule(fields)]
        summary = self._summary(fields) if height > 2 * len(head) + 2 else []
        rows = self._rows_that_fit(fields, max(height - len(head) - len(summary), 1))
        self._positions = [*[None] * len(head), *(position for position, _ in rows)]
        return [*head, *(line for _, line in rows), *summary]

    def status(self) -> str:
        cursor, parts = self.cursor, [f"row {self.cursor.position + 1} of {len(self.cursor.order)}"]
        if beyond := len(self._fields) - 1 - self._shown[-1]:
            parts.append(f"{beyond} more →")
        if cursor.sorted_by is not None:
            direction = "highest" if cursor.falling else "lowest"
            parts.append(f"{direction} {self._fields[cursor.sorted_by + self._lead].heading} first")
        return " · ".join([*parts, *["* stands out"] * bool(cursor.table.flagged)])

    def target(self) -> Target:
        return self.cursor.target()

    def action_move(self, columns: int, rows: int) -> None:
        self.cursor.move(columns, rows)
        self.redraw()

    def action_sort(self) -> None:
        self.cursor.sort()
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        if not 0 < event.y <= len(self._positions):
            return
        fields = [self._fields_at(self.size.width)[index] for index in self._shown]
        passed = sum(span(fields[:count]) <= event.x for count in range(1, len(fields)))
        self.cursor.column = max(self._shown[passed] - self._lead, 0)
        if (position := self._positions[event.y - 1]) is None:
            self.cursor.sort()
        else:
            self.cursor.position = position
            if event.chain > 1:
                self.post_message(self.Picked())
        self.redraw()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, _WHEEL_ROWS)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, -_WHEEL_ROWS)

    def _wheel(self, event: events.MouseEvent, rows: int) -> None:
        before = self.cursor.position
        self.action_move(0, rows)
        if self.cursor.position != before:  # at either end, the page scrolls instead
            event.stop()

    def _fields_at(self, width: int) -> list[Field]:
        if width not in self._fitted:
            self._fitted[width] = fitted(self._fields, width)
        return self._fitted[width]

    def _columns_that_fit(self, fields: list[Field], width: int) -> list[int]:
        """Return the first column, then a run that holds the cursor's."""
        current = self.cursor.column + self._lead
        self._first = max(min(self._first, current), 1)
        while (
            self._first < current and span([fields[0], *fields[self._first : current + 1]]) > width
        ):
            self._first += 1
        shown = [0]
        for index in range(self._first, len(fields)):
            if index > current and span([fields[each] for each in (*shown, index)]) > width:
                break
            shown.append(index)
        return shown

    def _rows_that_fit(self, fields: list[Field], room: int) -> list[tuple[int, Line]]:
        """Return the lines of a run of rows that holds the cursor's, each with its position."""
        cursor = self.cursor
        self._top = min(max(self._top, cursor.position - room + 1), cursor.position)
        self._top = min(self._top, max(len(cursor.order) - room, 0))
        rows = [
            (position, self._lit(line) if position == cursor.position and self.has_focus else line)
            for position in range(self._top, min(self._top + room, len(cursor.order)))
            for line in row_lines(fields, cursor.order[position], self.look)
        ]
        end = sum(position <= cursor.position for position, _ in rows)
        return rows[max(end - room, 0) :][:room]

    def _lit(self, line: Line) -> Line:
        style = self.look.style(on=Colour.SELECTION, reverse=self.look is Look.ASCII)
        return list(Segment.apply_style(line, style))

    def _rule(self, fields: list[Field]) -> Line:
        """Return the line below the headings, which is heavy under the cursor's column."""
        if not self.has_focus:
            return rule_line(fields, self.look)
        at = self._shown.index(self.cursor.column + self._lead)
        ((text, faint, _),) = rule_line(fields, self.look)
        start, width = span(fields[:at]), fields[at].width
        heavy = Segment(self.look.pick("━", "=") * width, self.look.style(Colour.AMBER))
        return [Segment(text[:start], faint), heavy, Segment(text[start + width :], faint)]

    def _summary(self, fields: list[Field]) -> list[Line]:
        rows = range(len(self.cursor.order), len(fields[0].cells))
        lines = [line for row in rows for line in row_lines(fields, row, self.look)]
        return [rule_line(fields, self.look), *lines] if lines else []
