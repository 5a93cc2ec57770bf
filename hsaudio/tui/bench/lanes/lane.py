"""A band of the main screen: lines that are drawn from the bench, and what the mouse does there."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, pairwise
from operator import is_not
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Size
from textual.strip import Strip

from hsaudio.model import Marks
from hsaudio.render.look import Colour, Line
from hsaudio.tui.bench.commands.catalogue import run_command
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.viewing.view import View

GUTTER = 6
_WIDEST_COLUMN_S = 0.45


class Lane:
    """It is `LEAST_HEIGHT` lines high or, if that is more, gets its `SHARE` of the spare ones."""

    BACKGROUND: ClassVar[Colour] = Colour.BACKGROUND
    LEAST_HEIGHT: ClassVar[int] = 1
    SHARE: ClassVar[int] = 0

    def __init__(self, bench: Bench) -> None:
        self.bench, self.look = bench, bench.services.look
        self.size = Size(0, 0)

    @property
    def share(self) -> int:
        """Its claim on the spare lines just now."""
        return self.SHARE

    def draw(self, document: Document) -> list[Line]:
        """Return the lane's lines, top first."""
        raise NotImplementedError

    def draw_unopened(self) -> list[Line]:
        """Return the lines to show while there is no recording."""
        return []

    def is_needed(self, document: Document | None) -> bool:
        """Say whether the lane has anything to show for a recording."""
        return True

    def press(self, document: Document, x: int, y: int) -> None:
        """Act on the mouse button going down over a cell of the lane."""

    def drag(self, document: Document, x: int) -> None:
        """Act on the mouse moving while its button is down."""

    def scroll(self, *, up: bool) -> None:
        """Act on a step of the mouse wheel."""

    def strip(self, line: Line, width: int) -> Strip:
        """Return a line on the lane's background, so many cells wide."""
        ground = self.look.style(Colour.TEXT, self.BACKGROUND)
        segments = [Segment(text, _over(ground, style)) for text, style, _ in line]
        return Strip(segments, self.length_of(line)).adjust_cell_length(width, ground)

    def length_of(self, line: Line) -> int:
        """Return the number of cells that a line takes."""
        return Segment.get_line_length(line)

    def margin(self, text: str = "") -> Segment:
        """Return the label that starts a line."""
        return Segment(f"{text:>{GUTTER - 1}.{GUTTER - 1}} ", self.look.style(Colour.MUTED))


class TimeLane(Lane):
    """A lane on the shared time axis: click to move, drag to select, scroll to zoom."""

    _pressed_s = 0.0

    def time_at(self, document: Document, x: int) -> float:
        """Return the time under a cell."""
        return document.view.time_at(x - GUTTER)

    def length_of(self, line: Line) -> int:
        return sum([len(text) for text, _, _ in line])  # none is wide, and measuring is slow

    def press(self, document: Document, x: int, y: int) -> None:
        self._pressed_s = self.time_at(document, max(x, GUTTER))
        document.view = document.view.unselected()
        self.bench.go_to(self._pressed_s)

    def drag(self, document: Document, x: int) -> None:
        dragged_s = self.time_at(document, max(x, GUTTER))
        self.bench.show(document.view.selecting(self._pressed_s, dragged_s))

    def scroll(self, *, up: bool) -> None:
        run_command(self.bench, "zoom_in" if up else "zoom_out")


def is_legible(view: View) -> bool:
    """Return whether the view is close enough to tell one beat from another."""
    return view.column_s < _WIDEST_COLUMN_S


def legible(marks: Marks, view: View) -> Marks:
    """Return the marks on screen; none when the view is too wide for them."""
    return marks.between(view.start_s, view.end_s) if is_legible(view) else Marks()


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
