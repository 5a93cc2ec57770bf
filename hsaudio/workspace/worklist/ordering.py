"""Sorting a work list, so that what needs a person comes first."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, Self

from hsaudio.model import Column
from hsaudio.store.sidecar import REVIEW_STATES
from hsaudio.workspace.worklist import columns
from hsaudio.workspace.worklist.rows import Row

_GREATEST_FIRST = (columns.DOUBT, columns.DISAGREEMENT)


class Order(NamedTuple):
    """A column, by its name or heading, and whether its usual order is turned round."""

    column: str
    is_reversed: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read "doubt", or "-doubt" for the reverse."""
        return cls(text.removeprefix("-"), text.startswith("-"))


def is_descending(column: Column, *, is_reversed: bool) -> bool:
    """Say whether the greatest number comes first."""
    return (column in _GREATEST_FIRST) != is_reversed


def sorted_rows(rows: Iterable[Row], column: Column, *, is_reversed: bool = False) -> list[Row]:
    """Return the rows sorted, with ties as they were, and those without a value last."""
    numbers: dict[Row, float] = {}
    words: dict[Row, str] = {}
    blank: list[Row] = []
    for row in rows:
        if (value := row.values.get(column.name)) is None or value == "":
            blank.append(row)
        elif isinstance(value, str):
            words[row] = value
        else:
            numbers[row] = value
    ranks = {word: rank for rank, word in enumerate(_word_order(column, Counter(words.values())))}
    descending = is_descending(column, is_reversed=is_reversed)
    return [
        *sorted(numbers, key=numbers.__getitem__, reverse=descending),
        *sorted(words, key=lambda row: ranks[words[row]], reverse=is_reversed),
        *blank,
    ]


def first_words(rows: Iterable[Row], column: Column) -> list[str]:
    """Return the words that a column holds, in their usual order."""
    values = (row.values.get(column.name) for row in rows)
    return _word_order(column, Counter(each for each in values if isinstance(each, str) and each))


def _word_order(column: Column, counts: Counter[str]) -> list[str]:
    """Nothing tells which of an analysis's words is the worst, so its rarest comes first."""
    for scale in (REVIEW_STATES if column == columns.REVIEW else (), columns.VERDICTS):
        if counts.keys() <= set(scale):
            return [word for word in scale if word in counts]
    by_alphabet = sorted(counts, key=str.casefold)
    return by_alphabet if column in columns.STORED else sorted(by_alphabet, key=counts.__getitem__)
