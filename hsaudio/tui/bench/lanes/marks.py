"""The marks by name, the reference layer, and the time axis."""

import re
from collections.abc import Iterable

from rich.style import Style

from hsaudio.model import Mark, Marks
from hsaudio.render.look import LABEL_COLOURS, Colour, Line, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import time_ruler
from hsaudio.tui.bench.lanes.lane import TimeLane, legible, runs
from hsaudio.tui.bench.lanes.mark_row import Gist, Named, Row, named_row
from hsaudio.workspace.document import Document

_WIDEST_NAMED_COLUMN_S = 0.21  # beyond it, S1 and S2 share a column


class _RowOfMarks(TimeLane):
    _gist: tuple[Marks, Gist] | None = None

    def named(self, document: Document, start_s: float, end_s: float) -> Iterable[Named]:
        """Return the marks in a span, as they are written."""
        raise NotImplementedError

    def row(self, document: Document) -> Row:
        """Return the cells for the stretch on screen."""
        view = document.view
        if view.column_s < _WIDEST_NAMED_COLUMN_S:
            return named_row(self.named(document, view.start_s, view.end_s), view, self.look)
        if self._gist is None or self._gist[0] is not document.marks:
            self._gist = document.marks, Gist(self.named(document, 0, view.duration_s), self.look)
        return self._gist[1].row(view)


class MarksLane(_RowOfMarks):
    """The working set. A person's marks are solid; `?` is doubtful and `!` impossible."""

    def named(self, document: Document, start_s: float, end_s: float) -> Iterable[Named]:
        look, annotation = self.look, document.annotation
        for mark in document.marks.between(start_s, end_s):
            sign = "!" if mark in annotation.impossible else "?" * (mark in annotation.doubtful)
            colour = {"!": Colour.RED, "?": Colour.YELLOW, "": LABEL_COLOURS[mark.label]}[sign]
            is_own = mark not in annotation.unchecked
            style = look.style(colour, bold=is_own, reverse=is_own)
            yield Named(mark, _name(mark, look), sign, style)

    def draw(self, document: Document) -> list[Line]:
        view, look = document.view, self.look
        cells, styles = self.row(document)
        for mark in legible(document.highlights, view):
            for column in range(view.columns)[view.columns_of(*mark.span)]:
                if cells[column] == " ":
                    cells[column] = look.pick("─", "-")
                    styles[column] = look.style(LABEL_COLOURS[mark.label])
        cursor = view.column_of(view.cursor_s)
        if cells[cursor] == " ":
            cells[cursor], styles[cursor] = look.pick("│", "|"), look.style(Colour.TEXT)
        else:
            styles[cursor] += Style(underline=True, bold=True)
        return [[self.margin("marks"), *runs(cells, styles)]]


class ReferenceLane(_RowOfMarks):
    """The other side's marks. `≠` is a difference on which the user has not ruled."""

    def is_needed(self, document: Document | None) -> bool:
        return bool(document and document.reference)

    def named(self, document: Document, start_s: float, end_s: float) -> Iterable[Named]:
        look, found = self.look, document.open_differences
        sign, lit = look.pick("≠", "*"), look.style(Colour.YELLOW, bold=True)
        differing = {part.theirs for each in found for part in each.parts}
        for mark in document.reference.marks.between(start_s, end_s) if document.reference else ():
            how = (sign, lit) if mark in differing else ("", look.style(Colour.MUTED))
            yield Named(mark, _name(mark, look), *how)
        for each in found:
            if not each.theirs and start_s <= each.time_s <= end_s:
                yield Named(Mark(each.time_s, each.time_s, "S1"), "", sign, lit)

    def draw(self, document: Document) -> list[Line]:
        name = "ref" if document.other_name == "reference" else document.other_name
        return [[self.margin(plain(name, Look.ASCII)), *runs(*self.row(document))]]


def _name(mark: Mark, look: Look) -> str:
    return look.pick("¶", "#") if mark.label == "note" else mark.label


class Ruler(TimeLane):
    """Times, the selection and the cursor."""

    def draw(self, document: Document) -> list[Line]:
        view, look = document.view, self.look
        cells = list(time_ruler(view.start_s, view.end_s, view.columns, look))
        styles = [look.style(Colour.MUTED)] * view.columns
        if view.selection:
            chosen = view.columns_of(*view.selection)
            lit = look.style(Colour.TEXT, Colour.SELECTION, reverse=look is Look.ASCII)
            styles[chosen] = [lit] * len(styles[chosen])
        if not self.bench.services.player.playing:  # one moving playhead is enough, and saves bytes
            cursor = view.column_of(view.cursor_s)
            for label in re.finditer(r"[\d.:]+( s)?", "".join(cells)):
                if label.start() <= cursor < label.end():  # half a number would mislead
                    cells[label.start() : label.end()] = " " * len(label[0])
            cells[cursor] = look.pick("▲", "^")
            styles[cursor] += look.style(Colour.TEXT, bold=True)
        return [[self.margin(), *runs(cells, styles)]]
