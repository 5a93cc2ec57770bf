"""The sound, coloured by its marks, and the ECG below it."""

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style

from hsaudio.model import Mark, Marks, Plot
from hsaudio.model.caveats import spans_of
from hsaudio.render.dots import DOTS_ACROSS, DOTS_DOWN, waveform_rows
from hsaudio.render.look import LABEL_COLOURS, Colour, Line, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import Scale
from hsaudio.tui.bench.lanes.lane import TimeLane, is_legible, legible, runs
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.viewing.outline import Outline
from hsaudio.workspace.viewing.view import View

_ECG_SETTLES_S = 0.05  # a record may start at zero, far from its baseline


class Waveform(TimeLane):
    """The heard version, or two in the split view, always on the original's scale."""

    SHARE = 7

    def draw(self, document: Document) -> list[Line]:
        view, look = document.view, self.look
        full_scale = _full_scale(document.outlines[ORIGINAL], view)
        # During playback the playhead stays in the one-line lanes, which cost few bytes to send.
        cursor = None if self.bench.services.player.playing else view.column_of(view.cursor_s)
        panels = self.bench.hearing.panels(document, self.size.height)
        amplitude, lines = self.bench.amplitude, []
        top = full_scale / amplitude.zoom
        labels = [
            f"{top:.2g}" if top >= 0.01 else "",
            *[f"{look.pick('×', 'x')}{amplitude.zoom}"] * (amplitude.zoom > 1),
            *["log"] * amplitude.is_logarithmic,
        ]
        for version, outline, height in panels:
            peaks = outline.peaks(view.edges_s(DOTS_ACROSS))
            lows, highs = (amplitude.heights(each / full_scale) for each in peaks)
            lift = 1 / (height * DOTS_DOWN)  # half a dot, so that silence is one line and not two
            rows = waveform_rows(lows + lift, highs + lift, height, look)
            noise = _noise(document, version)
            styles = self._column_styles(document, noise)
            grid = [(list(row), list(styles)) for row in rows]
            if self.bench.pins.plot:
                _lay_over(grid, self.bench.pins.plot, view, look)
            _label_shading(grid[-1], document, noise, look)
            if len(panels) > 1:
                _caption(grid[0], plain(version, Look.ASCII), look)
            for number, (cells, row_styles) in enumerate(grid):
                if cursor is not None:
                    _draw_cursor(cells, row_styles, cursor, look)
                label = labels[number] if number < len(labels) else ""
                lines.append([self.margin(label), *runs(cells, row_styles)])
        return lines

    def _muted(self, view: View) -> NDArray[np.bool_]:
        """Tell which columns the mixer mutes."""
        mix, middles_s = self.bench.hearing.mixing.mix, view.edges_s(2)[1::2]
        if mix is None or not is_legible(view):
            return np.zeros(view.columns, bool)
        return np.asarray(mix.gains_at(middles_s) == 0)

    def _column_styles(self, document: Document, noise: Marks) -> list[Style]:
        view, look = document.view, self.look
        inks = np.full(view.columns, Colour.MUTED, dtype=object)
        grounds = np.full(view.columns, None, dtype=object)
        for mark in document.highlights.between(view.start_s, view.end_s):
            columns = view.columns_of(mark.start_s, mark.end_s)
            inks[columns], grounds[columns] = LABEL_COLOURS[mark.label], Colour.PANEL
        for mark in legible(document.marks, view):
            inks[view.columns_of(mark.start_s, mark.end_s)] = LABEL_COLOURS[mark.label]
        for mark in noise:
            columns = view.columns_of(*mark.span)
            inks[columns], grounds[columns] = Colour.FAINT, Colour.PANEL
        inks[self._muted(view)] = Colour.FAINT
        if view.selection:
            grounds[view.columns_of(*view.selection)] = Colour.SELECTION
        return [look.style(ink, ground) for ink, ground in zip(inks, grounds, strict=True)]


