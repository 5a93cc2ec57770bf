"""The file that each row is about, where no heading names it: ELAN's export of several files.

ELAN ends each row with the name of its .eaf file, its path or both. Or it writes them, or the
media's addresses, as comments above each file's rows.
"""

import re
from dataclasses import replace

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import number
from hsaudio.formats.pairing import file_of_cell
from hsaudio.formats.sheets import Row

_ANNOTATION_FILE = re.compile(r".+\.eaf", re.IGNORECASE)
_MEDIA_LINE = re.compile(r"#(.+) -- offset: -?\d+")


def names_a_file(row: Row) -> bool:
    """Tell whether a row is a comment that names the file of the rows below it."""
    first = row.cells[0]
    is_comment = first.startswith("#") and len(row.cells) == 1
    return is_comment and bool(_ANNOTATION_FILE.fullmatch(first) or _MEDIA_LINE.fullmatch(first))


def with_file_names(table: Table, all_rows: list[Row]) -> Table:
    """Return the table with its rows' files, and without the cells that named them."""
    files = {row.line: row.cells[-1] for row in table.rows if _ends_in_a_file(row, table)}
    if len(files) <= len(table.rows) / 2:
        return replace(table, files=_from_comments(all_rows))
    rows = [_without_files(row) if row.line in files else row for row in table.rows]
    width = min(len(row.cells) for row in table.rows if row.line in files) - 1
    spare = {at: heading for at, heading in table.columns.spare.items() if at < width}
    return replace(table, rows=rows, columns=replace(table.columns, spare=spare), files=files)


def _ends_in_a_file(row: Row, table: Table) -> bool:
    *others, last = row.cells
    if _ANNOTATION_FILE.fullmatch(last):
        return bool(others)
    # A row's only text is its label, as when Audacity names the clips that it has joined.
    return (
        not table.header
        and "." in last
        and is_audio_name(file_of_cell(last))
        and any(cell and number(cell) is None for cell in others)
    )


def _without_files(row: Row) -> Row:
    *cells, _ = row.cells
    while cells[1:] and (not cells[-1] or _ANNOTATION_FILE.fullmatch(cells[-1])):
        cells.pop()
    return Row(row.line, tuple(cells))


def _from_comments(rows: list[Row]) -> dict[int, str]:
    files: dict[int, str] = {}
    name, is_new = "", True
    for row in rows:
        if not names_a_file(row):
            files[row.line], is_new = name, True
            continue
        media = _MEDIA_LINE.fullmatch(row.cells[0])
        if is_new or not media:  # the annotation file comes first, and outranks its media
            name, is_new = media[1] if media else row.cells[0][1:], False
    return files if name else {}
