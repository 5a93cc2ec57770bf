"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection

_DECIMAL = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<sign>[.,'’ \u00a0\u202f])\d{3}(?:(?P=sign)\d{3})*)"
    r"(?:(?!(?P=sign))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_CLOCK = re.compile(r"(?:(\d\d?):)?(\d{1,3}):([0-5]\d[.,]\d+)", re.ASCII)


def number(cell: str) -> float | None:
    """Return a cell's number, or None. A single point or comma is the decimal sign.

    A clock's time with a fraction, such as 1:02.5, gives its seconds.
    """
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if _DECIMAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(f"{grouped['whole'].replace(grouped['sign'], '')}.{grouped['fraction'] or 0}")
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return None


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or says that it has no value."""
    return cell.casefold() in ("", "na", "n/a", "nan", "null", "-")


def doubtful_thousands(cells: Collection[str]) -> str | None:
    """Return a cell such as "1.200" if the others suggest that it may mean twelve hundred."""
    signed = [cell for cell in cells if not cell.isdecimal()]
    has_hundreds = any(cell.isdecimal() and len(cell) == 3 for cell in cells)
    if has_hundreds and all(map(_GROUPED.fullmatch, signed)):
        return next(filter(_DECIMAL.fullmatch, signed), None)
    return None
