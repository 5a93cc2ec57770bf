"""One image or plot on matplotlib's axes."""

import textwrap
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, NullLocator

from hsaudio.model import LABELS, Curve, Image, Marks, Plot
from hsaudio.render.images import image_grid, level_scale, ramp_for
from hsaudio.render.inks import INK, LABEL_INKS, RULE, SERIES_INKS
from hsaudio.render.lines import outline
from hsaudio.render.picture import caption, figure_scales, is_square
from hsaudio.render.text import plain
from hsaudio.render.ticks import Scale

_PIXELS_ACROSS, _PIXELS_DOWN = 1000, 400
_X_TICK_IN, _Y_TICK_IN = 0.55, 0.3
_MARK_NAME_IN = 0.24
_SHADE = 0.16
_NAME_CHARACTER_IN, _TITLE_CHARACTER_IN = 0.065, 0.075


def draw_figure(
    axes: Axes, figure: Image | Plot, x_scale: Scale, width_in: float, height_in: float
) -> None:
    """Draw a figure over `x_scale`, with as many ticks as suit about that much room."""
    y_scale = figure_scales(figure)[1]
    y_ticks = int(np.clip(height_in / _Y_TICK_IN, 4, 8))
    axes.set_title(_wrapped(plain(figure.title), width_in / _TITLE_CHARACTER_IN))
    axes.set(xscale="log" if x_scale.log else "linear", yscale="log" if y_scale.log else "linear")
    if isinstance(figure, Image):
        _draw_image(axes, figure, y_ticks)
    else:
        _draw_plot(axes, figure, x_scale, width_in)
    axes.set(xlim=(x_scale.low, x_scale.high), xlabel=plain(caption(figure.x_axis)))
    axes.set(ylim=(y_scale.low, y_scale.high), ylabel=plain(caption(figure.y_axis)))
    _set_ticks(axes.xaxis, x_scale, int(np.clip(width_in / _X_TICK_IN, 3, 12)))
    _set_ticks(axes.yaxis, y_scale, y_ticks)
    if x_scale.names:
        room = width_in / len(x_scale.names) / _NAME_CHARACTER_IN
        axes.set_xticklabels([_wrapped(each.get_text(), room) for each in axes.get_xticklabels()])
        axes.grid(visible=False, axis="x")
    if is_square(figure):
        axes.set_box_aspect(1)


def _wrapped(text: str, characters: float) -> str:
    """Break a text into lines of about that length, but never within a phrase such as "n = 5"."""
    joined = text.replace(" = ", "\0=\0").replace(" < ", "\0<\0")
    lines = textwrap.fill(joined, max(int(characters), 1), break_long_words=False)
    return lines.replace("\0", " ")


def _set_ticks(axis: Axis, scale: Scale, most: int) -> None:
    ticks = scale.ticks(most)
    if len(ticks) < 2:  # one value alone gives no scale
        ticks = scale.ticks(2 * most)
    axis.set_major_locator(FixedLocator([float(scale.value(share)) for share, _ in ticks]))
    axis.set_ticklabels([plain(label) for _, label in ticks])
    axis.set_minor_locator(NullLocator())


def _draw_image(axes: Axes, image: Image, most_ticks: int) -> None:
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
        rasterized=True,  # as shapes, the cells would fill tens of megabytes
    )
    label = plain(caption(image.level_axis))
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.015, 0, 0.02, 1)), label=label)
    _set_ticks(bar.ax.yaxis, level, most_ticks)


def _draw_plot(axes: Axes, plot: Plot, x_scale: Scale, width_in: float) -> None:
    dashes, markers = cycle(("-", "--", "-.", ":")), cycle("o^sDvPX")
    legend: list[tuple[object, str]] = []
    for series, colour in zip(plot.series, cycle((INK,) if plot.marks else SERIES_INKS)):
        if isinstance(series, Curve):
            shares, y = outline(x_scale.share(series.x), series.y, 2 * _PIXELS_ACROSS)
            x = series.x if y is series.y else x_scale.value(shares)
            is_dense = len(y) >= _PIXELS_ACROSS
            dash = next(dashes) if series.name and not is_dense else "-"
            (line,) = axes.plot(x, y, dash, color=colour, linewidth=0.6 if is_dense else 1.1)
            if series.spread is not None:
                edges = series.y - series.spread, series.y + series.spread
                axes.fill_between(series.x, *edges, color=colour, alpha=0.18, linewidth=0)
        else:
            size = 2 if len(series.x) >= 300 else 3 if x_scale.names else 5
            (line,) = axes.plot(series.x, series.y, next(markers), color=colour, ms=size, mew=0)
            if x_scale.names:  # a crowd of points must not hide the box that sums it up
                line.set_zorder(line.get_zorder() - 0.1)
        if series.name and not (len(plot.series) == 1 and series.name == plot.title):
            legend.append((line, plain(series.name)))
    axes.grid(color=RULE, linewidth=0.5, alpha=0.6)
    if legend := (legend + _draw_marks(axes, plot.marks, x_scale, width_in))[:12]:
        handles, names = zip(*legend, strict=True)
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_marks(
    axes: Axes, marks: Marks, x_scale: Scale, width_in: float
) -> list[tuple[Patch, str]]:
    """Shade each mark and name it. Where the names would collide, return a legend instead."""
    legend, across = [], axes.get_xaxis_transform()
    for edge, labels in ((1.0, LABELS[:2]), (0.0, LABELS[2:])):
        named = marks.of(*labels).between(x_scale.low, x_scale.high)
        places = x_scale.share([mark.centre_s for mark in named])
        fits = len(named) < 2 or np.quantile(np.diff(places), 0.1) * width_in > _MARK_NAME_IN
        for label in labels:
            spans, ink = (
                [(mark.start_s, mark.duration_s) for mark in named.of(label)],
                LABEL_INKS[label],
            )
            if spans:
                shade = {"color": ink, "alpha": _SHADE, "linewidth": 0.5}
                axes.broken_barh(spans, (0, 1), transform=across, **shade)  # type: ignore[arg-type]
            if spans and not fits:
                legend.append((Patch(color=ink, alpha=2 * _SHADE), str(label)))
        for mark, place in zip(named, places, strict=True):
            if fits and 0 <= place <= 1:
                axes.text(
                    mark.centre_s,
                    abs(edge - 0.015),
                    mark.label,
                    transform=across,
                    color=LABEL_INKS[mark.label],
                    size="small",
                    weight="bold",
                    ha="center",
                    va="top" if edge else "bottom",
                    in_layout=False,
                )
    return legend
