"""Reading labels from rows of text: state tables, CSV and Audacity's label tracks alike."""

import re
from itertools import pairwise, zip_longest

from hsaudio.formats.files import FormatError, counted
from hsaudio.formats.labels.columns import Columns, from_content, from_header, is_row_of_units
from hsaudio.formats.labels.entries import Entry, Parsed, check_count
from hsaudio.formats.labels.names import split_caption
from hsaudio.formats.labels.numbers import doubtful_thousands, number
from hsaudio.formats.sheets import DELIMITERS, SAMPLE_CHARACTERS, Row, split_rows

_MOST_TITLE_ROWS = 50
_EMPTY_ROWS = "".join(DELIMITERS) + " \n"  # a spreadsheet may save a million of them at the end
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # not a spreadsheet's error value
_FREQUENCY_LINE = "\\"
# Where spaces separate the columns, neither of these may count as one.
_COMMENTED_HEADER = re.compile(r"\A[#%] ")
_SPACED_UNIT = re.compile(r" ([(\[](m?s|sec|seconds|samples)[)\]])")


def parse(text: str) -> Parsed:
    """Return the entries of a table with any delimiter, with or without a header."""
    check_count(text.rstrip(_EMPTY_ROWS).count("\n"), "rows")
    sample = text[:SAMPLE_CHARACTERS]
    delimiter = max((*DELIMITERS, " "), key=lambda sign: _legibility(_rows(sample, sign)))
    if len(text) > len(sample) and (top := _rows(sample, delimiter)):
        _layout(top)  # a large file that holds no labels is refused before it is split
    rows = [row for row in _rows(text, delimiter) if row.cells[0] != _FREQUENCY_LINE]
    frequency_lines = text.count(f"\n{_FREQUENCY_LINE}{delimiter}")
    parsed = _parse_rows(rows, delimiter)
    if not frequency_lines:
        return parsed
    note = f"left out the frequency range of {counted(frequency_lines, 'label')}"
    return Parsed(parsed.entries, parsed.time_unit, (*parsed.notes, note))


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        text = _COMMENTED_HEADER.sub("", _SPACED_UNIT.sub(r"\1", text))
    return split_rows(text, delimiter)


def _parse_rows(rows: list[Row], delimiter: str) -> Parsed:
    if not rows:
        return Parsed([], notes=("the file is empty",))
    rows = _with_units_in_header(rows)
    first, columns, has_header = _layout(rows)
    header = rows[first - 1].cells if has_header else None
    body = [row for row in rows[first:] if row.cells != header and not _COMMENT.match(row.cells[0])]
    notes = [f"skipped line {row.line} as a title" for row in rows[: first - has_header]]
    notes += columns.notes
    times = _cells_under(body, columns, "start", "end")
    if columns.time_unit != "s" and (cell := doubtful_thousands(times)):
        raise FormatError(f"{cell} may hold decimals or thousands; save it with no thousands sign")
    if header:
        _check_widths(body, len(header), delimiter)
    else:
        body = [_with_one_caption(row, columns, delimiter) for row in body]
    return Parsed([_entry(row, columns) for row in body], columns.time_unit, tuple(notes))


def _with_units_in_header(rows: list[Row]) -> list[Row]:
    """Join a row that holds only units, as loggers write one, to the header above it."""
    for index, (above, row) in enumerate(pairwise(rows[:_MOST_TITLE_ROWS])):
        if is_row_of_units(row.cells) and from_header(above.cells):
            cells = tuple(map(" ".join, zip_longest(above.cells, row.cells, fillvalue="")))
            return [*rows[:index], Row(above.line, cells), *rows[index + 2 :]]
    return rows


def _cells_under(rows: list[Row], columns: Columns, *roles: str) -> list[str]:
    """Return the different cells, but for empty ones."""
    chosen = [columns.index[role] for role in roles if role in columns.index]
    cells = (cell for row in rows for at in chosen for cell in row.cells[at : at + 1])
    return list(dict.fromkeys(filter(None, cells)))


def _legibility(rows: list[Row]) -> int:
    """Count what a way of splitting brings to light: times, known labels and a header."""
    return sum(
        min(sum(number(cell) is not None for cell in row.cells), 2) + _has_label(row)
        for row in rows
        if len(row.cells) > 1
    ) + 3 * any(from_header(row.cells) for row in rows[:_MOST_TITLE_ROWS])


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
    guesses = [
        ("end" in columns.index and len(row.cells) > 2, _has_label(row), -index, columns)
        for index, row in enumerate(top)
        if (columns := from_content(shapes[index]))
    ]
    if not guesses:
        raise FormatError("no labels found: expected rows of start, end and label")
    *_, negated_index, columns = max(guesses)
    first = _first_like(top, -negated_index)
    if _are_coded_points(top[first:]):
        columns = Columns({"start": 0, "name": 1})
    return first, columns, False


def _has_label(row: Row) -> bool:
    return any(split_caption(cell)[0] for cell in row.cells)


def _first_like(rows: list[Row], index: int) -> int:
    """Return the first row that is no title, so that a mistyped label is reported, not skipped."""

    def is_alike(row: Row) -> bool:
        has_time = any(number(cell) is not None for cell in row.cells[:2])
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


def _entry(row: Row, columns: Columns) -> Entry:
    cells = {role: row.cells[at] for role, at in columns.index.items() if at < len(row.cells)}
    numbers = {}
    for role in ("start", "end", "duration", "confidence"):
        cell = cells.get(role, "")
        if (value := number(cell)) is not None:
            numbers[role] = value
        elif role == "end" and split_caption(cell)[0] and "name" not in cells:
            cells["name"] = cell  # a point among spans
        elif role == "start" or cell.casefold() not in ("", "na", "n/a", "nan", "null", "-"):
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
        cells.get("recording", ""),
    )