class Ecg(TimeLane):
    """The simultaneous ECG, where the recording has one."""

    SHARE = 3

    def is_needed(self, document: Document | None) -> bool:
        return bool(document and document.ecg)

    def draw(self, document: Document) -> list[Line]:
        if document.ecg is None:
            return []
        edges_s = document.view.edges_s(DOTS_ACROSS)
        lows, highs = document.ecg.peaks(edges_s)
        settled = min(int(np.searchsorted(edges_s, _ECG_SETTLES_S)), len(lows) - 1)
        low, high = lows[settled:].min(), highs[settled:].max()
        middle, half = (high + low) / 2, (high - low) / 2 or 1
        rows = waveform_rows(
            (lows - middle) / half, (highs - middle) / half, self.size.height, self.look
        )
        green = self.look.style(Colour.GREEN)
        return [
            [self.margin("" if y else "ECG"), Segment(row, green)] for y, row in enumerate(rows)
        ]


def _noise(document: Document, version: Version) -> Marks:
    """Return the noise in view, and the stretches that the version's method warns about."""
    view, made = document.view, document.renderings.get(version)
    spans = spans_of(made.warnings) if made else ()
    unsure = Marks(Mark(*span, "noise", text="unsure") for span in spans)
    parts = (each.between(view.start_s, view.end_s) for each in (unsure, document.marks.noise))
    return Marks(mark for part in parts for mark in part)


def _label_shading(
    row: tuple[list[str], list[Style]], document: Document, noise: Marks, look: Look
) -> None:
    """Name what is shaded, where it starts. Many small marks of one kind are named once."""
    (cells, styles), view = row, document.view
    shaded = [*noise, *document.highlights.between(view.start_s, view.end_s)]
    named: set[str] = set()
    is_free = [True] * view.columns
    for mark in shaded:
        name = plain(mark.text or mark.label, Look.ASCII)
        columns = view.columns_of(*mark.span)
        first = max(min(columns.start, view.columns - len(name)), 0)
        is_wide = columns.stop - columns.start >= len(name)
        if (is_wide or name not in named) and all(
            is_free[max(first - 1, 0) : first + len(name) + 1]
        ):
            named.add(name)
            for column, character in enumerate(name[: view.columns], first):
                cells[column], is_free[column] = character, False
                styles[column] += look.style(LABEL_COLOURS[mark.label], bold=True)


def _full_scale(original: Outline, view: View) -> float:
    lows, highs = original.peaks(view.edges_s(1))
    peak = float(max(-lows.min(), highs.max()))
    return min(max(peak, original.usual_peak / 2), 1.5 * original.usual_peak)


def _draw_cursor(cells: list[str], styles: list[Style], column: int, look: Look) -> None:
    if cells[column] == " ":
        cells[column] = look.pick("│", "|")
        styles[column] += look.style(Colour.TEXT)
    else:
        styles[column] += look.style(Colour.TEXT, Colour.FAINT, reverse=look is Look.ASCII)


def _caption(row: tuple[list[str], list[Style]], text: str, look: Look) -> None:
    cells, styles = row
    for column, character in enumerate(text[: len(cells)]):
        cells[column], styles[column] = character, look.style(Colour.TEXT, bold=True)


def _lay_over(
    grid: list[tuple[list[str], list[Style]]], plot: Plot, view: View, look: Look
) -> None:
    from hsaudio.render.plots import plot_rows, plot_scales

    x_scale, y_scale = Scale(view.start_s, view.end_s), plot_scales(plot)[1]
    drawn = plot_rows(plot, x_scale, y_scale, view.columns, len(grid), look)
    for (cells, styles), line in zip(grid, drawn, strict=True):
        for column, character in enumerate("".join(segment.text for segment in line)):
            if character != " ":
                cells[column] = character
                styles[column] += look.style(Colour.GREEN, bold=True)
