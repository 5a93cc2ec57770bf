"""Raven's selection tables, which list a selection once for each view of it."""

from dataclasses import replace

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import number

_OWN_HEADINGS = ("selection", "view", "channel")
_FILE_HEADINGS = ("begin file", "begin path")


def read(table: Table) -> Table | None:
    """Return each selection once, timed from the start of its own file, if the table is Raven's."""
    headings = [heading.casefold() for heading in table.header]
    if "selection" not in headings or not table.numbers(headings.index("selection")):
        return None
    times = zip(
        table.numbers(headings.index("selection")),
        map(number, table.cells(_start(table))),
        strict=True,
    )
    file_at = next((headings.index(name) for name in _FILE_HEADINGS if name in headings), None)
    files = [""] * len(table.rows) if file_at is None else table.cells(file_at)
    rows = dict(reversed(list(zip(zip(times, files, strict=True), table.rows, strict=True))))
    spare = {
        at: heading
        for at, heading in table.columns.spare.items()
        if headings[at] not in _OWN_HEADINGS + _FILE_HEADINGS and not heading.endswith(")")
    }
    table = replace(table, rows=sorted(rows.values()), columns=replace(table.columns, spare=spare))
    if file_at is None or len(set(files)) < 2:
        return table
    return _by_file(table.with_roles(**table.columns.index | {"recording": file_at}), headings)


def _by_file(table: Table, headings: list[str]) -> Table:
    """In a sequence of files, Begin Time runs on from one to the next."""
    starts, ends = table.numbers(_start(table)), table.numbers(table.columns.index.get("end", 0))
    if "file offset (s)" not in headings or not starts or not ends:
        raise FormatError("a table of several files needs Begin Time, End Time and File Offset")
    roles = {role: at for role, at in table.columns.index.items() if role != "end"}
    table = table.with_roles(**roles | {"start": headings.index("file offset (s)")})
    return table.with_column("duration", (repr(b - a) for a, b in zip(starts, ends, strict=True)))


def _start(table: Table) -> int:
    return table.columns.index["start"]
