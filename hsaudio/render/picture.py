"""A figure laid out for a terminal, with its axes, their units and a legend."""

from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment

from hsaudio.model import Axis, Floats, Image, Plot
from hsaudio.render.heat import heat_legend, heat_rows
from hsaudio.render.images import image_grid, image_scales, level_scale, ramp_for
from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.plots import plot_legend, plot_rows, plot_scales
from hsaudio.render.text import plain, shortened
from hsaudio.render.ticks import Scale, cell_at, ruler

_LINES_BELOW = 3
_LEAST_GUTTER = 5
_MOST_LEGEND_LINES = 3


@dataclass(frozen=True, eq=False)
class Picture:
    """Lines of text, and where among them the data lie: `columns` by `rows` cells at `left`, `top`.

    `values` holds an image's levels as drawn, two rows to a cell, the bottom row first.
    """

    lines: list[Line]
    left: int
    top: int
    columns: int
    rows: int
    x_scale: Scale
    y_scale: Scale
    values: Floats | None


def figure_scales(figure: Image | Plot) -> tuple[Scale, Scale]:
    """Return the scales of x and y that show the whole figure."""
    return image_scales(figure)[:2] if isinstance(figure, Image) else plot_scales(figure)


def is_square(figure: Image | Plot) -> bool:
    """Return whether both axes measure the same over the same range, as in a recurrence plot."""
    x_scale, y_scale = figure_scales(figure)
    ranges_agree = np.allclose(x_scale.share([y_scale.low, y_scale.high]), [0, 1], atol=0.1)
    return ranges_agree and figure.x_axis.unit == figure.y_axis.unit


def caption(axis: Axis) -> str:
    """Return an axis's label with its unit."""
    return f"{axis.label} ({axis.unit})" if axis.unit else axis.label


def draw(
    figure: Image | Plot, width: int, height: int, look: Look, x_scale: Scale | None = None
) -> Picture:
    """Return the figure in at most `width` by `height` cells; `x_scale` shows a part of it."""
    whole_x_scale, y_scale = figure_scales(figure)
    x_scale = x_scale or whole_x_scale
    y_caption = caption(figure.y_axis)
    top = len(_flowed(_legend(figure, None, look), y_caption, width, look))
    rows = max(height - top - _LINES_BELOW, 2)
    y_labels = {
        rows - 1 - cell_at(share, rows): plain(label, look)
        for share, label in y_scale.ticks(max(rows // 2, 2))
    }
    left = max([_LEAST_GUTTER, *map(len, y_labels.values())]) + 2
    columns = max(width - left - 1, 2)
    if x_scale == whole_x_scale and is_square(figure):
        columns = min(columns, max(2 * rows, 40))
    values = level = None
    if isinstance(figure, Image):
        values = image_grid(figure, x_scale, y_scale, columns, 2 * rows)
        level = level_scale(figure, values)
        body = heat_rows(level.share(values), look, ramp_for(level))
    else:
        body = plot_rows(figure, x_scale, y_scale, columns, rows, look)
    legend = _legend(figure, level, look)
    needed = cell_len(y_caption) + sum(Segment.get_line_length(entry) + 6 for entry in legend)
    lines = [
        *_flowed(legend, y_caption, min(max(left + columns + 1, needed), width), look)[-top:],
        *([*_gutter(y_labels.get(row, ""), left, look), *cells] for row, cells in enumerate(body)),
        *_x_axis(figure.x_axis, x_scale, left, columns, look),
    ]
    return Picture(lines, left, top, columns, rows, x_scale, y_scale, values)


def _legend(figure: Image | Plot, level: Scale | None, look: Look) -> list[Line]:
    drawn = [figure.values] if isinstance(figure, Image) else [each.y for each in figure.series]
    if all(np.isnan(values).all() for values in drawn):
        return [[Segment("nothing to draw", look.style(Colour.YELLOW))]]
    if isinstance(figure, Plot):
        return plot_legend(figure, look)
    axis, level = figure.level_axis, level or image_scales(figure)[2]
    label = Segment(f"{plain(axis.label, look)}  ", look.style(Colour.MUTED))
    return [[label, *heat_legend(level.low, level.high, axis.unit, look, ramp=ramp_for(level))]]


def _flowed(entries: list[Line], y_caption: str, width: int, look: Look) -> list[Line]:
    """Return the legend from the right, its last line beside the y axis's caption if it fits."""
    lines: list[Line] = [[]]
    for entry in entries:
        if lines[-1] and Segment.get_line_length(lines[-1] + entry) + 4 > width:
            lines.append([])
        lines[-1] += [Segment("   "), *entry] if lines[-1] else entry
    lines = lines[:_MOST_LEGEND_LINES]
    text = shortened(plain(y_caption, look), width, look)
    if lines[-1] and cell_len(text) + 4 + Segment.get_line_length(lines[-1]) > width:
        lines.append([])
    starts = [*[""] * (len(lines) - 1), text]
    muted = look.style(Colour.MUTED)
    return [
        Segment.adjust_line_length(
            [
                Segment(
                    start + " " * (width - 1 - cell_len(start) - Segment.get_line_length(line)),
                    muted,
                ),
                *line,
            ],
            width,
            pad=False,
        )
        for start, line in zip(starts, lines, strict=True)
    ]


def _gutter(label: str, left: int, look: Look) -> Line:
    edge = look.pick("┤", "+") if label else look.pick("│", "|")
    return [
        Segment(f"{label:>{left - 2}} ", look.style(Colour.MUTED)),
        Segment(edge, look.style(Colour.FAINT)),
    ]


def _x_axis(axis: Axis, scale: Scale, left: int, columns: int, look: Look) -> list[Line]:
    ticks = [(share, plain(label, look)) for share, label in scale.ticks(max(columns // 7, 2))]
    marked = {cell_at(share, columns) for share, _ in ticks}
    corner, plain_edge, tick = tuple(look.pick("└─┬", "+-+"))
    edge = "".join(tick if column in marked else plain_edge for column in range(columns))
    text = shortened(plain(caption(axis), look), columns, look)
    muted = look.style(Colour.MUTED)
    return [
        [Segment(" " * (left - 1) + corner + edge, look.style(Colour.FAINT))],
        [Segment(" " * left + ruler(ticks, columns), muted)],
        [Segment(" " * (left + (columns - cell_len(text)) // 2) + text, muted)],
    ]
