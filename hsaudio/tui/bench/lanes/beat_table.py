"""A row for each beat, which follows the cursor."""

from bisect import bisect_left
from collections.abc import Sequence

from rich.cells import cell_len
from rich.segment import Segment

from hsaudio.model import Cell, Table
from hsaudio.render.cells import FLAG, format_cell, heading
from hsaudio.render.look import Colour, Line, Look
from hsaudio.tui.bench.commands.catalogue import run_command
from hsaudio.tui.bench.lanes.advice import advice
from hsaudio.tui.bench.lanes.lane import Lane
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document

_LEAST_WIDTH = 3


class BeatTable(Lane):
    """Shows the columns that fit, and pages rather than scrolls. A click goes to a row's beat."""

    SHARE, LEAST_HEIGHT = 5, 4

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._shown = range(0)
        self._table: Table | None = None
        self._drawn_for: object = None
        self._lines: list[Line] = []

    def is_needed(self, document: Document | None) -> bool:
        return not self.bench.hearing.is_split  # two versions need its room

    def draw(self, document: Document) -> list[Line]:
        table, look = document.beat_table, self.look
        if table is None or not table.rows:
            self._shown = range(0)
            return [[], *advice(self.bench, document)] if table else []
        summary = list(table.summary.items())[: 1 if self.size.height < 8 else None]
        per_page = max(self.size.height - 1 - len(summary), 1)
        nearest, is_current = _row_at_cursor(table, document)
        if nearest not in self._shown or len(self._shown) != per_page:
            first = max(min(nearest // per_page * per_page, len(table.rows) - per_page), 0)
            self._shown = range(first, first + per_page)
        drawn_for = (self._shown, is_current and nearest + 1, self.size)
        if table is self._table and drawn_for == self._drawn_for:
            return self._lines
        self._table, self._drawn_for = table, drawn_for
        widths = _widths(table, self._shown, self.size.width, look)
        headings = [heading(column, look) for column in table.columns]
        lines = [[Segment(" " + _joined(headings, widths), look.style(Colour.BLUE, bold=True))]]
        lines += [
            self._row(table, index, widths, is_current and index == nearest)
            for index in self._shown[: len(table.rows)]
        ]
        for name, row in summary:
            pairs = zip(row[1:], _texts(table, row, look)[1:], strict=True)
            texts = [name, *("" if cell is None else text for cell, text in pairs)]
            lines.append([Segment(" " + _joined(texts, widths), look.style(Colour.MUTED))])
        self._lines = lines
        return lines

    def _row(self, table: Table, index: int, widths: list[int], is_current: bool) -> Line:
        look = self.look
        ground = Colour.SELECTION if is_current else None
        line = [
            Segment(look.pick("▸", ">") if is_current else " ", look.style(Colour.TEXT, ground))
        ]
        cells = zip(table.columns, _texts(table, table.rows[index], look), widths, strict=False)
        for column, text, width in cells:
            flag = FLAG * ((index, column.name) in table.flagged)
            style = look.style(Colour.YELLOW if flag else Colour.TEXT, ground)
            line.append(Segment(f"{text:>{width}}{flag:2}", style))
        return list(Segment.simplify(line))

    def press(self, document: Document, x: int, y: int) -> None:
        table = document.beat_table
        if table and 0 < y <= len(self._shown) and self._shown[y - 1] < len(table.times_s):
            self.bench.go_to(table.times_s[self._shown[y - 1]])

    def scroll(self, *, up: bool) -> None:
        run_command(self.bench, "previous_beat" if up else "next_beat")


def _row_at_cursor(table: Table, document: Document) -> tuple[int, bool]:
    beat = document.beat_at_cursor
    index = bisect_left(table.times_s, beat.start_s if beat else document.view.cursor_s)
    return min(index, len(table.rows) - 1), beat is not None


def _texts(table: Table, row: Sequence[Cell], look: Look) -> list[str]:
    return [
        format_cell(cell, column, look) for cell, column in zip(row, table.columns, strict=True)
    ]


def _widths(table: Table, shown: range, room: int, look: Look) -> list[int]:
    """Return the widths of the leading columns that fit."""
    widths: list[int] = []
    rows = (
        _texts(table, row, look) for row in (*table.rows[shown.start : shown.stop], table.rows[-1])
    )
    for column, *texts in zip(table.columns, *rows, strict=True):
        least = _LEAST_WIDTH if widths else max(map(len, table.summary), default=0)
        width = max(cell_len(heading(column, look)), *map(len, texts), least)
        if 1 + sum(widths) + 2 * len(widths) + width > room:
            break
        widths.append(width)
    return widths


def _joined(texts: Sequence[str], widths: Sequence[int]) -> str:
    return "".join(f"{text:>{width}}  " for text, width in zip(texts, widths, strict=False))
