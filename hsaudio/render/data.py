"""Reports as data for other programs: a tidy CSV of the main part, and JSON of everything."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from hsaudio.formats.sheets import csv_text
from hsaudio.model import Axis, Column, Curve, Floats, Image, Part, Plot, Report, Scatter, Table
from hsaudio.render.cells import RECORDING
from hsaudio.render.images import Indices, reducer_for

JSON_VERSION = 1
# An image's CSV has at most this many values along x, and along y.
_MOST_GRID_COLUMNS, _MOST_GRID_ROWS = 256, 128

Named = Sequence[tuple[str, Report]]


def main_table(report: Report) -> Table:
    """Return the main part as a table: a row for each point of a plot, or cell of an image.

    A large image is reduced to a grid of bounded size, in which each cell holds its peak.
    """
    part = report.main
    if isinstance(part, Table):
        return part
    return _image_table(part) if isinstance(part, Image) else _plot_table(part)


def reports_csv(named: Named) -> str:
    """Return the main parts of recordings' reports as one table, led by a `recording` column.

    It has every column that any has. A recording without rows gets one of empty cells.
    """
    tables = [(name, main_table(report)) for name, report in named]
    names = [RECORDING, *(column.name for _, table in tables for column in table.columns)]
    header = list(dict.fromkeys(names))
    records = (
        {RECORDING: name} | record for name, table in tables for record in table.records() or [{}]
    )
    return csv_text(header, ([record.get(name) for name in header] for record in records))


def reports_json(named: Named, provenance: Mapping[str, object] | None = None) -> str:
    """Return all that the reports hold as strict JSON, in which a missing value is null."""
    reports = [
        {
            RECORDING: name,
            "parts": [_part_data(part) for part in report.parts],
            "notes": report.notes,
            "highlights": [asdict(mark) for mark in report.highlights],
        }
        for name, report in named
    ]
    document = {"version": JSON_VERSION, "reports": reports, "provenance": provenance}
    return json.dumps(document, allow_nan=False) + "\n"


def _image_table(image: Image) -> Table:
    across, down = _starts(image.x, _MOST_GRID_COLUMNS), _starts(image.y, _MOST_GRID_ROWS)
    reduce = reducer_for(image)
    values = reduce(reduce(image.values, across, 1), down, 0)
    x, y = np.meshgrid(_centres(image.x, across), _centres(image.y, down))
    rows = np.stack([x.T.ravel(), y.T.ravel(), values.T.ravel()], axis=1).tolist()
    names = _column_names({"x": image.x_axis, "y": image.y_axis, "level": image.level_axis})
    return Table(image.title, map(Column, names), rows)


def _starts(centres: Floats, most: int) -> Indices:
    return np.arange(0, len(centres), -(-len(centres) // most))


def _centres(centres: Floats, starts: Indices) -> Floats:
    return np.asarray(np.add.reduceat(centres, starts) / np.diff(starts, append=len(centres)))


def _plot_table(plot: Plot) -> Table:
    x_name, y_name = _column_names({"x": plot.x_axis, "y": plot.y_axis})
    names, records = ["series", x_name, y_name], []
    for series in plot.series:
        extras = {name: values for name, values in _extras(series).items() if values is not None}
        columns = extras | {x_name: series.x, y_name: series.y}
        names += extras
        records += [
            {"series": series.name} | dict(zip(columns, point, strict=True))
            for point in zip(*columns.values(), strict=True)
        ]
    return Table(plot.title, map(Column, dict.fromkeys(names)), records)


def _extras(series: Curve | Scatter) -> dict[str, Floats | Sequence[str] | None]:
    if isinstance(series, Curve):
        return {"spread": series.spread}
    return {"label": series.labels, "time_s": series.times_s}


def _column_names(axes: dict[str, Axis]) -> list[str]:
    """Return names such as "frequency_hz". Where two would clash, each is led by its direction."""
    names = [
        "_".join(re.findall(r"[^\W_]+", f"{axis.label} {_unit_in_words(axis.unit)}".lower()))
        for axis in axes.values()
    ]
    taken = [*names, "", "series", RECORDING]
    return [
        name if taken.count(name) == 1 else f"{direction}_{name}".rstrip("_")
        for direction, name in zip(axes, names, strict=True)
    ]


def _unit_in_words(unit: str) -> str:
    return unit.replace("%", "percent").replace("/", " per ").replace("°", "deg")


def _part_data(part: Part) -> dict[str, object]:
    if isinstance(part, Table):
        names = [column.name for column in part.columns]
        return {
            "type": "table",
            "title": part.title,
            "columns": names,
            "rows": part.records(),
            "times_s": _listed(np.array(part.times_s)),
            "summary": {
                name: dict(zip(names, row, strict=True)) for name, row in part.summary.items()
            },
            "flagged": [{"row": int(row), "column": name} for row, name in sorted(part.flagged)],
        }
    axes = {"x_axis": _axis_data(part.x_axis), "y_axis": _axis_data(part.y_axis)}
    if isinstance(part, Plot):
        series = [_series_data(each) for each in part.series]
        marks = [asdict(mark) for mark in part.marks]
        return {"type": "plot", "title": part.title, **axes, "series": series, "marks": marks}
    return {
        "type": "image",
        "title": part.title,
        **axes,
        "level_axis": _axis_data(part.level_axis),
        "x": _listed(part.x),
        "y": _listed(part.y),
        "values": _listed(part.values),
    }


def _series_data(series: Curve | Scatter) -> dict[str, object]:
    points = {"name": series.name, "x": _listed(series.x), "y": _listed(series.y)}
    if isinstance(series, Curve):
        return {"type": "curve", **points, "spread": _listed(series.spread)}
    return {
        "type": "scatter",
        **points,
        "labels": series.labels,
        "times_s": _listed(series.times_s),
    }


def _axis_data(axis: Axis) -> dict[str, object]:
    fields = {name: value for name, value in asdict(axis).items() if value or name != "names"}
    return fields | {"limits": axis.limits and _listed(np.array(axis.limits, dtype=float))}


def _listed(values: Floats | None) -> object:
    if values is None:
        return None
    cells = values.astype(object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()
