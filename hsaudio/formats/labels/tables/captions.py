"""Finding the labels in a table whose header does not say which column holds them."""

from dataclasses import replace

from hsaudio.formats.labels.names import is_known, split_caption
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import is_missing, number

_SET, _UNSET = {"1", "1.0", "1,0", "true", "yes"}, {"0", "0.0", "0,0", "false", "no", ""}
# Further columns than these are left out aloud, so that the work is bounded.
_MOST_SPARE_COLUMNS = 32


def with_captions(table: Table) -> Table:
    """Return the table with a column of names, taken from those for which it has no other use.

    Columns of known labels come first, as ELAN's tiers and Raven's own columns are. Failing those,
    a row is named by its words, and by the headings under which it has a 1.
    """
    columns = table.columns
    spare = {at: table.cells(at) for at in list(columns.spare)[:_MOST_SPARE_COLUMNS]}
    named = table.cells(columns.index["name"]) if "name" in columns.index else []
    if not table.rows or not spare or any(map(is_known, set(named))):
        return table
    labelled = [at for at, cells in spare.items() if _are_labels(cells)]
    if any(named):
        if not any(split_caption(c)[0] in ("S1", "S2") for at in labelled for c in set(spare[at])):
            return table
        left = columns.spare | {columns.index["name"]: table.header[columns.index["name"]]}
        table = replace(table, columns=replace(columns, spare=left))
    words = {at: _words(cells, columns.spare[at]) for at, cells in spare.items()}
    if len(spare) == 1 and not any(map(any, words.values())) and not _are_flags(*spare.values()):
        words = spare  # numbers, which may be the codes of states
    others = [
        at for at in spare if at not in labelled and (any(words[at]) or _are_flags(spare[at]))
    ]
    rows, names, used = [], [], set(labelled or others)
    for index, row in enumerate(table.rows):
        captions = [spare[at][index] for at in labelled if spare[at][index]]
        if not captions:
            said = [words[at][index] for at in others if words[at][index]]
            captions = said if said and all(map(is_known, said)) else [", ".join(said)]
        rows += [row] * len(captions)
        names += captions
    left = {at: heading for at, heading in table.columns.spare.items() if at not in used}
    table = replace(table, rows=rows, columns=replace(table.columns, spare=left))
    return table.with_column("name", names)


def _are_labels(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(map(is_known, filled)) > len(filled) / 2


def _are_flags(cells: list[str]) -> bool:
    return {cell.casefold() for cell in cells} <= _SET | _UNSET


def _words(cells: list[str], heading: str) -> list[str]:
    """Return what a column says of each row: its text, or its heading where a flag is set."""
    if _are_flags(cells):
        return [heading if cell.casefold() in _SET else "" for cell in cells]
    is_numeric = all(is_missing(cell) or number(cell) is not None for cell in cells)
    return [""] * len(cells) if is_numeric else cells
