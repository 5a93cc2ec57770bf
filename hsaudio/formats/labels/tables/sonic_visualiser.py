"""Rows without a header that have further numbers after the time, as Sonic Visualiser's do.

Its regions are time, value, duration and label, and its notes have a level after the duration.
Its values are time, value and label, and its instants time and label, by default a number.
Its boxes, like other tools' rows with a score, begin with the start and the end.
Any label may be missing.
"""

import re
from itertools import count, pairwise
from operator import sub

from hsaudio.formats.labels.names import is_known
from hsaudio.formats.labels.tables.table import Table

_NANOSECONDS = re.compile(r"\d+[.,]\d{9}")
_COUNTER = re.compile(r"(\d{1,9})(?:[.,]([1-9]\d?))?")


def read(table: Table) -> Table | None:
    """Return the table with its roles, if its rows are laid out so."""
    if table.header or table.columns.index.get("end") != 1:
        return None
    label = next(at for at in count() if not table.numbers(at))
    labels = table.cells(label)
    if not any(labels):
        return _unlabelled(table, label)
    if label == 2 and all(map(is_known, labels)) and _are_values(table):
        return table.with_roles(start=0, name=label)
    if label < 3:
        return table.with_roles(start=0, name=label) if _second_is_no_time(table) else None
    if label == 4 and all(cell.isdecimal() for row in table.rows for cell in row.cells[:4]):
        return None  # these may be two times, each split at its decimal comma
    if _are_numbered_spans(table):
        return table.with_roles(start=1, end=2, name=label)
    if not _second_column_ends(table):
        return table.with_roles(start=0, duration=2, name=label)
    return table.with_roles(start=0, end=1, name=label) if any(map(is_known, labels)) else None


def _unlabelled(table: Table, width: int) -> Table | None:
    """Return rows of numbers alone, each named by its value."""
    if width == 2 and (_second_is_no_time(table) or _are_counted(table)):
        return table.with_roles(start=0, name=1)
    if width in (3, 4):
        are_brief = all(0 < duration < 1 for duration in table.numbers(2))
        if _second_is_no_time(table) or (are_brief and not _second_column_ends(table)):
            return table.with_roles(start=0, duration=2, name=1)
    is_box = width == 4 and _is_its_time(table.cells(0)) and _is_its_time(table.cells(1))
    return table.with_roles(start=0, end=1) if is_box else None


def _is_its_time(cells: list[str]) -> bool:
    """Sonic Visualiser writes every time with nine decimals, and no other number."""
    return len(cells) > 1 and all(map(_NANOSECONDS.fullmatch, cells))


def _second_is_no_time(table: Table) -> bool:
    return _is_its_time(table.cells(0)) and not any(map(_NANOSECONDS.fullmatch, table.cells(1)))


def _are_counted(table: Table) -> bool:
    """Tell whether the second column counts on, as 1, 2, 3 or 1.1, 1.2, 2.1, and ends no spans."""
    cells, lengths = table.cells(1), map(sub, table.numbers(1), table.numbers(0))
    if len({round(length, 3) for length in lengths}) == 1:
        return False
    found = [_COUNTER.fullmatch(cell) for cell in cells]
    counts = [(int(each[1]), int(each[2] or 0)) for each in found if each]
    return len(counts) == len(cells) > 3 and all(
        later in ((bar + 1, min(beat, 1)), (bar, beat and beat + 1))
        for (bar, beat), later in pairwise(counts)
    )


def _are_values(table: Table) -> bool:
    """Whole numbers that mostly lie before their row's time are neither ends nor durations."""
    pairs = list(zip(table.numbers(0), table.numbers(1), strict=True))
    is_coded = all(value.is_integer() for _, value in pairs)
    is_in_seconds = not all(time.is_integer() for time, _ in pairs)
    return (
        is_coded and is_in_seconds and sum(value < time for time, value in pairs) > len(pairs) / 2
    )


def _are_numbered_spans(table: Table) -> bool:
    """Tell a count of the rows, before a start and an end, from a time."""
    numbers, starts, ends = map(table.numbers, range(3))
    is_counted = table.cells(0)[0] in ("0", "1") and all(b - a == 1 for a, b in pairwise(numbers))
    is_in_order = all(a < b for a, b in pairwise(starts))
    are_spans = all(start <= end for start, end in zip(starts, ends, strict=True))
    return len(numbers) > 2 and is_counted and is_in_order and are_spans


def _second_column_ends(table: Table) -> bool:
    """An end lies after its start, and mostly before the next row is half over."""
    spans = sorted(zip(table.numbers(0), table.numbers(1), strict=True))
    backward = sum(end < start for start, end in spans)
    overrun = sum(end > start for (_, end), (start, _) in zip(spans, spans[2:], strict=False))
    is_coded = all(end.is_integer() and not start.is_integer() for start, end in spans)
    return not is_coded and backward + overrun < len(spans) / 3
