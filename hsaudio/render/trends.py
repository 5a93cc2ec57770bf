"""How a table's columns run from row to row."""

from rich.cells import cell_len
from rich.segment import Segment

from hsaudio.model import Cell, Column, Table
from hsaudio.render.cells import format_cell, heading
from hsaudio.render.dots import sparkline
from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.text import shortened

_GAP = 2
# In turn, so that the bars of neighbouring lines do not run together.
_SPARK_COLOURS = (Colour.BLUE, Colour.GREEN)


def trend_lines(table: Table, width: int, look: Look) -> list[Line]:
    """Return a sparkline, with its range, for each column that asks for one and has values."""
    trends = []
    for column in (column for column in table.columns if column.trend):
        values = [_as_shown(cell, column) for cell in table.column(column.name)]
        if len(known := [value for value in values if value is not None]) > 2:
            low, high = (format_cell(end, column, look) for end in (min(known), max(known)))
            name = shortened(heading(column, look), width // 3, look)
            trends.append((name, values, low if low == high else f"{low} to {high}"))
    name_width = max((cell_len(name) for name, _, _ in trends), default=0) + _GAP
    room = width - name_width - _GAP - max((len(extent) for _, _, extent in trends), default=0)
    muted = look.style(Colour.MUTED)
    return [
        [
            Segment(name + " " * (name_width - cell_len(name)), muted),
            Segment(sparkline(values, look, max(room, 1)), look.style(_SPARK_COLOURS[index % 2])),
            Segment(" " * _GAP + extent, muted),
        ]
        for index, (name, values, extent) in enumerate(trends)
    ]


def _as_shown(cell: Cell, column: Column) -> float | None:
    """Return a number rounded as the table shows it, so that a steady column draws level."""
    if cell is None or isinstance(cell, str):
        return None
    return cell if column.decimals is None else round(cell, column.decimals)
