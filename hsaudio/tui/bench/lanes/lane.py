"""Rows of the bench that send the terminal only what changed."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, pairwise, zip_longest
from operator import is_not
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from hsaudio.model import Marks
from hsaudio.render.look import Colour
from hsaudio.render.picture import Line
from hsaudio.tui.bench.commands.catalogue import run_command
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.viewing.view import View

GUTTER = 6
_WIDEST_COLUMN_S = 0.45


class Lane(Widget):
    """A subclass draws all its lines; `sync` repaints the part that differs."""

    DEFAULT_CSS = "Lane { height: 1; }"
    BACKGROUND: ClassVar[Colour] = Colour.BACKGROUND

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench, self.look = bench, bench.services.look
        self.auto_links = False
        self._lines: list[Line] = []
        self._drawn_size: Size | None = None

    def draw(self, document: Document) -> list[Line]:
        """Return the lane's lines, top first."""
        raise NotImplementedError

    def draw_unopened(self) -> list[Line]:
        """Return the lines to show while there is no recording."""
        return []

    def is_needed(self, document: Document | None) -> bool:
        """Say whether the lane has anything to show for a recording."""
        return True

    def sync(self) -> None:
        """Bring the lane up to date with the bench."""
        is_needed, size = self.is_needed(self.bench.document), self.size
        if is_needed != self.display:
            self.display = is_needed
        if not is_needed or size != self._drawn_size:
            self._drawn_size = None  # it is drawn when Textual next asks for its lines
            self.refresh()
            return
        lines, width = self._draw_now(), size.width
        blank: Line = []
        pairs = enumerate(zip_longest(self._lines, lines, fillvalue=blank))
        changed = [Region(0, y, _changed_width(*pair, width), 1) for y, pair in pairs]
        self._lines = lines
        if changed := [region for region in changed if region.width]:
            self.refresh(*changed)

    def render_lines(self, crop: Region) -> list[Strip]:
        size = self.size
        if size != self._drawn_size and size.area:
            self.bench.fit(self.app.size.width - GUTTER)
            self._lines, self._drawn_size = self._draw_now(), size
        # Textual's own way lays borders and padding, which no lane has, over every segment.
        lines = (self._lines[y] if y < len(self._lines) else [] for y in crop.line_range)
        return [self.strip(line, size.width).crop(crop.x, crop.right) for line in lines]

    def _draw_now(self) -> list[Line]:
        return self.draw(self.bench.document) if self.bench.document else self.draw_unopened()

    def strip(self, line: Line, width: int) -> Strip:
        """Return a line on the lane's background, so many cells wide."""
        ground = self.look.style(Colour.TEXT, self.BACKGROUND)
        strip = Strip([Segment(text, _over(ground, style)) for text, style, _ in line])
        return strip.adjust_cell_length(width, ground)

    def margin(self, text: str = "") -> Segment:
        """Return the label that starts a line."""
        return Segment(f"{text:>{GUTTER - 1}.{GUTTER - 1}} ", self.look.style(Colour.MUTED))


class TimeLane(Lane):
    """A lane on the shared time axis: click to move, drag to select, scroll to zoom."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._pressed_s: float | None = None

    def time_at(self, document: Document, x: int) -> float:
        """Return the time under a cell."""
        return document.view.time_at(x - GUTTER)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if document := self.bench.document:
            self._pressed_s = self.time_at(document, max(event.x, GUTTER))
            document.view = document.view.unselected()
            self.capture_mouse()
            self.bench.go_to(self._pressed_s)
            self.bench.changed()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if (document := self.bench.document) and self._pressed_s is not None:
            dragged_s = self.time_at(document, max(event.x, GUTTER))
            self.bench.show(document.view.selecting(self._pressed_s, dragged_s))
            self.bench.changed()

    def on_mouse_up(self) -> None:
        self._pressed_s = None
        self.release_mouse()

    def on_mouse_scroll_up(self) -> None:
        run_command(self.bench, "zoom_in")

    def on_mouse_scroll_down(self) -> None:
        run_command(self.bench, "zoom_out")


def legible(marks: Marks, view: View) -> Marks:
    """Return the marks on screen; none when the view is too wide to tell one beat from another."""
    return marks.between(view.start_s, view.end_s) if view.column_s < _WIDEST_COLUMN_S else Marks()


def runs(characters: Sequence[str], styles: Sequence[Style]) -> Line:
    """Return one character and style per cell as few segments."""
    text = "".join(characters)
    starts = compress(range(1, len(styles)), map(is_not, styles[1:], styles))
    spans = pairwise([0, *starts, len(styles)])
    return [Segment(text[start:end], styles[start]) for start, end in spans]


def spread(left: Line, right: Line, width: int) -> Line:
    """Return two pieces at the ends of a line. Where they would meet, the left gives way."""
    room = max(width - Segment.get_line_length(right), 0)
    return [*Segment.adjust_line_length(left, room), *right]


@lru_cache(4096)
def _over(ground: Style, style: Style | None) -> Style:
    return ground + style


def _changed_width(old: Line, new: Line, width: int) -> int:
    """Return how far from the left two lines differ. Textual sends a line from its start."""
    if old == new:
        return 0
    if old[-1:] != new[-1:]:
        return width
    length = Segment.get_line_length(new)
    if length != Segment.get_line_length(old):
        return width
    for before, after in zip(reversed(old), reversed(new), strict=False):
        if before != after:
            break
        length -= after.cell_length
    return length
