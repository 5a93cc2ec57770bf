"""Raven's selection tables, which list a selection once for each view of it.

Where several files were opened as one sequence, Begin Time runs on from each to the next. File
Offset, or else Beg File Samp, counts from the start of the selection's own file.
"""

import re
from dataclasses import replace

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import number
from hsaudio.formats.sheets import Row

_OWN_HEADINGS = ("selection", "view", "channel", "end file", "end path")
_FILE_HEADINGS = ("begin path", "begin file")
_OFFSET = "file offset"
_SAMPLES = ("beg file samp", "end file samp")
# Begin Time and File Offset are rounded on their own.
_ROUNDING_S = 0.01


def read(table: Table) -> Table | None:
    """Return each selection once, timed from the start of its own file, if the table is Raven's."""
    at = {_bare(heading): column for column, heading in enumerate(table.header)}
    selections = table.numbers(at["selection"]) if "selection" in at else []
    if not selections and _OFFSET not in at:
        return None
    file_at = next((at[heading] for heading in _FILE_HEADINGS if heading in at), None)
    if selections:
        table = replace(table, rows=_each_once(table, selections, file_at))
    spare = {
        column: heading
        for column, heading in table.columns.spare.items()
        if _bare(heading) not in _OWN_HEADINGS + _FILE_HEADINGS and not heading.endswith(")")
    }
    table = replace(table, columns=replace(table.columns, spare=spare))
    if file_at is not None:
        table = table.with_roles(**table.columns.index | {"recording": file_at})
    if _OFFSET in at:
        return _by_offset(table, at)
    if all(heading in at for heading in _SAMPLES):
        roles = table.columns.index | {"start": at[_SAMPLES[0]], "end": at[_SAMPLES[1]]}
        return replace(
            table, columns=replace(table.columns, index=roles, units=frozenset({"samples"}))
        )
    if file_at is not None and len(set(table.cells(file_at))) > 1:
        raise FormatError("a table of several files needs the measurement File Offset")
    return table


def _bare(heading: str) -> str:
    """Return a heading without its unit, which is always the same in Raven."""
    words = re.findall(r"[^\W_]+", heading.casefold())
    return " ".join(word for word in words if word not in ("s", "samples"))


def _each_once(table: Table, selections: list[float], file_at: int | None) -> list[Row]:
    """Keep the fullest of a selection's rows: not every view has every measurement."""
    starts = map(number, table.cells(table.columns.index["start"]))
    files = [""] * len(table.rows) if file_at is None else table.cells(file_at)
    fullest: dict[object, Row] = {}
    for key, row in zip(zip(selections, starts, files, strict=True), table.rows, strict=True):
        fullest[key] = max(fullest.get(key, row), row, key=lambda r: sum(map(bool, r.cells)))
    return sorted(fullest.values())


def _by_offset(table: Table, at: dict[str, int]) -> Table:
    index = table.columns.index
    begins, offsets = table.numbers(index["start"]), table.numbers(at[_OFFSET])
    if not begins or not offsets:
        raise FormatError("Begin Time and File Offset must be numbers in every row")
    shifts = [begin - offset for begin, offset in zip(begins, offsets, strict=True)]
    if max(map(abs, shifts)) < _ROUNDING_S:
        return table
    if "recording" not in index and max(shifts) - min(shifts) > _ROUNDING_S:
        raise FormatError("its selections lie in several files; add the measurement Begin File")
    timed = table.with_roles(**index | {"start": at[_OFFSET]})
    if "end" not in index:
        return timed
    if not (ends := table.numbers(index["end"])):
        raise FormatError("End Time must be a number in every row")
    return timed.with_column("end", (f"{b - s:.9f}" for b, s in zip(ends, shifts, strict=True)))
