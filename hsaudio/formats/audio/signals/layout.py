"""Where the numbers of a text file begin, how they are parted, and what they are called."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime

from hsaudio.formats.audio.signals.roles import role_of
from hsaudio.formats.audio.signals.timing import is_time_name
from hsaudio.formats.audio.stream import NOT_AUDIO
from hsaudio.formats.files import FormatError
from hsaudio.formats.numbers import number
from hsaudio.formats.sheets import split_rows

SAMPLE_LINES = 600
# A space stands for any run of white space, and a line feed for a single column.
WHOLE_LINE = "\n"
_DELIMITERS = ("\t", ";", "|", ",", " ")
_ROWS_AS_PROOF = 3
_MISSING = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf")
_UNIT = re.compile(r"[(\[]?([mµμunk]?(s|sec|v|pa)|seconds?|volts?|a\.?u\.?)?[)\]]?", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d)")
# What stands for a sample that failed, and could be no heading.
_FAILED_SAMPLE = re.compile(
    r"[-+]?\d*[.,]\d+[^\d\s]{1,3}\d*|--?|\?+|err(or)?|ovf|overflow|missing|invalid", re.IGNORECASE
)
_USUAL_NAME = re.compile(
    r"ampl|val|sig|data|volt|sample|adc|raw|ch|col|mic|heart|\d|^.$|^\W+$", re.IGNORECASE
)
# Lines that are one number, since two whole numbers would have no zeros in front.
_ONE_NUMBER = {
    ",": re.compile(r"^ *([-−]0,\d+|[-+−]?\d+,(0\d+|\d+[eE][-+]?\d+)) *$", re.MULTILINE),
    " ": re.compile(r"^ *[-−]?[1-9]\d{0,2} 0\d\d *$", re.MULTILINE),
}


@dataclass(frozen=True)
class Layout:
    """`start` counts the lines above the numbers. `names` has each column of numbers, from 0.

    `first_cells` has the text of each column's first values, without minus signs.
    """

    delimiter: str
    start: int
    names: dict[int, str]
    first_cells: dict[int, list[str]]
    notes: tuple[str, ...]


def layout_of(lines: list[str], text: str) -> Layout:
    """Return the layout that the first lines of a text show, or raise FormatError."""
    filled = [line for line in lines if re.search(r"\d", line) and not _is_remark(line)]
    if not filled:
        raise FormatError(NOT_AUDIO)
    body = filled[len(filled) * 3 // 4 :]
    delimiter = _delimiter(body, text)
    rows = [["nan"] if line == '""' else cells_of(line, delimiter) for line in lines]
    shapes = Counter(_numeric_columns(cells_of(line, delimiter)) for line in body)
    columns, count = shapes.most_common(1)[0]
    if not columns or count < len(body) / 2:
        raise FormatError(NOT_AUDIO)
    start = _start(rows, columns)
    first_cells = {
        at: [row[at].lstrip("-") for row in rows[start:] if row[at:] and row[at][-1:].isdigit()]
        for at in columns
    }
    names = _names([row for row in rows[:start] if any(row)], columns, len(rows[start]))
    clocks = {column for column in columns if ":" in rows[start][column]}
    names |= dict.fromkeys(clocks, "time (s)")
    is_doubtful = delimiter == WHOLE_LINE and _may_end_in_a_sample(lines[:start])
    notes = (f"line {start} is taken for a heading, not a sample",) if is_doubtful else ()
    return Layout(delimiter, start, names, first_cells, notes)


def cells_of(line: str, delimiter: str) -> list[str]:
    """Return a line's trimmed cells, without the empty ones at its end."""
    if delimiter == WHOLE_LINE:
        return [line.strip().strip('"')]
    if '"' in line:
        quoted = split_rows(f"x{delimiter}{line.strip(' ')}", delimiter)  # x keeps the margin
        return list(quoted[0].cells[1:])
    if delimiter == " ":
        return line.split()
    return [cell.strip() for cell in line.rstrip(f"{delimiter} ").split(delimiter)]


