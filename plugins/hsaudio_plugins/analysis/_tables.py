"""Tables with a row for each beat, summed up by median and spread."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from hsaudio.plugin import Beat, Column, Floats, Table

BEAT = Column("beat")

# Iglewicz and Hoaglin's limit for a robust z-score.
_OUTLIER_SPREADS = 3.5
_FEWEST_FOR_OUTLIERS = 5
_DEVIATION_TO_SD = 1.4826
_LEAST_SPREADS = {"ms": 10.0, "bpm": 2.0, "db": 1.5, "hz": 8.0}


def spread(values: Floats) -> Floats:
    """Return a standard deviation down the first axis that outliers do not sway.

    It is the median absolute deviation, scaled to agree for a normal distribution.
    """
    deviations = np.abs(values - np.median(values, axis=0))
    return np.asarray(_DEVIATION_TO_SD * np.median(deviations, axis=0))


def median_and_spread(values: Floats) -> tuple[float, float]:
    """Return the median and the `spread` of what is not NaN. One value has no spread."""
    values = values[np.isfinite(values)]
    if not values.size:
        return np.nan, np.nan
    return float(np.median(values)), float(spread(values)) if values.size > 1 else np.nan


def least_spreads_by_unit(columns: Sequence[Column]) -> dict[str, float]:
    """Return the variation that is too small to matter, for each column of a common unit."""
    units = {column.name: column.name.rpartition("_")[2] for column in columns}
    return {name: _LEAST_SPREADS[unit] for name, unit in units.items() if unit in _LEAST_SPREADS}


def beat_table(
    title: str,
    columns: Sequence[Column],
    beats: Sequence[Beat],
    rows: Sequence[Mapping[str, object]],
    *,
    least_spreads: Mapping[str, float] | None = None,
) -> Table:
    """Return a `summed_table` with a row for each beat, numbered under `BEAT`, tied to its S1."""
    numbered = [{**row, BEAT.name: beat.number} for beat, row in zip(beats, rows, strict=True)]
    times_s = [beat.s1.centre_s for beat in beats]
    noisy = {(index, BEAT.name) for index, beat in enumerate(beats) if beat.in_noise}
    return summed_table(
        title, columns, numbered, times_s, least_spreads=least_spreads, flagged=noisy
    )


def summed_table(
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Mapping[str, object]],
    times_s: Sequence[float],
    *,
    least_spreads: Mapping[str, float] | None = None,
    flagged: Iterable[tuple[int, str]] = (),
) -> Table:
    """Return the rows' values for these columns, with a median and a spread under each `trend`.

    Columns named in `least_spreads` have their outliers flagged, with the spread taken as at
    least that much, so that trifles are let be.
    """
    medians, spreads = {}, {}
    flagged = set(flagged)
    for name in (column.name for column in columns if column.trend):
        values = np.array([row.get(name) for row in rows], dtype=float)
        medians[name], spreads[name] = median_and_spread(values)
        if least_spreads and name in least_spreads:
            limit = _OUTLIER_SPREADS * max(spreads[name], least_spreads[name])
            if np.isfinite(values).sum() >= _FEWEST_FOR_OUTLIERS:
                outliers = np.flatnonzero(np.abs(values - medians[name]) > limit)
                flagged.update((int(index), name) for index in outliers)
    return Table(
        title,
        columns,
        ([row.get(column.name) for column in columns] for row in rows),
        times_s=times_s,
        summary={"median": medians, "spread": spreads} if medians else None,
        flagged=flagged,
    )
