"""The breaths of the ICBHI 2017 set: start, end, and a 0 or 1 each for crackles and wheezes."""

from dataclasses import replace

from hsaudio.formats.labels.tables.table import Table

_CAPTIONS = {
    (0, 0): "note: breath",
    (1, 0): "note: breath with crackles",
    (0, 1): "note: breath with wheezes",
    (1, 1): "note: breath with crackles and wheezes",
}
_NOTE = "read as ICBHI's breaths, a note for each: start, end, crackles, wheezes"


def read(table: Table) -> Table | None:
    """Return a note for each breath, if the rows are laid out so."""
    if table.header or any(len(row.cells) != 4 for row in table.rows) or not table.numbers(0):
        return None
    crackles, wheezes = table.numbers(2), table.numbers(3)
    if not (crackles and wheezes and {*crackles, *wheezes} <= {0, 1}):
        return None
    captions = (_CAPTIONS[int(a), int(b)] for a, b in zip(crackles, wheezes, strict=True))
    breaths = table.with_roles(start=0, end=1).with_column("name", captions)
    return replace(breaths, notes=(*table.notes, _NOTE))
