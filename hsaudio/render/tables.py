"""Tables as lines of text that stay readable in a narrow terminal.

Headings wrap first. A table that is still too wide is turned on its side if it has few rows, or
else continues below in further blocks, each led by the first column again.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Cell, Table
from hsaudio.render.cells import FLAG, RECORDING, format_cell, heading
from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.text import plain, wrapped
from hsaudio.render.trends import trend_lines

_GAP = 2
_MOST_HEADING_LINES = 3
_MOST_ROWS_TO_TURN = 3
_LEAST_TEXT_WIDTH = 16
_LEAST_FOLD_ROWS = 10


@dataclass(frozen=True)
class Field:
    """One column as text. `cells` holds the rows, then the summary's rows."""

    heading: str
    cells: Sequence[str]
    numeric: bool
    flagged: frozenset[int] = frozenset()
    width: int = 0

    @property
    def widest_cell(self) -> int:
        return max(map(cell_len, self.cells), default=1)

    def narrowed(self, heading_lines: int, most: int) -> "Field":
        """Return the field at the least width that keeps its heading within so many lines."""
        width = max([self.widest_cell, *map(cell_len, self.heading.split())])
        while len(wrapped(self.heading, width)) > heading_lines:
            width += 1
        return replace(self, width=min(width, most))


def fields_of(table: Table, look: Look) -> list[Field]:
    """Return the table's columns as text. The names of its summary rows stand in the first."""
    fields = []
    summary = {name: row for name, row in table.summary.items() if set(row) != {None}}
    for index, column in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        sums = [row[index] for row in summary.values()]
        shown = _without_shared_folder(values) if column.name == RECORDING else values
        cells = [format_cell(value, column, look) for value in shown]
        cells += ["" if value is None else format_cell(value, column, look) for value in sums]
        flagged = frozenset(row for row, name in table.flagged if name == column.name)
        numeric = not any(isinstance(value, str) for value in values)
        fields.append(Field(heading(column, look), cells, numeric, flagged))
    if summary and fields:
        names, count = [plain(name, look) for name in summary], len(table.rows)
        if any(fields[0].cells[count:]):
            fields.insert(0, Field("", [""] * count + names, numeric=False))
        else:
            fields[0] = replace(fields[0], cells=[*fields[0].cells[:count], *names])
    return fields


