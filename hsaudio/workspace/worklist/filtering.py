"""Narrowing a work list by a line such as `review=new,started doubt>0.2 mitral`."""

import operator
import re
from collections.abc import Callable, Iterable
from math import isnan

from hsaudio.model import Cell, Column, UsageError
from hsaudio.render.cells import format_cell
from hsaudio.workspace.worklist.columns import VERDICTS
from hsaudio.workspace.worklist.rows import Row, WorkList, as_word

NO_VALUE = "none"
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TERM = re.compile(r"([^<>=!]+)(<=|>=|!=|<|>|=)(.*)")
_SPACED_SIGN = re.compile(r"\s+([<>!]?=|[<>])\s*|([<>]=?)\s+(?=[-.\d])")


def admitted(work_list: WorkList, rows: Iterable[Row], line: str) -> list[Row]:
    """Return the rows that meet every term. Raises UsageError for a term that means nothing.

    A row whose cell is still to come meets no condition on it.
    """
    kept = list(rows)
    for term in _terms(line):
        match = _TERM.fullmatch(term)
        if match and (column := work_list.column_called(match[1])):
            kept = _meeting(kept, column, match[2], match[3]) if match[3] else kept
        elif not (kept := [row for row in kept if term in _words_of(row)]) and match:
            raise UsageError(f"No column is called {match[1]}.")
    return kept


def columns_in(work_list: WorkList, line: str) -> list[Column]:
    """Return the columns on which a line sets a condition."""
    matches = filter(None, map(_TERM.fullmatch, _terms(line)))
    return [column for match in matches if (column := work_list.column_called(match[1]))]


def term_for(column: Column, value: Cell) -> str:
    """Return the term that admits a value."""
    return f"{column.name}={_spelt(value, column)}"


def with_term(line: str, term: str) -> str:
    """Return a line with a term at its end, in place of any with the same column and sign."""
    start = re.split("(?<=[<>=])", term.casefold(), maxsplit=1)[0]
    return " ".join([*(old for old in _terms(line) if not old.startswith(start)), term])


def _terms(line: str) -> list[str]:
    return _SPACED_SIGN.sub(r"\1\2", line).casefold().split()


def _words_of(row: Row) -> str:
    """Return what a row shows. Verdicts are not shown, but summed up among the findings."""
    texts = [value for value in row.values.values() if isinstance(value, str)]
    return " ".join([text for text in texts if text not in VERDICTS]).casefold()


def _meeting(rows: list[Row], column: Column, sign: str, wanted: str) -> list[Row]:
    test = _comparison(column, sign, wanted) if sign in _COMPARISONS else _among(column, wanted)
    name = column.name
    values = {row.values[name] for row in rows if name in row.values}
    met = {value for value in values if test(value) != (sign == "!=")}
    return [row for row in rows if name in row.values and row.values[name] in met]


def _comparison(column: Column, sign: str, wanted: str) -> Callable[[Cell], bool]:
    if (limit := _number(wanted.replace(",", "."))) is None:
        raise UsageError(f"{column.name}{sign} needs a number, not {wanted}.")
    compare = _COMPARISONS[sign]
    return lambda value: isinstance(value, int | float) and compare(_shown(value, column), limit)


def _among(column: Column, wanted: str) -> Callable[[Cell], bool]:
    choices = [as_word(choice) for choice in wanted.split(",") if choice]
    numbers = set(map(_number, choices))

    def test(value: Cell) -> bool:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return _shown(value, column) in numbers
        # From the start of a word, so that "regular" does not admit "irregular".
        return any(f"_{choice}" in f"_{_spelt(value, column)}" for choice in choices)

    return test


def _shown(value: float, column: Column) -> float:
    """People compare what they see."""
    return value if column.decimals is None else round(value, max(column.decimals, 0))


def _spelt(value: Cell, column: Column) -> str:
    return NO_VALUE if value in (None, "") else as_word(format_cell(value, column))


def _number(text: str) -> float | None:
    try:
        return None if isnan(number := float(text)) else number
    except ValueError:
        return None
