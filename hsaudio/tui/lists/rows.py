"""A table with a cursor that draws only the rows in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Generic, TypeVar

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size, Spacing
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from hsaudio.render.look import Colour, Look
from hsaudio.tui.kit.keys import in_order
from hsaudio.tui.lists.layout import GUTTER, Heading, Layout

_T = TypeVar("_T")
Painted = tuple[str, Colour | None]
_MARKER_CELLS, _SCROLL_BAR_CELLS = 2, 1
_ROWS_KEPT_PAINTED = 256


class RowList(ScrollView, Generic[_T], can_focus=True):
    """`paint` gives an entry's cell in a named column. A selection ends at the cursor.

    `was_moved` says whether anything but `show` has placed the cursor.
    """

    DEFAULT_CSS = "RowList { height: 1fr; overflow-x: hidden; }"
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("up,k", "step(-1)", "previous row", show=False, id="list.up"),
        Binding("down,j", "step(1)", "next row", show=False, id="list.down"),
        Binding("pageup", "page(-1)", "a page up", show=False, id="list.page_up"),
        Binding("pagedown", "page(1)", "a page down", show=False, id="list.page_down"),
        Binding("home", "end(-1)", "first row", show=False, id="list.first"),
        Binding("end", "end(1)", "last row", show=False, id="list.last"),
        Binding("enter", "pick", "open", id="list.open"),
    )

    class Moved(Message):
        """The cursor may be on another row."""

    class Picked(Message):
        """The user wants the cursor's row opened."""

    @dataclass
    class HeadingClicked(Message):
        """The user clicked on a column's heading."""

        name: str

    def __init__(self, paint: Callable[[_T, str], Painted], look: Look) -> None:
        super().__init__()
        self.entries: Sequence[_T] = ()
        self.cursor = 0
        self.was_moved = False
        self.selection_anchor: int | None = None
        self._paint, self._look = paint, look
        self._columns = Layout()
        self._fitted: dict[int, list[Heading]] = {}
        self._when_empty = ""
        self._cells_at = lru_cache(_ROWS_KEPT_PAINTED)(self._painted_cells)

    @property
    def headings(self) -> list[Heading]:
        """The columns that are on the screen."""
        room = self.size.width - _MARKER_CELLS - _SCROLL_BAR_CELLS
        if room not in self._fitted:
            self._fitted = {room: self._columns.fitted(room)}
        return self._fitted[room]

    @property
    def in_view(self) -> Sequence[_T]:
        return self.entries[self.scroll_offset.y : self.scroll_offset.y + self.size.height]

    @property
    def selected(self) -> range:
        if self.selection_anchor is None:
            return range(0)
        first, last = sorted((self.selection_anchor, self.cursor))
        return range(first, last + 1)

    def show(self, entries: Sequence[_T], layout: Layout, when_empty: str, cursor: int) -> None:
        """Replace the rows, and keep the cursor on its line of the screen where that can be."""
        top = self.scroll_offset.y + (cursor - self.cursor if self.was_moved else 0)
        self.entries, self._when_empty = entries, when_empty
        self._columns, self._fitted = layout, {}
        self.virtual_size = Size(1, len(entries) + 1)
        self.scroll_to(y=top, animate=False, immediate=True)
        self._place(cursor)
        self.repaint()

    def repaint(self) -> None:
        """Draw every row anew, since its cells or the selection have changed."""
        self._cells_at.cache_clear()
        self.refresh()

    def move_to(self, index: int) -> None:
        """Put the cursor on a row, or the nearest there is, and bring it into view."""
        self.was_moved = True
        self._place(index)

    def action_step(self, rows: int) -> None:
        self.move_to(self.cursor + rows)

    def action_page(self, direction: int) -> None:
        self.action_step(direction * (self.size.height - 1))

    def action_end(self, direction: int) -> None:
        self.action_step(direction * len(self.entries))

    def action_pick(self) -> None:
        self.post_message(self.Picked())

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self.entries)

    def on_resize(self) -> None:
        self._place(self.cursor)
        self.repaint()

    def on_click(self, event: events.Click) -> None:
        index = self.scroll_offset.y + event.y - 1
        if event.y == 0:
            right = _MARKER_CELLS
            for heading in self.headings:
                if event.x < (right := right + heading.width + GUTTER):
                    self.post_message(self.HeadingClicked(heading.name))
                    break
        elif index < len(self.entries):
            self.move_to(index)
            if event.chain == 2:
                self.action_pick()

    def render_line(self, y: int) -> Strip:
        look, index = self._look, self.scroll_offset.y + y - 1
        style, segments = self.rich_style, []
        if not self.entries:
            segments = [
                Segment(f"  {self._when_empty}" if y == 1 else "", look.style(Colour.MUTED))
            ]
        elif y == 0:
            style += look.style(Colour.MUTED)
            segments = [Segment("  ")]
            segments += [Segment(each.filled(each.text, look)) for each in self.headings]
        elif index < len(self.entries):
            marker = "  "
            if index == self.cursor:
                marker = look.pick("▸ ", "> ")
                style += look.style(on=Colour.SELECTION, bold=True)
            elif index in self.selected:
                marker = look.pick("┃ ", "| ")
                style += look.style(on=Colour.SELECTION)
            segments = [Segment(marker, look.style(Colour.AMBER)), *self._cells_at(index)]
        return Strip(segments).adjust_cell_length(self.size.width).apply_style(style)

    def _painted_cells(self, index: int) -> list[Segment]:
        look, segments = self._look, []
        for heading in self.headings:
            text, colour = self._paint(self.entries[index], heading.name)
            segments.append(Segment(heading.filled(text, look), look.style(colour)))
        return list(Segment.simplify(segments))

    def _place(self, index: int) -> None:
        before = self.cursor
        self.cursor = max(min(index, len(self.entries) - 1), 0)
        self._reveal()
        self.call_after_refresh(self._reveal)  # new rows can be scrolled to only after the layout
        first, last = sorted((before, self.cursor))
        self.refresh_lines(first + 1, last - first + 1)  # scrolling redraws the rest by itself
        self.post_message(self.Moved())

    def _reveal(self) -> None:
        row, headings = Region(0, self.cursor + 1, 1, 1), Spacing(1, 0, 0, 0)
        self.scroll_to_region(row, spacing=headings, animate=False, immediate=True)