def value_of(cell: str) -> float | None:
    """Return a cell's number, a clock's seconds, NaN for a missing value, or None for text."""
    if cell.casefold() in _MISSING:
        return float("nan")
    sign, digits = (-1, cell[1:]) if re.match(r"[-−]\d", cell) else (1, cell)
    if (value := number(digits)) is not None:
        return sign * value
    if ":" not in cell:
        return None
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    try:
        moment = datetime.fromisoformat(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        return None


def _is_remark(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _numeric_columns(cells: list[str]) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(cells) if cell and value_of(cell) is not None)


def _delimiter(body: list[str], text: str) -> str:
    """Return the first sign that parts the lines. A comma or a space may also be in a number."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in body]
    for sign in _DELIMITERS:
        is_common = sum(sign in line for line in bare) > len(bare) / 2
        if is_common and not _is_within_numbers(sign, bare, text):
            return sign
    return WHOLE_LINE


def _is_within_numbers(sign: str, body: list[str], text: str) -> bool:
    """Tell 0,0014 and 2 048 from two whole numbers. The proof may come late in the text."""
    words = [word for line in body for word in line.split()]
    if sign == " ":
        may_be = all(re.fullmatch(r"[-−]?\d{1,3}( \d{3})?", line) for line in body)
    else:
        may_be = sign == "," and all(
            re.fullmatch(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?", word) for word in words
        )
    are_spaced = sign == "," and len(words) > len(body)
    return may_be and (are_spaced or bool(_ONE_NUMBER[sign].search(text)))


def _start(rows: list[list[str]], columns: tuple[int, ...]) -> int:
    """Return the first of several rows on end that have numbers in all the columns."""
    filled = [(index, row) for index, row in enumerate(rows) if any(row)]
    fits = [
        len(row) > columns[-1]
        and not _is_remark(row[0])
        and all(value_of(row[column]) is not None for column in columns)
        and bool(_numeric_columns(row))
        for _, row in filled
    ]
    for place in range(len(filled)):
        if all(fits[place : place + _ROWS_AS_PROOF]):
            nearby = filled[max(place - _ROWS_AS_PROOF, 0) : place + 2]
            header = max((index for index, row in nearby[:-2] if _is_header(row)), default=-1)
            if found := [at for at, row in nearby if at > header and _is_data(row, columns)]:
                return found[0]
    raise FormatError(NOT_AUDIO)


def _is_header(row: list[str]) -> bool:
    """Tell a row that names a signal or the time. A number above it is a title, not a sample."""
    return any(role_of(cell) or is_time_name(cell) for cell in row) and not _numeric_columns(row)


def _is_data(row: list[str], columns: tuple[int, ...]) -> bool:
    """Tell a row of numbers, even with a spoilt cell, from a header or a setting."""
    is_pandas_header = row[:2] == ["", "0"] and 0 in columns  # over its index and nameless columns
    if len(row) <= columns[-1] or is_pandas_header:
        return False
    cells = [row[column] for column in columns]
    if len(row) == 1 and _FAILED_SAMPLE.fullmatch(row[0]):
        return True
    are_numbers = [value_of(cell) is not None or bool(_SHEET_ERROR.match(cell)) for cell in cells]
    is_spoilt = any(are_numbers) and all(re.search(r"\d|^#[A-Z]|^$", cell) for cell in cells)
    return all(are_numbers) or (is_spoilt and not row[0].startswith("# "))


def _may_end_in_a_sample(above: list[str]) -> bool:
    """Tell whether a single column has a strange word between a heading and its numbers."""
    cells = [cells_of(line, WHOLE_LINE)[0] for line in above[-2:]]
    if len(cells) < 2 or any(not cell or re.search(r"^[#%/]|[:=]", cell) for cell in cells):
        return False
    return not (role_of(cells[1]) or _UNIT.fullmatch(cells[1]) or _USUAL_NAME.search(cells[1]))


def _names(above: list[list[str]], columns: tuple[int, ...], width: int) -> dict[int, str]:
    """Return the header's names, with the units of a row below it. Without one they are empty."""
    names = dict.fromkeys(columns, "")
    for row in reversed(above[-2:]):
        cells = [row[0].lstrip("#%/ "), *row[1:]] if row[0].strip("#%/") or not row[0] else row[1:]
        if len(cells) > width:  # a unit that a space parted from its name
            cells = re.findall(r"\S+(?: [(\[]\S*[)\]])?", " ".join(cells))
        if len(cells) != width or any(re.search(r"[:=]", cell) for cell in cells):
            break
        if not all(_UNIT.fullmatch(cell) for cell in cells) or any(names.values()):
            return {column: f"{cells[column]} {names[column]}".strip() for column in columns}
        names = {column: f"({cells[column].strip('()[]')})" for column in columns}
    return names
