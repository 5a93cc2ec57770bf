"""Rows with a role for each column, and the entries that they give."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.entries import Entry, Parsed
from hsaudio.formats.labels.names import split_caption
from hsaudio.formats.labels.tables.columns import Columns
from hsaudio.formats.numbers import doubtful_thousands, is_missing, number
from hsaudio.formats.sheets import Row


@dataclass(frozen=True)
class Table:
    """The rows below the header, if there is one. `notes` say what was guessed.

    `files` has each row's recording by its line, where that stands in no column.
    """

    columns: Columns
    rows: list[Row]
    header: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    files: Mapping[int, str] = field(default_factory=dict)

    def cells(self, at: int) -> list[str]:
        """Return a column, with an empty cell for each row that stops short of it."""
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]

    def numbers(self, at: int) -> list[float]:
        """Return a column's numbers if every row has one there, or else none."""
        found = []
        for cell in self.cells(at):
            if (value := number(cell)) is None:
                return []
            found.append(value)
        return found

    def with_roles(self, **roles: int) -> Self:
        """Return the table with these roles and no others."""
        return replace(self, columns=replace(self.columns, index=roles))

    def with_column(self, role: str, cells: Iterable[str]) -> Self:
        """Return the table with a further column, which takes over a role."""
        at = max(len(self.header), *(len(row.cells) for row in self.rows))
        at = max(at, max(self.columns.index.values()) + 1)
        rows = [
            Row(row.line, (*row.cells, *[""] * (at - len(row.cells)), cell))
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        return replace(self, rows=rows).with_roles(**{**self.columns.index, role: at})

    def parsed(self) -> Parsed:
        """Return an entry for each row, or raise FormatError."""
        index, unit = self.columns.index, self.columns.time_unit
        if unit != "s":
            check_thousands(c for r in ("start", "end") if r in index for c in self.cells(index[r]))
        entries = [_entry(row, self.columns, self.files.get(row.line, "")) for row in self.rows]
        return Parsed(entries, unit, (*self.notes, *self.columns.notes))


def check_thousands(times: Iterable[str]) -> None:
    """Raise FormatError if a point or a comma in these cells could be read in two ways."""
    if cell := doubtful_thousands(list(dict.fromkeys(filter(None, times)))):
        raise FormatError(f"{cell} may hold decimals or thousands; save it with no thousands sign")


def _entry(row: Row, columns: Columns, file: str) -> Entry:
    cells = {role: row.cells[at] for role, at in columns.index.items() if at < len(row.cells)}
    numbers = {}
    for role in ("start", "end", "duration", "confidence"):
        cell = cells.get(role, "")
        if cell and (value := number(cell)) is not None:
            numbers[role] = value
        elif role == "end" and split_caption(cell)[0] and "name" not in cells:
            cells["name"] = cell  # a point among spans
        elif role == "start" or not is_missing(cell):
            raise FormatError(f"line {row.line}: the {role} must be a number, not {cell[:30]!r}")
    start = numbers["start"]
    return Entry(
        f"line {row.line}",
        start,
        numbers.get("end", start + numbers.get("duration", 0)),
        cells.get("name", ""),
        cells.get("text", ""),
        numbers.get("confidence"),
        cells.get("source", ""),
        cells.get("annotator", ""),
        file or cells.get("recording", ""),
    )
