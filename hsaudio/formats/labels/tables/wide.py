"""Sheets whose headings are the labels, and whose cells are times: a row per recording or beat."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.entries import Entry, Parsed, unmarked
from hsaudio.formats.labels.names import label_named
from hsaudio.formats.labels.tables.columns import Columns, role_and_unit
from hsaudio.formats.labels.tables.table import check_thousands
from hsaudio.formats.numbers import is_missing, number
from hsaudio.formats.sheets import Row

# A label, and what follows it: a role, a unit, or a number that tells repeated headings apart.
_HEADING = re.compile(r"(s[ _]?[1-4]|[a-z]+)(?![a-z0-9])(.*)", re.IGNORECASE)
_LABEL_LAST = re.compile(r"([a-z]+)[ _.-](s[1-4])", re.IGNORECASE)


@dataclass(frozen=True)
class Wide:
    """For each mark in a row its label and the columns of its start and its end."""

    marks: tuple[tuple[str, int, int], ...]
    columns: Columns
    width: int

    def parsed(self, rows: Sequence[Row]) -> Parsed:
        """Return an entry for each time, or raise FormatError."""
        times = {at for _, start, end in self.marks for at in (start, end)}
        if self.columns.time_unit != "s":
            check_thousands(
                cell for row in rows for at, cell in enumerate(row.cells) if at in times
            )
        entries = [entry for row in rows for entry in self._entries(row)]
        return Parsed(entries, self.columns.time_unit, self.columns.notes)

    def _entries(self, row: Row) -> Iterator[Entry]:
        place, at = f"line {row.line}", self.columns.index.get("recording", self.width)
        if len(row.cells) > self.width:
            raise FormatError(
                f"{place} has {len(row.cells)} cells, but the header names {self.width}"
            )
        recording, is_empty = "".join(row.cells[at : at + 1]), True
        for label, start_at, end_at in self.marks:
            if start_at >= len(row.cells):
                break
            start, end = (_time(place, "".join(row.cells[c : c + 1])) for c in (start_at, end_at))
            if start is not None:
                is_empty = False
                yield Entry(place, start, start if end is None else end, label, recording=recording)
        if is_empty and recording:
            yield unmarked(place, recording)


def from_header(cells: Sequence[str], below: Sequence[str]) -> Wide | None:
    """Return the layout, if at least two of a row's cells name labels and none is a number."""
    marks: list[tuple[str, int, int]] = []
    index, units, spare = {}, set(), {}
    for at, cell in enumerate(cells):
        label, role, unit = _split(cell)
        if label and role == "end" and marks and marks[-1][0] == label:
            marks[-1] = label, marks[-1][1], at
        elif label and role in ("start", "time"):
            marks.append((label, at, at))
        elif number(cell) is not None:
            return None
        elif role_and_unit(cell)[0] == "recording":
            index["recording"] = at
        elif cell:
            spare[at] = cell
        units |= {unit} if label and unit and role in ("start", "time", "end") else set()
    if len(cells) - len(spare) - len(index) - cells.count("") < 2 or not marks:
        return None
    # A first column of numbers counts the beats, unless each row holds many beats itself.
    has_many_beats = len({label for label, _, _ in marks}) < len(marks)
    if marks[0][1] > 0 and (has_many_beats or (below and number(below[0]) is None)):
        spare.pop(index.setdefault("recording", 0), None)
    return Wide(tuple(marks), Columns(index, frozenset(units), spare), len(cells))


def _split(heading: str) -> tuple[str | None, str | None, str | None]:
    """Return the label, role and unit in "S1", "S1.2", "s2_end_ms" or "onset S1"."""
    if last := _LABEL_LAST.fullmatch(heading):
        heading = f"{last[2]} {last[1]}"
    found = _HEADING.match(heading)
    if not found or not (label := label_named(found[1])) or label == "note":
        return None, None, None
    return label, *role_and_unit(re.sub(r"\d", "", found[2]) + " time")


def _time(place: str, cell: str) -> float | None:
    if (value := number(cell)) is None and not is_missing(cell):
        raise FormatError(f"{place}: a time must be a number, not {cell[:30]!r}")
    return value
