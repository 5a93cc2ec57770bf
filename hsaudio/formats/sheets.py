"""Tables in text files, as spreadsheets save and open them."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from statistics import mode
from typing import NamedTuple

from hsaudio.formats import workbook
from hsaudio.formats.files import FormatError, reading
from hsaudio.formats.text import TEXT_LIMIT, decode, visible

# A comma may also be a decimal sign, so it loses a tie.
DELIMITERS = ("\t", ";", "|", ",")
SAMPLE_CHARACTERS = 20_000
MOST_ROWS = 200_000
EMPTY_ROWS = "".join(DELIMITERS) + " \n"  # a spreadsheet may save a million of them at the end

_EXCEL_HINT = re.compile(r'\A"?sep=."?[^\w\n]*$', re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Apostrophes count, so that text which begins with one survives the round trip.
_FORMULA = re.compile(r"'*\s*[-=+@＝＋－＠]")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|median|sd|std|count|min|max|合计|总计)\W*",
    re.IGNORECASE,
)


class Row(NamedTuple):
    """Trimmed cells, and the line of the file on which they start."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    """A header and the rows below it, each as wide as the header. No row is empty."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    header_line: int = 1


def read_sheet(path: Path, key_columns: Collection[str] = ()) -> Sheet:
    """Return the table in a CSV or TSV file or a workbook, or raise InputError.

    The header is the first row that holds one of `key_columns`, given in lower case, or else the
    first that is as full as the rows usually are. What stands above it is a title.
    """
    with reading(path, *TEXT_LIMIT):
        if not workbook.recognises(data := path.read_bytes()):
            text = decode(data)
            return replace(parse_sheet(text.content, key_columns), notes=text.notes)
        sheet, notes = workbook.read_workbook(data, TEXT_LIMIT, MOST_ROWS).read_one(
            lambda text: parse_sheet(text, key_columns, workbook.delimiter_of(text)),
            lambda _, sheet: sum(cell.casefold() in key_columns for cell in sheet.header),
            lambda text: any(_has_key(row, key_columns) for row in top_rows(text)),
            workbook.HIDE_THE_OTHERS,
        )
        return replace(sheet, notes=notes)


def parse_sheet(
    text: str, key_columns: Collection[str] = (), delimiter: str | None = None
) -> Sheet:
    """Return the table in a text, as `read_sheet` does, or raise FormatError."""
    if text.rstrip(EMPTY_ROWS).count("\n") > MOST_ROWS:
        raise FormatError(f"it has over {MOST_ROWS:,} rows, the limit for a sheet")
    sample = text[:SAMPLE_CHARACTERS]
    rows = split_rows(
        text, delimiter or max(DELIMITERS, key=lambda sign: _regularity(sample, sign))
    )
    if not rows:
        raise FormatError("the file is empty")
    header, *body = rows[_header_index(rows, key_columns) :]
    width = len(header.cells)
    for row in body:
        if len(row.cells) > width:
            raise FormatError(
                f"line {row.line} has {len(row.cells)} cells, but the header names {width}"
            )
    padded = (Row(row.line, (row.cells + ("",) * width)[:width]) for row in body)
    return Sheet(header.cells, tuple(padded), header_line=header.line)


def split_rows(text: str, delimiter: str) -> list[Row]:
    """Return the rows that hold something, without an empty margin on either side.

    A space as the delimiter stands for any run of white space.
    """
    text = _EXCEL_HINT.sub("", text)
    if delimiter == " ":
        text = re.sub(r"[^\S\n]+", " ", text)
    try:
        rows = list(_rows(text, delimiter, quoted=True))
    except csv.Error as error:
        raise FormatError(f"not a table: {error}") from error
    # Programs that know no quoting leave a lone quote, which would swallow the rows after it.
    swallowed = re.compile(r"\n[0-9.,]+\t")
    if delimiter == "\t" and any(swallowed.search(cell) for row in rows for cell in row.cells):
        rows = list(_rows(text, delimiter, quoted=False))
    return _without_margin(rows)


def top_rows(text: str) -> list[Row]:
    """Return the first rows of a workbook's sheet."""
    return split_rows(text[:SAMPLE_CHARACTERS], "\t")


def without_totals(rows: Sequence[Row]) -> tuple[list[Row], tuple[str, ...]]:
    """Return the rows above those that sum a sheet up, and a note on each of the latter."""
    kept, notes = list(rows), list[str]()
    while kept:
        word, *figures = filter(None, kept[-1].cells)
        are_figures = not any(sign.isalpha() for figure in figures for sign in figure)
        if not (_SUMMARY.fullmatch(word) and are_figures):
            break
        notes.insert(0, f"skipped line {kept.pop().line}, {word!r}, as a summary")
    return kept, tuple(notes)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return CSV in which no text can act as a formula or as a terminal's escape code.

    Text that a spreadsheet would evaluate gets an apostrophe in front, which the readers here
    take off again. Numbers stay numbers. None is an empty cell; truth values are true and false.
    """
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows(map(_written, row) for row in chain([header], rows))
    return output.getvalue()


def _written(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return cell
    is_formula = _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return visible(f"'{cell}" if is_formula else cell)


def _rows(text: str, delimiter: str, *, quoted: bool) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
    )
    line = 1
    for raw in reader:
        cells = [_unguarded(cell.strip()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, tuple(cells))
        line = reader.line_num + 1


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on the left, where a title may stand all the same."""
    wide = (row.cells for row in rows if len(row.cells) > 1)
    margin = min((cells.index(next(filter(None, cells))) for cells in wide), default=0)
    return [Row(line, cells[margin:] or cells) for line, cells in rows] if margin else rows


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _regularity(sample: str, delimiter: str) -> int:
    """Count the rows that a delimiter splits."""
    return sum(len(row.cells) > 1 for row in split_rows(sample, delimiter))


def _has_key(row: Row, key_columns: Collection[str]) -> bool:
    return any(cell.casefold() in key_columns for cell in row.cells)


def _header_index(rows: list[Row], key_columns: Collection[str]) -> int:
    for index, row in enumerate(rows):
        if _has_key(row, key_columns):
            return index
    usual_width = mode([len(row.cells) for row in rows if len(row.cells) > 1] or [1])
    return next(index for index, row in enumerate(rows) if len(row.cells) >= usual_width)
