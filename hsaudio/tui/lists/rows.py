"""A table with a cursor that draws only the rows in view, so that its length costs nothing."""

from collections.abc import Hashable, Mapping, Sequence
from typing import ClassVar, NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size, Spacing
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain, shortened
from hsaudio.tui.kit.keys import in_order

_GUTTER = 2
_NARROWEST = 10


class Row(NamedTuple):
    """A row's texts, and the colours of some by column. The cursor stays with a row's `key`."""

    key: Hashable
    cells: tuple[str, ...]
    colours: Mapping[int, Colour]


class RowList(ScrollView, can_focus=True):
    """Columns that no row fills are left out, and the widest give way on a narrow screen."""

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
        """The cursor is on another row."""

    class Picked(Message):
        """The user wants the cursor's row opened."""

    def __init__(self, headings: Sequence[str], look: Look) -> None:
        super().__init__()
        self.rows: Sequence[Row] = ()
        self.cursor = 0
        self._headings, self._look = tuple(headings), look
        self._widths = [0] * len(headings)
        self._when_empty = ""

    def show(self, rows: Sequence[Row], when_empty: str) -> None:
        """Replace the rows. `when_empty` is what to say if there are none."""
        key = self.rows[self.cursor].key if self.rows else None
        self.rows, self._when_empty = rows, when_empty
        look = self._look
        columns = ({row.cells[at] for row in rows} - {""} for at in range(len(self._headings)))
        self._widths = [
            max(cell_len(plain(text, look)) for text in (heading, *texts)) if texts else 0
            for heading, texts in zip(self._headings, columns, strict=True)
        ]
        self.virtual_size = Size(1, len(rows) + 1)
        self.move_to_key(key)

    def move_to_key(self, key: Hashable) -> None:
        """Put the cursor on the row with this key, if there is one."""
        self.move_to(next((at for at, row in enumerate(self.rows) if row.key == key), self.cursor))

    def move_to(self, index: int) -> None:
        """Put the cursor on a row, or the nearest there is, and bring it into view."""
        self.cursor = max(min(index, len(self.rows) - 1), 0)
        self._reveal()
        self.call_after_refresh(self._reveal)  # new rows can be scrolled to only after the layout
        self.refresh()
        self.post_message(self.Moved())

    def action_step(self, rows: int) -> None:
        self.move_to(self.cursor + rows)

    def action_page(self, direction: int) -> None:
        self.action_step(direction * (self.size.height - 1))

    def action_end(self, direction: int) -> None:
        self.action_step(direction * len(self.rows))

    def action_pick(self) -> None:
        self.post_message(self.Picked())

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self.rows)

    def on_resize(self) -> None:
        self._reveal()

    def on_click(self, event: events.Click) -> None:
        index = self.scroll_offset.y + event.y - 1
        if event.y > 0 and index < len(self.rows):
            self.move_to(index)
            if event.chain == 2:
                self.action_pick()

    def render_line(self, y: int) -> Strip:
        look, index = self._look, self.scroll_offset.y + y - 1
        style, segments = self.rich_style, []
        if not self.rows:
            segments = [
                Segment(f"  {self._when_empty}" if y == 1 else "", look.style(Colour.MUTED))
            ]
        elif y == 0:
            style += look.style(Colour.MUTED)
            segments = [Segment("  "), *self._segments(Row(None, self._headings, {}))]
        elif index < len(self.rows):
            marker = "  "
            if index == self.cursor:
                marker = look.pick("▸ ", "> ")
                style += look.style(on=Colour.SELECTION, bold=True)
            segments = [
                Segment(marker, look.style(Colour.AMBER)),
                *self._segments(self.rows[index]),
            ]
        return Strip(segments).adjust_cell_length(self.size.width).apply_style(style)

    def _segments(self, row: Row) -> list[Segment]:
        look = self._look
        return [
            Segment(
                set_cell_size(shortened(plain(text, look), width, look), width + _GUTTER),
                look.style(row.colours.get(at)),
            )
            for at, (text, width) in enumerate(zip(row.cells, self._fitted_widths(), strict=True))
            if width
        ]

    def _fitted_widths(self) -> list[int]:
        widths = [min(width, self.size.width) for width in self._widths]
        room = self.scrollable_content_region.width - _GUTTER * sum(map(bool, widths)) - 1
        # The last column holds free text, which the page shows in full below the list.
        widths[-1] = min(widths[-1], max(room - sum(widths[:-1]), _NARROWEST))
        while sum(widths) > room and max(widths) > _NARROWEST:
            widths[widths.index(max(widths))] -= 1
        return widths

    def _reveal(self) -> None:
        row, headings = Region(0, self.cursor + 1, 1, 1), Spacing(1, 0, 0, 0)
        self.scroll_to_region(row, spacing=headings, animate=False, immediate=True)
