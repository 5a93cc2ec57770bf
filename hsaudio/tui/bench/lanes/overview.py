"""The whole recording in one line, with the stretch on screen picked out."""

from functools import lru_cache

import numpy as np

from hsaudio.render.dots import sparkline
from hsaudio.render.look import Colour, Line, Look
from hsaudio.tui.bench.lanes.lane import GUTTER, TimeLane, runs
from hsaudio.tui.bench.lanes.mark_row import spaced
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL
from hsaudio.workspace.viewing.outline import Outline
from hsaudio.workspace.viewing.view import View


class Overview(TimeLane):
    """`?` shows where a mark deserves a look, and `≠` where the reference differs."""

    def time_at(self, document: Document, x: int) -> float:
        return _whole(document.view).time_at(x - GUTTER)

    def draw(self, document: Document) -> list[Line]:
        view, whole, look = document.view, _whole(document.view), self.look
        cells = list(_bars(document.outlines[ORIGINAL], whole, look))
        styles = [look.style(Colour.FAINT)] * view.columns
        shown = whole.columns_of(view.start_s, view.end_s)
        lit = look.style(Colour.TEXT, Colour.SELECTION, reverse=look is Look.ASCII)
        styles[shown] = [lit] * len(styles[shown])
        annotation = document.annotation
        odd = annotation.doubtful | annotation.impossible
        differing = (part.time_s for each in document.open_differences for part in each.parts)
        for sign, times_s in (("?", (m.centre_s for m in odd)), (look.pick("≠", "*"), differing)):
            columns = {whole.column_of(time_s) for time_s in times_s}
            for column in columns:
                styles[column] += look.style(Colour.YELLOW, bold=True)
            for column in spaced(columns):
                cells[column] = sign
        return [[self.margin("all"), *runs(cells, styles)]]


def _whole(view: View) -> View:
    return View(view.duration_s, view.columns, zoom_s=view.duration_s)


@lru_cache(1)
def _bars(outline: Outline, whole: View, look: Look) -> str:
    lows, highs = outline.peaks(whole.edges_s(1))
    return sparkline(np.maximum(-lows, highs), look, limits=(0, 2 * outline.usual_peak))
