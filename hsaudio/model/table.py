"""Rows of measurements."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

Cell = float | int | str | bool | None
Row = tuple[Cell, ...]
RowLike = Sequence[object] | Mapping[str, object]


@dataclass(frozen=True)
class Column:
    """A column. `name` heads the CSV and ends in the unit, as in "systole_ms".

    `heading` is a shorter name for the screen, `decimals` rounds what the screen shows, and
    `trend` asks for a sparkline.
    """

    name: str
    decimals: int | None = None
    heading: str = field(default="", kw_only=True)
    trend: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, init=False)
class Table:
    """Rows, each given in column order or as a mapping by column name.

    A value that could not be measured is None; NaN and infinity become None.
    `times_s` gives each row's place in the sound, so that picking the row goes there.
    `summary` holds named rows, such as the median, that are shown below but left out of the CSV.
    `flagged` holds the (row index, column name) of cells that stand out.
    """

    title: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    times_s: tuple[float, ...]
    summary: Mapping[str, Row]
    flagged: frozenset[tuple[int, str]]

    def __init__(
        self,
        title: str,
        columns: Iterable[Column],
        rows: Iterable[RowLike] = (),
        *,
        times_s: Iterable[float] = (),
        summary: Mapping[str, RowLike] | None = None,
        flagged: Collection[tuple[int, str]] = (),
    ) -> None:
        columns = tuple(columns)
        names = [column.name for column in columns]
        if len(set(names)) != len(names):
            raise ValueError(f"column names must differ: {', '.join(names)}")
        vars(self).update(
            title=str(title),
            columns=columns,
            rows=tuple(_as_row(row, names) for row in rows),
            times_s=tuple(map(float, times_s)),
            summary={name: _as_row(row, names) for name, row in (summary or {}).items()},
            flagged=frozenset(flagged),
        )
        if self.times_s and len(self.times_s) != len(self.rows):
            raise ValueError(f"{len(self.rows)} rows cannot have {len(self.times_s)} times")

    def column(self, name: str) -> list[Cell]:
        """Return one column's values."""
        index = {column.name: index for index, column in enumerate(self.columns)}[name]
        return [row[index] for row in self.rows]

    def records(self) -> list[dict[str, Cell]]:
        """Return the rows as dictionaries, which `pandas.DataFrame` takes as they are."""
        names = [column.name for column in self.columns]
        return [dict(zip(names, row, strict=True)) for row in self.rows]


def _as_row(row: RowLike, names: list[str]) -> Row:
    if isinstance(row, Mapping):
        if unknown := row.keys() - names:
            raise ValueError(f"no column is named {', '.join(sorted(unknown))}")
        return tuple(as_cell(row.get(name)) for name in names)
    if len(row) != len(names):
        raise ValueError(f"a row of {len(row)} values cannot fill {len(names)} columns")
    return tuple(map(as_cell, row))


def as_cell(value: object) -> Cell:
    """Return a value as plain Python, with None for what is not finite."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    raise TypeError(f"a cell cannot hold a {type(value).__name__}")
