"""Curves and scatters as rows of text. Each series is told apart by a sign as well as a colour."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Curve, Floats, Marks, Plot, Scatter
from hsaudio.render.dots import DOTS_ACROSS, DOTS_DOWN, dot_rows
from hsaudio.render.lines import band_dots, line_dots, point_dots
from hsaudio.render.look import LABEL_COLOURS, SERIES_COLOURS, Colour, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import Scale, cell_at

# More points than this, in a plot's only scatter, are drawn as single dots.
_MOST_MARKERS = 200
_MARGIN = 0.04
_ASCII_STROKES = "*=:~/$"


@dataclass(frozen=True)
class _Pen:
    """How a series is drawn: with a `marker` in each cell or else dots, and a `tag` on top."""

    style: Style
    marker: str = ""
    tag: str = ""


def plot_scales(plot: Plot) -> tuple[Scale, Scale]:
    """Return the scales of x and y, with a margin where the plot sets no limits."""
    ys = [series.y for series in plot.series]
    for series in plot.series:
        if isinstance(series, Curve) and series.spread is not None:
            ys += [series.y - series.spread, series.y + series.spread]
    x_scale = Scale.of(plot.x_axis, *(series.x for series in plot.series))
    y_scale = Scale.of(plot.y_axis, *ys)
    if not plot.x_axis.limits and any(isinstance(series, Scatter) for series in plot.series):
        x_scale = x_scale.part(-_MARGIN / 2, 1 + _MARGIN / 2)
    return x_scale, y_scale if plot.y_axis.limits else y_scale.part(-_MARGIN, 1 + _MARGIN)


def plot_rows(
    plot: Plot, x_scale: Scale, y_scale: Scale, width: int, height: int, look: Look
) -> list[list[Segment]]:
    """Return `height` rows of `width` cells, top first, without axes. Points lie over curves."""
    characters = np.full((height, width), " ")
    inks = np.zeros((height, width), dtype=int)
    styles: list[Style | None] = [None]
    for style, layer in _layers(plot, x_scale, y_scale, (height, width), look):
        drawn = layer != " "
        characters[drawn], inks[drawn] = layer[drawn], len(styles)
        styles.append(style)
    return [
        [
            Segment("".join(character for character, _ in run), styles[ink])
            for ink, run in groupby(zip(*row, strict=True), key=lambda cell: cell[1])
        ]
        for row in zip(characters.tolist(), inks.tolist(), strict=True)
    ]


def plot_legend(plot: Plot, look: Look) -> list[list[Segment]]:
    """Return an entry for each named series, and one for any band."""
    muted = look.style(Colour.MUTED)
    entries = [
        [
            Segment(pen.marker or pen.tag + _sample(series, look), pen.style),
            Segment(f" {plain(series.name, look)}", muted),
        ]
        for series, pen in zip(plot.series, _pens(plot, look), strict=True)
        if series.name
        and not (len(plot.series) == 1 and series.name in plot.y_axis.label + plot.title)
    ]
    if any(isinstance(series, Curve) and series.spread is not None for series in plot.series):
        band = Segment(look.pick("⢕⢕", ".."), look.style(Colour.FAINT))
        entries.append([band, Segment(" spread", muted)])
    return entries


def _sample(series: Curve | Scatter, look: Look) -> str:
    return look.pick("⠒⠒", "--") if isinstance(series, Curve) else look.pick("⠢⠂", "',")


def _pens(plot: Plot, look: Look) -> list[_Pen]:
    curves = [series for series in plot.series if isinstance(series, Curve)]
    scatters = [series for series in plot.series if isinstance(series, Scatter)]
    markers = look.pick("●▲■◆▼+×○", "O^X+v@%&")
    pens = []
    for index, series in enumerate(plot.series):
        colours = (Colour.TEXT,) if plot.marks else SERIES_COLOURS  # the marks have the hues
        style = look.style(colours[index % len(colours)])
        if isinstance(series, Curve):
            number = curves.index(series) + 1
            pens.append(
                _curve_pen(style, number, look) if series.name and curves[1:] else _Pen(style)
            )
        elif len(scatters) == 1 and len(series.x) > _MOST_MARKERS:
            pens.append(_Pen(style))
        else:
            pens.append(_Pen(style, markers[scatters.index(series) % len(markers)]))
    return pens


def _curve_pen(style: Style, number: int, look: Look) -> _Pen:
    """Return the pen for one of several curves. Without colour, each needs its own character."""
    if look is Look.ASCII:
        return _Pen(style, _ASCII_STROKES[(number - 1) % len(_ASCII_STROKES)])
    return _Pen(style, tag=str(number) if number < 10 else "")


def _layers(
    plot: Plot, x_scale: Scale, y_scale: Scale, shape: tuple[int, int], look: Look
) -> Iterator[tuple[Style, NDArray[np.str_]]]:
    """Yield a style and a grid of characters for bands, dots, tags and markers, in turn."""
    dots_shape = (shape[0] * DOTS_DOWN, shape[1] * DOTS_ACROSS)
    for series in plot.series:
        if isinstance(series, Curve) and series.spread is not None:
            lows, highs = (_edge(y_scale, series.y + side * series.spread) for side in (-1, 1))
            band = _grid(
                dot_rows(band_dots(x_scale.share(series.x), lows, highs, dots_shape), look)
            )
            yield look.style(Colour.FAINT), np.where(band == " ", " ", look.pick("", ".") or band)
    tags, markers, dots_below = [], [], np.zeros(dots_shape, dtype=bool)
    penned = zip(plot.series, _pens(plot, look), strict=True)
    for series, pen in sorted(penned, key=lambda pair: isinstance(pair[0], Scatter)):
        x, y = x_scale.share(series.x), y_scale.share(series.y)
        draw = line_dots if isinstance(series, Curve) else point_dots
        if pen.marker:
            markers.append((pen.style, np.where(draw(x, y, shape), pen.marker, " ")))
            continue
        dots = draw(x, y, dots_shape)
        layer = _grid(dot_rows(dots, look))
        dots_below |= dots  # a cell has one colour, but keeps the dots of every series in it
        yield pen.style, np.where(layer == " ", " ", _grid(dot_rows(dots_below, look)))
        if pen.tag:
            tags.append((pen.style + look.style(bold=True), _tagged(layer, pen.tag)))
    yield from tags + markers
    yield from _mark_names(plot.marks, x_scale, shape, look)


def _mark_names(
    marks: Marks, x_scale: Scale, shape: tuple[int, int], look: Look
) -> Iterator[tuple[Style, NDArray[np.str_]]]:
    """Yield a layer for each label: S1 and S2 along the top, the others along the bottom.

    Where sounds crowd, S1 and S2 shrink to their digits.
    """
    shown = marks.between(x_scale.low, x_scale.high)
    is_crowded = 5 * len(shown.of("S1", "S2")) > shape[1]
    for label in dict.fromkeys(mark.label for mark in shown):
        row = 0 if label in ("S1", "S2") else -1
        name = (label[-1] if is_crowded and row == 0 else label)[: shape[1]]
        layer = np.full(shape, " ")
        for mark in shown.of(label):
            centre = cell_at(float(x_scale.share(mark.centre_s)), shape[1])
            first = min(max(centre - (len(name) - 1) // 2, 0), shape[1] - len(name))
            layer[row, first : first + len(name)] = list(name)
        yield look.style(LABEL_COLOURS[label], bold=True), layer


def _edge(scale: Scale, values: Floats) -> Floats:
    """Return the shares of a band's edge, which may reach below a logarithmic scale."""
    return scale.share(np.maximum(values, scale.low))


def _grid(rows: list[str]) -> NDArray[np.str_]:
    return np.array([list(row) for row in rows])


def _tagged(layer: NDArray[np.str_], tag: str) -> NDArray[np.str_]:
    """Return a curve's number at a few of its cells, staggered so that curves don't share them."""
    tags = np.full(layer.shape, " ")
    drawn = layer != " "
    if (columns := np.flatnonzero(drawn.any(axis=0))).size:
        for column in columns[min(3 * int(tag), len(columns) - 1) :: 30]:
            tags[drawn[:, column].argmax(), column] = tag
    return tags
