"""A report's parts, one below the other on a page."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure, SubFigure
from rich.segment import Segment

from hsaudio.model import TIME_AXIS, Image, Plot, Report, Table, UsageError
from hsaudio.render.cells import FLAG
from hsaudio.render.inks import FLAGGED, INK, MUTED, RULE
from hsaudio.render.look import Look
from hsaudio.render.paper.axes import draw_figure
from hsaudio.render.paper.size import Size
from hsaudio.render.picture import figure_scales, is_square
from hsaudio.render.tables import table_lines
from hsaudio.render.text import plain

_SCREEN_SIZE, _SCREEN_DPI, _PRINT_DPI = Size(10.0), 130, 300
_MARGIN_IN, _AXES_MARGINS_IN = 0.1, 0.8
# Of the fixed-width font, for each point of its size.
_CHARACTER_IN, _LINE_IN = 0.6025 / 72, 1.4 / 72
_MOST_TABLE_ROWS = 40
_LEAST_PLOT_IN = 1.6
_SETTINGS: dict[Any, object] = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": INK,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "large",
    "axes.titleweight": "bold",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "agg.path.chunksize": 10_000,
    # Text stays text, which an editor can change and a publisher accepts.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "hsaudio",
}
# Without a date, the same report always gives the same bytes.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}

# A piece of text with its colour and weight, set in a fixed-width font.
_Run = tuple[str, str, str]


@dataclass(frozen=True)
class _Text:
    lines: list[list[_Run]]


# Figures that share their x axis.
_Stack = list[Image | Plot]


def drawn(report: Report, figure_format: str, title: str, size: Size | None) -> bytes:
    """Return the content of a "png", "svg" or "pdf" file. Raises UsageError if it cannot fit."""
    dpi = _SCREEN_DPI if size is None and figure_format == "png" else _PRINT_DPI
    size = size or _SCREEN_SIZE
    font_pt = 9 if size.width_in > 7.5 else 8 if size.width_in > 4.5 else 7
    columns = int((size.width_in - 2 * _MARGIN_IN) / (font_pt * _CHARACTER_IN))
    blocks = list(_blocks(report, title, columns))
    heights_in = _heights_in(blocks, size, font_pt)
    content = io.BytesIO()
    with mpl.rc_context(_SETTINGS | {"font.size": font_pt}), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which is the best there is.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        warnings.filterwarnings("error", "constrained_layout not applied")
        page = Figure((size.width_in, sum(heights_in)), layout="constrained", facecolor="white")
        width_in = size.width_in
        if _fit_better_abreast(blocks, size):
            grid = page.add_gridspec(1, len(blocks))
            width_in, heights_in = width_in / len(blocks), [sum(heights_in)] * len(blocks)
        else:
            grid = page.add_gridspec(len(blocks), 1, height_ratios=heights_in, hspace=0)
        for index, block in enumerate(blocks):
            area = page.add_subfigure(grid[index])
            if isinstance(block, _Text):
                _write(area, block.lines, width_in)
            else:
                _draw(area, block, width_in, heights_in[index])
        try:
            page.savefig(
                content, format=figure_format, dpi=dpi, metadata=_METADATA.get(figure_format)
            )
        except UserWarning as warning:
            raise _too_small() from warning
    return content.getvalue()


def _fit_better_abreast(blocks: list[_Text | _Stack], size: Size) -> bool:
    """Say whether the page is too low for its plots, and wide enough for a row of them."""
    if size.height_in is None or any(isinstance(b, _Text) or _lies_on_time(b[0]) for b in blocks):
        return False
    return size.height_in < len(blocks) * _LEAST_PLOT_IN <= size.width_in


def _too_small() -> UsageError:
    return UsageError("the figure does not fit that size: make it larger, or choose one part")


def _blocks(report: Report, title: str, columns: int) -> Iterator[_Text | _Stack]:
    if title:
        yield _sentences([title], columns)
    for is_timed, parts in groupby(report.shown_parts, _lies_on_time):
        if is_timed:
            yield [part for part in parts if not isinstance(part, Table)]
        else:
            yield from (_table(p, columns) if isinstance(p, Table) else [p] for p in parts)
    if report.notes:
        yield _sentences(list(report.notes), columns)


def _lies_on_time(part: Table | Image | Plot) -> bool:
    return not isinstance(part, Table) and part.x_axis == TIME_AXIS and not is_square(part)


def _sentences(sentences: list[str], columns: int) -> _Text:
    lines = (line for each in sentences for line in textwrap.wrap(plain(each), columns))
    return _Text([[(line, MUTED, "normal")] for line in lines])


def _table(table: Table, columns: int) -> _Text:
    shown = Table(
        table.title,
        [replace(column, trend=False) for column in table.columns],
        table.rows[:_MOST_TABLE_ROWS],
        summary=table.summary,
        flagged=[cell for cell in table.flagged if cell[0] < _MOST_TABLE_ROWS],
    )
    lines = [list(map(_run, line)) for line in table_lines(shown, columns, Look.COLOUR)]
    if len(table.rows) > _MOST_TABLE_ROWS:
        lines.append(
            [(f"The first {_MOST_TABLE_ROWS} of {len(table.rows)} rows.", MUTED, "normal")]
        )
    return _Text([[(plain(table.title), INK, "bold")], *lines])


def _run(segment: Segment) -> _Run:
    if segment.style is None:
        return segment.text, INK, "normal"
    if FLAG in segment.text:
        return segment.text, FLAGGED, "bold"
    return segment.text, MUTED, "bold" if segment.style.bold else "normal"


def _heights_in(blocks: list[_Text | _Stack], size: Size, font_pt: float) -> list[float]:
    """Return each block's height. Text keeps its own, and the figures share what is left."""
    texts_in = [
        (len(block.lines) + 1) * font_pt * _LINE_IN if isinstance(block, _Text) else 0.0
        for block in blocks
    ]
    figures_in = [
        0.0 if isinstance(block, _Text) else _stack_height_in(block, size.width_in)
        for block in blocks
    ]
    if size.height_in is None:
        stretch = 1.0
    elif size.height_in <= sum(texts_in):
        raise _too_small()
    elif any(figures_in):
        stretch = (size.height_in - sum(texts_in)) / sum(figures_in)
    else:
        return [height_in * size.height_in / sum(texts_in) for height_in in texts_in]
    return [text + stretch * figure for text, figure in zip(texts_in, figures_in, strict=True)]


