"""Excel's workbooks. Each sheet becomes tab-separated text, which the readers of tables take.

openpyxl reads them row by row. Calamine is quicker, but fills the rectangle up to the furthest
cell, so that one stray cell costs gigabytes.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import islice
from typing import TypeVar

from hsaudio.formats import archive
from hsaudio.formats.files import FormatError
from hsaudio.model.errors import missing_extra

MOST_CELLS = 10_000_000
MOST_SHEETS = 250
EXCELS_ROWS = 2**20
HIDE_THE_OTHERS = "hide the others, or save one by itself"

_T = TypeVar("_T")
# The container of .xls, and of any workbook that has a password.
_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FILLED_ROW = re.compile(rb"</(?:\w{1,9}:)?(?:v|is)>.*?(?:row>|\Z)", re.DOTALL)
_UNCALCULATED = re.compile(rb'<c (?![^>]{0,99}"str")[^>]{0,99}><f[^<]*</f>(<v ?/>|<v></v>)?</c>')
_NOT_CALCULATED = "it has formulas that were never calculated, and read as empty; open and save it"
_SPACES = re.compile(r"[\t\r\n]+")
_MIDNIGHT = "T00:00:00.000"
_FINE_TIME = re.compile(r"T\d\d:\d\d:\d\d\.(?!000)\d")


@dataclass(frozen=True)
class Workbook:
    """The text of each visible sheet that holds something, by its title. A line is a row."""

    sheets: Mapping[str, str]
    notes: tuple[str, ...] = ()

    def read_one(
        self,
        read: Callable[[str], _T],
        fitness: Callable[[str, _T], int],
        may_be_meant: Callable[[str], bool],
        advice: str,
    ) -> tuple[_T, tuple[str, ...]]:
        """Return what `read` makes of the fittest sheet, and notes, or raise FormatError.

        `fitness` takes a title and a result. If it is 0 for all, the largest sheet counts.
        A sheet that cannot be read is passed over, unless `may_be_meant` holds for its text: one
        mistyped cell must not let another sheet stand in. `advice` says how to pick a sheet.
        """
        results: dict[str, _T] = {}
        errors: dict[str, FormatError] = {}
        for title, text in self.sheets.items():
            try:
                results[title] = read(text)
            except FormatError as error:
                if len(self.sheets) > 1 and may_be_meant(text):
                    raise FormatError(
                        f"sheet {title!r}: {error}. If you mean another sheet, {advice}"
                    ) from error
                errors[title] = error
        scores = {title: fitness(title, result) for title, result in results.items()}
        best = max(scores.values(), default=0)
        fittest = [title for title, score in scores.items() if score == best > 0]
        if fittest[1:]:
            raise FormatError(f"the sheets {_listed(fittest)} could each be meant; {advice}")
        title = fittest[0] if fittest else max(self.sheets, key=lambda each: len(self.sheets[each]))
        others = [other for other in self.sheets if other != title]
        if title in errors:
            raise FormatError(f"sheet {title!r}: {errors[title]}") if others else errors[title]
        chosen = (f"read the sheet {title!r}, and left out {_listed(others)}",) if others else ()
        return results[title], (*self.notes, *chosen)


def recognises(head: bytes) -> bool:
    """Tell whether bytes begin a workbook, or another file in one of its containers."""
    return head.startswith((archive.SIGNATURE, _OLD_SIGNATURE))


def delimiter_of(text: str) -> str | None:
    """Return what parts a sheet's cells, or None for one column, which may hold a whole CSV."""
    return "\t" if "\t" in text else None


