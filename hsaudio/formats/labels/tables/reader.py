"""Reading labels from rows of text: finding the delimiter, the header and the layout."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

from hsaudio.formats.files import FormatError, counted
from hsaudio.formats.labels import entries
from hsaudio.formats.labels.entries import Parsed, check_count
from hsaudio.formats.labels.names import split_caption
from hsaudio.formats.labels.tables import elan, icbhi, raven, sonic_visualiser, wide
from hsaudio.formats.labels.tables.captions import with_captions
from hsaudio.formats.labels.tables.columns import (
    Columns,
    from_content,
    from_header,
    is_row_of_units,
    role_and_unit,
)
from hsaudio.formats.labels.tables.file_names import names_a_file, with_file_names
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import number
from hsaudio.formats.sheets import (
    DELIMITERS,
    EMPTY_ROWS,
    SAMPLE_CHARACTERS,
    Row,
    split_rows,
    without_totals,
)

# Each returns None for a table that is not laid out in its way.
_LAYOUTS = (raven.read, icbhi.read, elan.read, sonic_visualiser.read)
_MOST_TITLE_ROWS = 50
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # not a spreadsheet's error value
_STATE_TABLE = re.compile(r"(?:(?:[0-9]++(?:\.[0-9]++)?\t){2}[0-4](?:\n|\Z))++")
_FREQUENCY_LINE = "\\"
# Where spaces separate the columns, neither of these may count as one.
_COMMENTED_HEADER = re.compile(r"\A[#%] ")
_SPACED_UNIT = re.compile(r" ([(\[](m?s|sec|seconds|samples)[)\]])")


def parse(text: str, delimiter: str | None = None) -> Parsed:
    """Return the entries of a table with any delimiter, with or without a header."""
    check_count(text.rstrip(EMPTY_ROWS).count("\n"), "rows")
    if _STATE_TABLE.fullmatch(text):  # data sets hold thousands, and there is nothing to guess
        return Table(Columns({"start": 0, "end": 1, "name": 2}), split_rows(text, "\t")).parsed()
    sample = text[:SAMPLE_CHARACTERS]
    delimiter = delimiter or max(
        (*DELIMITERS, " "), key=lambda sign: _legibility(_rows(sample, sign))
    )
    top = _rows(sample, delimiter)
    if _wide_layout(top):
        times = re.finditer(rf"\d\"?[{re.escape(delimiter)}\n]", text)
        check_count(sum(1 for _ in islice(times, entries.MOST_ENTRIES + 1)), "times")
    elif top and len(text) > len(sample):
        _layout(top)  # a large file that holds no labels is refused before it is split
    rows = [row for row in _rows(text, delimiter) if row.cells[0] != _FREQUENCY_LINE]
    frequency_lines = text.count(f"\n{_FREQUENCY_LINE}{delimiter}")
    parsed = _parse_rows(rows, delimiter)
    note = f"left out the frequency range of {counted(frequency_lines, 'label')}"
    return replace(parsed, notes=(*parsed.notes, note)) if frequency_lines else parsed


def is_timed_label(row: Row) -> bool:
    """Tell whether a row holds a known label and a number."""
    return _has_label(row) and any(number(cell) is not None for cell in row.cells)


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        text = _COMMENTED_HEADER.sub("", _SPACED_UNIT.sub(r"\1", text))
    return split_rows(text, delimiter)


def _parse_rows(rows: list[Row], delimiter: str) -> Parsed:
    if not rows:
        return Parsed([], notes=("the file is empty",))
    rows = elan.without_timecodes(_with_units_in_header(rows))
    if found := _wide_layout(rows):
        first, layout = found
        body, totals = without_totals(_body(rows, first, rows[first - 1].cells))
        parsed = layout.parsed(body)
        return replace(parsed, notes=(*_on_titles(rows[: first - 1]), *totals, *parsed.notes))
    first, columns, has_header = _layout(rows)
    header = rows[first - 1].cells if has_header else ()
    titles = _on_titles(rows[: first - has_header])
    table = Table(columns, _body(rows, first, header), header, titles)
    if header and columns.index.get("name") != 0:  # else "mean" may be a label
        body, totals = without_totals(table.rows)
        table = replace(table, rows=body, notes=(*titles, *totals))
    table = with_file_names(table, rows)
    if header:
        _check_widths(table.rows, len(header), delimiter)
    if table.rows and (known := next(filter(None, (read(table) for read in _LAYOUTS)), None)):
        table = known
    elif not header:
        table = replace(table, rows=[_with_one_caption(r, columns, delimiter) for r in table.rows])
    return with_captions(table).parsed()


def _body(rows: list[Row], first: int, header: tuple[str, ...]) -> list[Row]:
    return [row for row in rows[first:] if row.cells != header and not _COMMENT.match(row.cells[0])]


def _on_titles(rows: list[Row]) -> tuple[str, ...]:
    return tuple(f"skipped line {row.line} as a title" for row in rows if not names_a_file(row))


def _wide_layout(rows: list[Row]) -> tuple[int, wide.Wide] | None:
    """Return the index of the first row of times and their layout, if the headings are labels."""
    for index, (row, below) in enumerate(pairwise(rows[:_MOST_TITLE_ROWS]), 1):
        if is_timed_label(below):
            break
        layout = None if from_header(row.cells) else wide.from_header(row.cells, below.cells)
        if layout and not from_header(below.cells):
            return index, layout
    return None


def _with_units_in_header(rows: list[Row]) -> list[Row]:
    """Join a row that holds only units, as loggers write one, to the header above it."""
    for index, (above, row) in enumerate(pairwise(rows[:_MOST_TITLE_ROWS])):
        if is_row_of_units(row.cells) and from_header(above.cells):
            units = (f" {cell}" if role_and_unit(cell)[1] else "" for cell in row.cells)
            cells = tuple(map("".join, zip_longest(above.cells, units, fillvalue="")))
            return [*rows[:index], Row(above.line, cells), *rows[index + 2 :]]
    return rows


def _legibility(rows: list[Row]) -> tuple[int, int]:
    """Count what a way of splitting brings to light: times, known labels and a header.

    Lone numbers only break a tie, since 1,2 may be one number or two.
    """
    in_columns = sum(
        min(sum(number(cell) is not None for cell in row.cells), 2) + _has_label(row)
        for row in rows
        if len(row.cells) > 1
    ) + 3 * any(from_header(row.cells) for row in rows[:_MOST_TITLE_ROWS])
    return in_columns, 0 if in_columns else sum(number(row.cells[0]) is not None for row in rows)


def _layout(rows: list[Row]) -> tuple[int, Columns, bool]:
    """Return the index of the first row of labels, the columns, and whether a header gave them."""
    top = rows[:_MOST_TITLE_ROWS]
    shapes = [[number(cell) is not None for cell in row.cells] for row in top]
    headers = [
        (index + 1, columns, True)
        for index, row in enumerate(top)
        if not any(shapes[index]) and (columns := from_header(row.cells))
    ]
    # A title can look like a header, but no labels stand between it and the true one.
    for index, columns, _ in headers:
        if index == len(top) or any(shapes[index]):
            if sum(map(any, shapes[:index])) < 3:
                return index, columns, True
            break
    # A title can look like a point, as "2024 study" does, so spans and known labels count first.
    uses = Counter(tuple(shape[:2]) for shape in shapes)
    guesses = {index: found for index, shape in enumerate(shapes) if (found := from_content(shape))}
    if not guesses and (first := _first_bare_time(rows)) is not None:
        return first, Columns({"start": 0}), False
    if not guesses:
        raise FormatError("no labels found: expected rows of start, end and label")

    def likelihood(index: int) -> tuple[bool, bool, int]:
        is_span = "end" in guesses[index].index and len(shapes[index]) > 2
        return is_span, _has_label(top[index]), uses[tuple(shapes[index][:2])]

    likeliest = max(guesses, key=likelihood)
    columns = guesses[likeliest]
    first = _first_like(top, likeliest)
    if _are_coded_points(top[first:]):
        columns = Columns({"start": 0, "name": 1})
    return first, columns, False


def _first_bare_time(rows: list[Row]) -> int | None:
    """Return where a single column of times begins. Unlike a signal's samples, they only rise."""
    values = [number(row.cells[0]) if len(row.cells) == 1 else None for row in rows]
    first = next((index for index, value in enumerate(values) if value is not None), None)
    times = [value for value in values[first:] if value is not None]
    is_column = first is not None and len(times) == len(values) - first > 1
    return first if is_column and all(0 <= a < b for a, b in pairwise(times)) else None