def _stack_height_in(stack: _Stack, width_in: float) -> float:
    if is_square(stack[0]):
        return min(5.5, width_in)
    alone_in = sum(3.6 if isinstance(figure, Image) else 3.0 for figure in stack)
    return alone_in * (0.75 if stack[1:] else 1) * math.sqrt(width_in / _SCREEN_SIZE.width_in)


def _write(area: SubFigure, lines: list[list[_Run]], width_in: float) -> None:
    """Set lines of text, a layer for each colour and weight so that the columns stay aligned."""
    for number, line in enumerate(lines, 1):
        for ink in dict.fromkeys(run[1:] for run in line):
            text = "".join(run[0] if run[1:] == ink else " " * len(run[0]) for run in line)
            area.text(
                _MARGIN_IN / width_in,
                1 - (number + 0.25) / (len(lines) + 1),
                text.replace(" ", "\N{NO-BREAK SPACE}"),  # an SVG viewer would join plain ones
                color=ink[0],
                weight=ink[1],
                family=["DejaVu Sans Mono", "monospace"],
            )


def _draw(area: SubFigure, stack: _Stack, width_in: float, height_in: float) -> None:
    scales = [figure_scales(figure)[0] for figure in stack]
    x_scale = replace(scales[0], low=min(s.low for s in scales), high=max(s.high for s in scales))
    room_in = width_in - _AXES_MARGINS_IN, (height_in - _AXES_MARGINS_IN) / len(stack)
    column = area.subplots(len(stack), squeeze=False)[:, 0]
    for axes, figure in zip(column, stack, strict=True):
        draw_figure(axes, figure, x_scale, *room_in)
        axes.label_outer()
    area.align_ylabels(column)
