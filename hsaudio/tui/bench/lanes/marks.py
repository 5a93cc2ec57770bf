"""The marks by name, the reference layer, and the time axis."""

import re
from collections.abc import Iterable

from rich.style import Style

from hsaudio.model import Mark
from hsaudio.render.look import LABEL_COLOURS, Colour, Look
from hsaudio.render.picture import Line
from hsaudio.render.ticks import time_ruler
from hsaudio.tui.bench.lanes.lane import TimeLane, legible, runs
from hsaudio.workspace.document import Document
from hsaudio.workspace.viewing.view import View


class MarksLane(TimeLane):
    """The working set. A person's marks are solid; `?` is doubtful and `!` impossible."""

    def draw(self, document: Document) -> list[Line]:
        view, look, annotation = document.view, self.look, document.annotation
        entries = [
            (mark, "", look.style(LABEL_COLOURS[mark.label]))
            for mark in legible(document.highlights, view)
        ]
        for mark in legible(document.marks, view):
            sign = "!" if mark in annotation.impossible else "?" * (mark in annotation.doubtful)
            colour = {"!": Colour.RED, "?": Colour.YELLOW, "": LABEL_COLOURS[mark.label]}[sign]
            is_own = mark not in annotation.open_proposals
            name = look.pick("¶", "#") if mark.label == "note" else mark.label
            entries.append((mark, name + sign, look.style(colour, bold=is_own, reverse=is_own)))
        cells, styles = _named_spans(entries, view, look)
        cursor = view.column_of(view.cursor_s)
        if cells[cursor] == " ":
            cells[cursor], styles[cursor] = look.pick("│", "|"), look.style(Colour.TEXT)
        else:
            styles[cursor] += Style(underline=True, bold=True)
        return [[self.margin("marks"), *runs(cells, styles)]]


class ReferenceLane(TimeLane):
    """The marks of a label file that lies beside the recording."""

    DEFAULT_CSS = "ReferenceLane { display: none; }"

    def is_needed(self, document: Document | None) -> bool:
        return bool(document and document.reference)

    def draw(self, document: Document) -> list[Line]:
        style = self.look.style(Colour.MUTED)
        shown = legible(document.reference.marks, document.view) if document.reference else ()
        entries = ((mark, mark.label, style) for mark in shown)
        return [[self.margin("ref"), *runs(*_named_spans(entries, document.view, self.look))]]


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


def _named_spans(
    entries: Iterable[tuple[Mark, str, Style]], view: View, look: Look
) -> tuple[list[str], list[Style]]:
    """Return each mark as a line along its span with its name on it, shortened where crowded."""
    cells, styles = [" "] * view.columns, [look.style()] * view.columns
    is_crowded = view.column_s > 0.08
    # The longest go first, so that a murmur's line does not cover the sounds within it.
    for mark, full_name, style in sorted(entries, key=lambda entry: -entry[0].duration_s):
        span = view.columns_of(mark.start_s, mark.end_s)
        width = span.stop - span.start
        name = full_name if len(full_name) <= max(width - 2, 3) else full_name[0]
        if is_crowded and mark.label in ("S1", "S2"):
            name = name[-1:]
        if width > len(name) + 1 or not name:
            first, text = span.start, name.center(width, look.pick("─", "-"))
        else:
            first, text = view.column_of(mark.centre_s - (len(name) - 1) * view.column_s / 2), name
            first = max(min(first, view.columns - len(name)), 0)
        for column, character in enumerate(text[: view.columns - first], first):
            cells[column], styles[column] = character, style
    return cells, styles