def read_workbook(data: bytes, limit: tuple[int, str], most_rows: int = EXCELS_ROWS) -> Workbook:
    """Return a workbook's sheets, or raise FormatError. The limit holds for it unpacked."""
    if data.startswith(_OLD_SIGNATURE):
        raise FormatError("an old .xls, or a workbook with a password; save it as a plain .xlsx")
    parts = archive.members(data, *limit)
    if "xl/workbook.xml" not in parts:
        is_other = "content.xml" in parts or "xl/workbook.bin" in parts
        raise FormatError(
            "an .ods or .xlsb file cannot be read; save it as .xlsx or CSV"
            if is_other
            else "this is a ZIP archive, or a document other than a workbook; unpack it"
        )
    grids = [part for name, part in parts.items() if name.startswith("xl/worksheets/")]
    _check_counts(parts["xl/workbook.xml"], grids, most_rows)
    try:
        import openpyxl
    except ImportError as error:
        raise FormatError(f"{missing_extra('reading .xlsx', 'xlsx')}, or save it as CSV") from error
    try:
        # Its warnings are about styles and extensions, which do not matter here.
        with warnings.catch_warnings(action="ignore"):
            options = {"read_only": True, "data_only": True, "keep_links": False}
            with closing(openpyxl.load_workbook(_repacked(parts), **options)) as book:
                visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                for sheet in visible:
                    sheet.reset_dimensions()  # some programs declare too few rows
                sheets = dict(_texts({sheet.title: sheet.values for sheet in visible}, *limit))
    except FormatError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise FormatError("a damaged workbook") from error
    if not sheets:
        raise FormatError("the workbook's visible sheets are empty")
    is_stale = any(b"</f>" in grid and _UNCALCULATED.search(grid) for grid in grids)
    return Workbook(sheets, (_NOT_CALCULATED,) if is_stale else ())


def _check_counts(index: bytes, grids: list[bytes], most_rows: int) -> None:
    """Refuse too large a workbook by its tags, which is far quicker than parsing it."""
    if index.count(b"sheetId") > MOST_SHEETS:
        raise FormatError(f"it has over {MOST_SHEETS} sheets, the limit for a workbook")
    _check_cells(sum(grid.count(b"<c") for grid in grids))
    for grid in grids:
        if grid.count(b"row>") > most_rows:
            _check_rows(
                sum(1 for _ in islice(_FILLED_ROW.finditer(grid), most_rows + 1)), most_rows
            )


def _check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise FormatError(f"its rows span over {MOST_CELLS:,} cells, the limit for a workbook")


def _check_rows(count: int, most_rows: int) -> None:
    if count > most_rows:
        raise FormatError(f"it has over {most_rows:,} rows, the limit for a sheet")


def _repacked(parts: Mapping[str, bytes]) -> io.BytesIO:
    """Return an archive of just the bytes that were held to the limit."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as checked:
        for name, content in parts.items():
            checked.writestr(name, content)
    return file


def _texts(
    sheets: Mapping[str, Iterable[tuple[object, ...]]], limit_characters: int, limit_name: str
) -> Iterator[tuple[str, str]]:
    cells = characters = 0
    for title, rows in sheets.items():
        lines = []
        for row in rows:
            _check_cells(cells := cells + max(len(row), 1))
            lines.append("\t".join(["" if v is None else _cell(v) for v in row]).rstrip("\t"))
            _check_rows(len(lines), EXCELS_ROWS)
            if (characters := characters + len(lines[-1])) > limit_characters:
                raise FormatError(f"as text, it is larger than the limit of {limit_name}")
        if text := "\n".join(lines).rstrip():
            # A date is stored as its midnight, which only among a signal's times is meant as such.
            yield title, f"{text if _FINE_TIME.search(text) else text.replace(_MIDNIGHT, '')}\n"


def _cell(value: object) -> str:
    match value:
        case float():
            # With a fourth decimal, 1.234 cannot be taken for a number of thousands.
            text = f"{value:.16g}"
            return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
        case bool():
            return str(value).lower()
        case timedelta():
            return _cell(value.total_seconds())
        case datetime() | time():
            return value.isoformat(timespec="milliseconds")
        case _:
            text = _SPACES.sub(" ", str(value))
            return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _listed(titles: list[str]) -> str:
    return ", ".join(map(repr, titles[:5])) + (" and more" if titles[5:] else "")
