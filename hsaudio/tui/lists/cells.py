"""How a work list's values look, and which columns matter most."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import cast

from hsaudio.formats.files import counted
from hsaudio.model import Column
from hsaudio.render.cells import format_cell, heading
from hsaudio.render.look import Colour, Look
from hsaudio.store.sidecar import Review
from hsaudio.tui.lists.layout import WHOLE, Heading, Layout, widest
from hsaudio.tui.lists.page import progress_bar
from hsaudio.tui.lists.rows import Painted
from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW
from hsaudio.workspace.worklist import columns as own
from hsaudio.workspace.worklist.ordering import is_descending
from hsaudio.workspace.worklist.rows import Row, WorkList

_REVIEWS: dict[Review, tuple[str, str, Colour]] = {
    "new": ("·", ".", Colour.MUTED),
    "started": ("◐", "~", Colour.YELLOW),
    "done": ("●", "*", Colour.GREEN),
    "skipped": ("○", "-", Colour.VIOLET),
    "unseen": ("◌", "+", Colour.BLUE),
}
_REVIEW_CELLS = len("~ started")
_BAR_CELLS = 10
_NOTES = (own.NOTES, own.THEIR_NOTES)
_QUIET = {column.name for column in (own.SUBJECT, own.RECORDED, own.ANNOTATOR, *_NOTES)}
# Of all that analyses may give, these are wanted even on a narrow screen.
_VITAL = ("heart_rate_bpm", "quality")
_LEFT = (own.REVIEW, own.RECORDING, own.SUBJECT, own.SITE, own.RECORDED)
_LEFT_MEASURED = (own.DOUBT, own.DISAGREEMENT, own.AGREEMENT, own.THEIR_REVIEW, own.LENGTH)
_RIGHT = (own.FINDINGS, own.ANNOTATOR, *_NOTES)
_WIDEST_WORD = 20


class Cells:
    """Paints a work list. Columns only ever widen, so that they hold still while rows fill in."""

    def __init__(self, work_list: WorkList, look: Look) -> None:
        self._list, self._look = work_list, look
        self._widths = {own.REVIEW.name: _REVIEW_CELLS}
        self._numeric: set[str] = set()
        self._telling = {own.REVIEW.name}  # not empty, nor gathered among the findings

    @property
    def filled_columns(self) -> list[Column]:
        """The columns in which some row has a value, from left to right."""
        first, known = (*_LEFT, *_LEFT_MEASURED), self._list.columns
        vital = [known[name] for name in _VITAL if name in known]
        middle = [each for each in (*vital, *known.values()) if each not in _RIGHT]
        ordered = dict.fromkeys((*first, *middle, *_RIGHT))
        return [column for column in ordered if column.name in self._widths]

    def make_room_for(self, rows: Collection[Row]) -> None:
        """Widen the columns for these rows."""
        for name, column in self._list.columns.items():
            if not (values := {row.values.get(name) for row in rows} - {None, ""}):
                continue
            texts = {value for value in values if isinstance(value, str)}
            if numbers := [value for value in values if isinstance(value, int | float)]:
                self._numeric.add(name)
                longest = numbers if column.decimals is None else (min(numbers), max(numbers))
                texts.update(format_cell(number, column) for number in longest)
            if not texts <= set(own.VERDICTS):
                self._telling.add(name)
            self._widths[name] = max(self._widths.get(name, 0), widest(texts, self._look))

    def layout(
        self, sorted_by: Column | None, *, is_reversed: bool, asked: Sequence[str]
    ) -> Layout:
        """Return the columns. The one sorted by, and those `asked` about, are sure of a place."""
        asked = [sorted_by.name, *asked] if sorted_by else asked
        shown = self._telling - {own.CONFIDENCE} | set(asked)
        headings = []
        for column in self.filled_columns:
            name, text = column.name, heading(column, self._look)
            if column == sorted_by:
                is_down = is_descending(column, is_reversed=is_reversed)
                text += self._look.pick("▾", " v") if is_down else self._look.pick("▴", " ^")
            if name in shown:
                is_number, is_path = name in self._numeric, column == own.RECORDING
                headings.append(Heading(name, text, self._widths[name], is_number, is_path))
        return Layout(headings, _claims(asked, [each.name for each in headings]))

    def paint(self, row: Row, name: str) -> Painted:
        """Return a cell. One that is still to come is blank."""
        value = row.values.get(name, "")
        if value == "":
            return "", None
        if name == own.REVIEW.name:
            rich, seven_bit, colour = _REVIEWS[cast(Review, value)]
            return f"{self._look.pick(rich, seven_bit)} {value}", colour
        return format_cell(value, self._list.columns[name], self._look), _colour(row, name)

    def about(self, row: Row, on_screen: Sequence[Heading]) -> list[str]:
        """Return what the columns on the screen leave unsaid about a row."""
        details = row.entry.details
        widths = {each.name: each.width for each in on_screen}
        facts = [row.entry.problem, row.measurement.problem if row.measurement else ""]
        unknown = []
        for column in dict.fromkeys((*_NOTES, own.RECORDING, own.FINDINGS, *self.filled_columns)):
            name, value = column.name, row.values.get(column.name)
            text = self.paint(row, name)[0]
            if value is None or widest([text], self._look) <= widths.get(name, 0):
                continue
            if column in (own.NOTES, own.RECORDING, own.FINDINGS, own.SITE):
                facts.append(text)
            elif value == own.UNKNOWN:
                unknown.append(heading(column))
            elif value not in own.VERDICTS and name not in (own.CONFIDENCE, own.SUBJECT.name):
                facts.append(f"{heading(column)} {text}")
        dropouts = counted(details.dropouts, "dropout") if details.dropouts else ""
        unjudged = f"{own.UNKNOWN}: {', '.join(unknown)}" if unknown else ""
        return [*facts, unjudged, details.device, dropouts]

    def tally(self) -> str:
        """Return how far the review is, once every state is known."""
        rows = self._list.rows.values()
        if not (rows and all(row.is_read for row in rows)):
            return counted(len(rows), "recording") if rows else ""
        reviews = Counter([row.entry.details.review for row in rows])
        finished = len(rows) - reviews["new"] - reviews["started"]
        bar = progress_bar(finished, len(rows), _BAR_CELLS, self._look)
        others: tuple[Review, ...] = ("unseen", "skipped")
        more = "".join(f", {reviews[state]:,} {state}" for state in others if reviews[state])
        return f"{bar} {reviews['done']:,} of {len(rows):,} done{more}"


def _claims(asked: Sequence[str], names: Sequence[str]) -> list[tuple[str, int]]:
    recording, findings, notes = own.RECORDING.name, own.FINDINGS.name, own.NOTES.name
    urgent = (own.DOUBT.name, own.DISAGREEMENT.name)
    useful = (each.name for each in (own.THEIR_REVIEW, own.SITE, own.AGREEMENT, own.ANNOTATOR))
    the_rest = sorted(names, key=lambda name: name in _QUIET)
    return [
        (own.REVIEW.name, WHOLE),
        (recording, 16),
        *((name, _WIDEST_WORD) for name in asked),
        (findings, 8),
        *((name, _WIDEST_WORD) for name in urgent),
        (findings, len("sys murmur, dia murmur")),
        *((name, _WIDEST_WORD) for name in (*_VITAL, own.LENGTH.name)),
        (recording, 28),
        (findings, 24),
        (notes, 16),
        *((name, _WIDEST_WORD) for name in (*useful, *the_rest)),
        *((name, WHOLE) for name in (recording, findings, notes, *names)),
    ]


def _colour(row: Row, name: str) -> Colour | None:
    value = row.values[name]
    if value is None or name in _QUIET or value in (own.ABSENT, own.UNKNOWN):
        return Colour.MUTED
    if name == own.FINDINGS.name:
        return Colour.RED if row.flaws else Colour.PINK
    if name == own.DOUBT.name and isinstance(value, float):
        return Colour.YELLOW if 1 - value < DOUBTFUL_BELOW else None
    if name == own.DISAGREEMENT.name:
        return Colour.AMBER if value else Colour.MUTED
    return None