def _has_label(row: Row) -> bool:
    return any(split_caption(cell)[0] for cell in row.cells)


def _first_like(rows: list[Row], index: int) -> int:
    """Return the first row that is no title, so that a mistyped label is reported, not skipped."""

    start = [number(cell) is not None for cell in rows[index].cells].index(True)

    def is_alike(row: Row) -> bool:
        has_time = any(number(cell) is not None for cell in row.cells[: start + 2])
        is_as_wide = len(row.cells) == len(rows[index].cells)
        return has_time and (_has_label(row) or is_as_wide)

    return next((at for at in range(index) if is_alike(rows[at])), index)


def _are_coded_points(rows: list[Row]) -> bool:
    return all(len(row.cells) == 2 and row.cells[1] in ("1", "2", "3", "4") for row in rows)


def _check_widths(rows: list[Row], width: int, delimiter: str) -> None:
    for row in rows:
        if len(row.cells) > width:
            hint = "; quote decimal commas, or use semicolons" if delimiter == "," else ""
            raise FormatError(
                f"line {row.line} has {len(row.cells)} cells, but the header names {width}{hint}"
            )


def _with_one_caption(row: Row, columns: Columns, delimiter: str) -> Row:
    """Join what follows the label, since a file without a header has no further columns."""
    if "text" not in columns.index:
        return row
    at = columns.index["name" if delimiter == " " else "text"]
    rest = row.cells[at:]
    if delimiter == "," and len(row.cells) > 4 and all(map(str.isdecimal, row.cells[:4])):
        raise FormatError(f"line {row.line}: commas separate both columns and decimals")
    return Row(row.line, (*row.cells[:at], " ".join(rest))) if len(rest) > 1 else row
