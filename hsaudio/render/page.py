"""A report drawn on a white page by matplotlib."""

import textwrap
import warnings
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FixedLocator, NullLocator
from rich.segment import Segment

from hsaudio.model import Curve, Image, Part, Plot, Report, Table
from hsaudio.render.images import image_grid, level_scale, ramp_for
from hsaudio.render.lines import outline
from hsaudio.render.look import Look
from hsaudio.render.picture import caption, figure_scales, is_square
from hsaudio.render.tables import FLAG, table_lines
from hsaudio.render.text import plain
from hsaudio.render.ticks import Scale

_WIDTH_IN, _MARGIN_IN, _LINE_IN, _DPI = 10.0, 0.15, 0.17, 130
_TEXT_COLUMNS, _MOST_TABLE_ROWS = 132, 40
_PIXELS_ACROSS, _PIXELS_DOWN = 1000, 400
_INK, _MUTED, _RULE, _FLAGGED = "#1c1f28", "#5b6275", "#c9cdd8", "#b45309"
# Okabe and Ito's colours, which stay apart under colour blindness.
_SERIES_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
_SETTINGS: dict[Any, object] = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": _INK,
    "font.size": 9,
    "axes.edgecolor": _RULE,
    "axes.labelcolor": _MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "agg.path.chunksize": 10_000,
}

# A piece of text with its colour and weight, set in a fixed-width font.
_Run = tuple[str, str, str]


def save_page(report: Report, title: str, path: Path) -> None:
    """Write the report as a PNG, whatever the path's suffix."""
    blocks: list[Image | Plot | list[list[_Run]]] = [_block(part) for part in report.parts]
    if title:
        blocks.insert(0, [[(plain(title), _MUTED, "normal")]])
    notes = [line for note in report.notes for line in textwrap.wrap(plain(note), _TEXT_COLUMNS)]
    if notes:
        blocks.append([[(line, _MUTED, "normal")] for line in notes])
    heights_in = [_height_in(block) for block in blocks]
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which is the best there is.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        page = Figure((_WIDTH_IN, sum(heights_in)), layout="constrained", facecolor="white")
        grid = page.add_gridspec(len(blocks), 1, height_ratios=heights_in, hspace=0)
        for index, block in enumerate(blocks):
            area = page.add_subfigure(grid[index])
            if isinstance(block, list):
                _write(area, block)
            else:
                _draw(area.add_subplot(), block)
        page.savefig(path, format="png", dpi=_DPI)


def _block(part: Part) -> Image | Plot | list[list[_Run]]:
    if not isinstance(part, Table):
        return part
    shown = Table(
        part.title,
        [replace(column, trend=False) for column in part.columns],
        part.rows[:_MOST_TABLE_ROWS],
        summary=part.summary,
        flagged=[cell for cell in part.flagged if cell[0] < _MOST_TABLE_ROWS],
    )
    lines = [list(map(_run, line)) for line in table_lines(shown, _TEXT_COLUMNS, Look.COLOUR)]
    if len(part.rows) > _MOST_TABLE_ROWS:
        lines.append(
            [(f"The first {_MOST_TABLE_ROWS} of {len(part.rows)} rows.", _MUTED, "normal")]
        )
    return [[(plain(part.title), _INK, "bold")], *lines]


def _run(segment: Segment) -> _Run:
    if segment.style is None:
        return segment.text, _INK, "normal"
    if FLAG in segment.text:
        return segment.text, _FLAGGED, "bold"
    return segment.text, _MUTED, "bold" if segment.style.bold else "normal"


def _height_in(block: Image | Plot | list[list[_Run]]) -> float:
    if isinstance(block, list):
        return (len(block) + 1) * _LINE_IN
    return 5.5 if is_square(block) else 3.6 if isinstance(block, Image) else 3.0


def _write(area: SubFigure, lines: list[list[_Run]]) -> None:
    """Set lines of text, a layer for each colour and weight so that the columns stay aligned."""
    for number, line in enumerate(lines, 1):
        for ink in {run[1:] for run in line}:
            area.text(
                _MARGIN_IN / _WIDTH_IN,
                1 - (number + 0.25) / (len(lines) + 1),
                "".join(run[0] if run[1:] == ink else " " * len(run[0]) for run in line),
                color=ink[0],
                weight=ink[1],
                family="DejaVu Sans Mono",
                size=8.5,
            )


def _draw(axes: Axes, figure: Image | Plot) -> None:
    x_scale, y_scale = figure_scales(figure)
    axes.set_title(plain(figure.title))
    axes.set(xscale="log" if x_scale.log else "linear", yscale="log" if y_scale.log else "linear")
    if isinstance(figure, Image):
        _draw_image(axes, figure)
    else:
        _draw_plot(axes, figure, x_scale)
    axes.set(xlim=(x_scale.low, x_scale.high), xlabel=plain(caption(figure.x_axis)))
    axes.set(ylim=(y_scale.low, y_scale.high), ylabel=plain(caption(figure.y_axis)))
    _set_ticks(axes.xaxis, x_scale, 12)
    _set_ticks(axes.yaxis, y_scale, 8)
    if is_square(figure):
        axes.set_box_aspect(1)


def _set_ticks(axis: mpl.axis.Axis, scale: Scale, most: int) -> None:
    ticks = scale.ticks(most)
    axis.set_major_locator(FixedLocator([float(scale.value(share)) for share, _ in ticks]))
    axis.set_ticklabels([label for _, label in ticks])
    axis.set_minor_locator(NullLocator())


def _draw_image(axes: Axes, image: Image) -> None:
    x_scale, y_scale = figure_scales(image)
    columns = _PIXELS_DOWN if is_square(image) else _PIXELS_ACROSS
    grid = image_grid(image, x_scale, y_scale, columns, _PIXELS_DOWN)
    level = level_scale(image, grid)
    mesh = axes.pcolormesh(
        x_scale.value(np.linspace(0, 1, columns + 1)),
        y_scale.value(np.linspace(0, 1, _PIXELS_DOWN + 1)),
        grid,
        cmap=ListedColormap(ramp_for(level).rgb(256) / 255),
        norm=(LogNorm if level.log else Normalize)(level.low, level.high),
    )
    label = plain(caption(image.level_axis))
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.015, 0, 0.02, 1)), label=label)
    _set_ticks(bar.ax.yaxis, level, 7)


def _draw_plot(axes: Axes, plot: Plot, x_scale: Scale) -> None:
    dashes, markers = cycle(("-", "--", "-.", ":")), cycle("o^sDvPX")
    handles = []
    for series, colour in zip(plot.series, cycle(_SERIES_COLOURS)):
        if isinstance(series, Curve):
            shares, y = outline(x_scale.share(series.x), series.y, 2 * _PIXELS_ACROSS)
            x = series.x if y is series.y else x_scale.value(shares)
            dash = next(dashes) if series.name and len(y) < _PIXELS_ACROSS else "-"
            handles += axes.plot(x, y, dash, color=colour, linewidth=1.1)
            if series.spread is not None:
                edges = series.y - series.spread, series.y + series.spread
                axes.fill_between(series.x, *edges, color=colour, alpha=0.18, linewidth=0)
        else:
            size = 5 if len(series.x) < 300 else 2
            handles += axes.plot(series.x, series.y, next(markers), color=colour, ms=size, mew=0)
    axes.grid(color=_RULE, linewidth=0.5, alpha=0.6)
    if named := [
        (line, plain(s.name)) for line, s in zip(handles, plot.series, strict=True) if s.name
    ]:
        lines, names = zip(*named[:12], strict=True)
        axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