def fitted(fields: Sequence[Field], width: int) -> list[Field]:
    """Return the fields with their widths set: on one line if they fit, else as narrow as reads."""
    most = max(width - _GAP, 2)
    for heading_lines in range(1, _MOST_HEADING_LINES + 1):
        narrowed = [field.narrowed(heading_lines, most) for field in fields]
        if (excess := span(narrowed) - width) <= 0:
            return narrowed
    # Sentences can wrap; numbers cannot.
    texts = [field for field in narrowed if not field.numeric]
    if (widest := max(texts, key=lambda field: field.width, default=None)) is None:
        return narrowed
    room = widest.width - excess
    room = room if room >= _LEAST_TEXT_WIDTH else min(widest.width, max(most // 2, 2))
    return [replace(field, width=room) if field is widest else field for field in narrowed]


def span(fields: Sequence[Field]) -> int:
    """Return how many cells wide fields are, side by side."""
    return sum(field.width + _GAP for field in fields)


def _turned(fields: Sequence[Field]) -> list[Field]:
    """Return the fields on their side: the headings down the left, and a column for each row."""
    named = len(fields[0].cells) > 1
    measures = fields[1:] if named else fields
    names = Field(fields[0].heading if named else "", [f.heading for f in measures], numeric=False)
    return [names] + [
        Field(
            fields[0].cells[row] if named else "",
            [field.cells[row] for field in measures],
            numeric=all(field.numeric or len(field.cells[row]) <= 16 for field in measures),
            flagged=frozenset(at for at, field in enumerate(measures) if row in field.flagged),
        )
        for row in range(len(fields[0].cells))
    ]


def _reads_better_turned(table: Table, fields: Sequence[Field], width: int) -> bool:
    """Return whether the table has few rows and too many columns for one line of headings."""
    if not 0 < len(table.rows) <= _MOST_ROWS_TO_TURN or len(fields) < 3:
        return False
    is_prose = len(table.rows) > 1 and not any(field.numeric for field in fields)
    if is_prose and span(fitted(fields, width)) <= width:
        return False  # its sentences can wrap
    heading_lines = 1 if len(table.rows) == 1 else _MOST_HEADING_LINES
    return span([field.narrowed(heading_lines, width) for field in fields]) > width


def heading_lines(fields: Sequence[Field], look: Look) -> list[Line]:
    """Return the wrapped headings, ending level with each other; none if there are no headings."""
    if not any(field.heading for field in fields):
        return []
    pieces = [wrapped(field.heading, field.width)[::-1] for field in fields]
    style = look.style(Colour.BLUE, bold=True)
    return [
        [_cell(field, text, style) for field, text in zip(fields, texts, strict=True)]
        for texts in zip_longest(*pieces, fillvalue="")
    ][::-1]


def row_lines(fields: Sequence[Field], row: int, look: Look) -> list[Line]:
    """Return one row: a line, or several where its text wraps."""
    pieces = [wrapped(field.cells[row], field.width) for field in fields]
    flag = look.style(Colour.YELLOW, bold=True)
    return [
        [
            _cell(field, text, flag, FLAG) if row in field.flagged and text else _cell(field, text)
            for field, text in zip(fields, texts, strict=True)
        ]
        for texts in zip_longest(*pieces, fillvalue="")
    ]


def rule_line(fields: Sequence[Field], look: Look) -> Line:
    """Return a line across the fields."""
    return [Segment(look.pick("─", "-") * (span(fields) - 1), look.style(Colour.FAINT))]


def table_lines(table: Table, width: int, look: Look) -> Iterator[Line]:
    """Yield the table in at most `width` cells, then what its flags mean and its trends."""
    fields, row_count = fields_of(table, look), len(table.rows)
    if _reads_better_turned(table, fields, width):
        fields = _folded(_turned(fields), width)
        row_count = len(fields[0].cells)
    for number, block in enumerate(_blocks(fitted(fields, width), width)):
        if number:
            yield []
        if headings := heading_lines(block, look):
            yield from (*headings, rule_line(block, look))
        for row in range(len(block[0].cells)):
            if row == row_count > 0:
                yield rule_line(block, look)
            yield from row_lines(block, row, look)
    if not table.rows:
        yield [Segment("no rows", look.style(Colour.MUTED))]
    if table.flagged:
        yield [Segment(f"{FLAG} stands out", look.style(Colour.YELLOW))]
    if trends := trend_lines(table, width, look):
        yield from ([], *trends)


def _without_shared_folder(names: list[Cell]) -> list[Cell]:
    """Return paths from where they start to differ."""
    folders = [name.split(os.sep)[:-1] for name in names if isinstance(name, str)]  # noqa: PTH206
    shared = takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False))
    start = sum(len(parts[0]) + 1 for parts in shared)
    return [name[start:] if isinstance(name, str) else name for name in names]


def _folded(fields: list[Field], width: int) -> list[Field]:
    """Return a long list of names and values in as many columns as fit, like a newspaper's."""
    pair_width = span([field.narrowed(1, width) for field in fields]) + _GAP
    length = len(fields[0].cells)
    count = min(width // pair_width, -(-length // _LEAST_FOLD_ROWS))
    if len(fields) != 2 or count < 2:
        return fields
    rows = -(-length // count)
    return [
        replace(
            field,
            cells=[*(indent + cell for cell in field.cells[first : first + rows]), *[""] * rows][
                :rows
            ],
            flagged=frozenset(row - first for row in field.flagged),
        )
        for first in range(0, length, rows)
        for field, indent in zip(fields, (" " * _GAP * bool(first), ""), strict=True)
    ]


def _blocks(fields: list[Field], width: int) -> Iterator[list[Field]]:
    """Yield as few blocks as fit the width, about equally wide, each led by the first field."""
    if span(fields) <= width:
        yield from [fields] if fields else []
        return
    lead = fields[:1] if span(fields[:1]) <= width // 2 + _GAP else []
    rest, room = fields[len(lead) :], width - span(lead)
    fewest = len(_packed(rest, room))
    even = next(
        blocks
        for limit in range(min(span(rest) // fewest, room), room + 1)
        if len(blocks := _packed(rest, limit)) == fewest
    )
    for block in even:
        yield lead + block if span(block) <= room else block


def _packed(fields: list[Field], room: int) -> list[list[Field]]:
    blocks: list[list[Field]] = [[]]
    for field in fields:
        if blocks[-1] and span([*blocks[-1], field]) > room:
            blocks.append([])
        blocks[-1].append(field)
    return blocks


def _cell(field: Field, text: str, style: Style | None = None, flag: str = "") -> Segment:
    padding = " " * (field.width - cell_len(text))
    after = flag.ljust(_GAP)
    return Segment(padding + text + after if field.numeric else text + after + padding, style)
