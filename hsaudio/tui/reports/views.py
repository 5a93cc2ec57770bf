"""A report's parts as widgets. Each has a title line, and takes the arrow keys when in focus."""

from collections.abc import Callable
from itertools import zip_longest
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.picture import Picture, draw
from hsaudio.render.text import plain
from hsaudio.tui.reports.cursors import FigureCursor, Target

_STRIDE = 10


class PartView(Widget, can_focus=True):
    """A title, then the `body`'s lines."""

    DEFAULT_CSS = "PartView { margin: 0 0 0 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"move({columns}, {rows})", show=False, id=f"report.{name}")
        for key, name, columns, rows in (
            ("left", "left", -1, 0),
            ("right", "right", 1, 0),
            ("up", "up", 0, -1),
            ("down", "down", 0, 1),
            ("shift+left,home", "far_left", -_STRIDE, 0),
            ("shift+right,end", "far_right", _STRIDE, 0),
            ("pageup", "page_up", 0, -_STRIDE),
            ("pagedown", "page_down", 0, _STRIDE),
        )
    ]

    class Picked(Message):
        """The user clicked twice."""

    def __init__(self, title: str, look: Look) -> None:
        super().__init__()
        self.look, self._title = look, plain(title, look)
        self._lines: list[Line] | None = None

    def wanted_height(self, width: int) -> int | None:
        """Return the lines that show everything, title included, or None to take what there is."""
        return None

    def body(self, width: int, height: int) -> list[Line]:
        """Return the lines below the title."""
        raise NotImplementedError

    def status(self) -> str:
        """Return what stands beside the title while the part has the focus."""
        return ""

    def target(self) -> Target:
        """Return where `enter` leads."""
        return Target()

    def redraw(self) -> None:
        """Paint only the lines that changed: a whole picture per key would clog a slow link."""
        if self._lines is None:
            return
        before, self._lines = self._lines, self._all_lines()
        for y, (old, new) in enumerate(zip_longest(before, self._lines)):
            if old != new:
                self.refresh(Region(0, y, self.size.width, 1))

    def on_resize(self) -> None:
        self._lines = None
        self.refresh()

    def watch_has_focus(self, has_focus: bool) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        if self._lines is None:
            self._lines = self._all_lines()
        line = self._lines[y] if y < len(self._lines) else []
        return Strip(line).adjust_cell_length(self.size.width).apply_style(self.rich_style)

    def _all_lines(self) -> list[Line]:
        body = self.body(self.size.width, self.size.height - 1)  # first: the status needs it
        return [self._title_line(), *body]

    def _title_line(self) -> Line:
        look = self.look
        if not self.has_focus:
            return [Segment(self._title, look.style(bold=True))]
        title = Segment(f"{look.pick('▸', '>')} {self._title}", look.style(Colour.AMBER, bold=True))
        return [title, Segment(f"   {plain(self.status(), look)}", look.style(Colour.MUTED))]


class TextView(PartView):
    """Lines that only scroll: notes, trends, a single row."""

    def __init__(self, title: str, lines: Callable[[int], list[Line]], look: Look) -> None:
        super().__init__(title, look)
        self._lines_at, self._top, self._hidden = lines, 0, 0

    def wanted_height(self, width: int) -> int:
        return 1 + len(self._lines_at(width))

    def body(self, width: int, height: int) -> list[Line]:
        lines = self._lines_at(width)
        self._top = max(min(self._top, len(lines) - height), 0)
        self._hidden = len(lines) - self._top - height
        return lines[self._top :]

    def status(self) -> str:
        return f"↓ {self._hidden} more" if self._hidden > 0 else ""

    def action_move(self, _columns: int, rows: int) -> None:
        self._top += rows
        self.redraw()


class FigureView(PartView):
    """An image or a plot, with a cursor that reads its values."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("plus,equals_sign", "zoom(2)", "zoom", id="report.zoom_in"),
        Binding("minus", "zoom(0.5)", show=False, id="report.zoom_out"),
    ]

    def __init__(self, cursor: FigureCursor, look: Look) -> None:
        super().__init__(cursor.figure.title, look)
        self.cursor = cursor
        self._drawn: tuple[object, Picture] | None = None

    @property
    def picture(self) -> Picture:
        """The figure at the present size and zoom, drawn again only when those change."""
        key = self.size, self.cursor.window
        if self._drawn is None or self._drawn[0] != key:
            width, height = self.size
            self._drawn = key, draw(self.cursor.figure, width, height - 2, self.look, key[1])
        return self._drawn[1]

    def body(self, width: int, height: int) -> list[Line]:
        picture = self.picture
        if not self.has_focus:
            return picture.lines
        lines, (column, row) = list(picture.lines), self.cursor.cell(picture)
        style = self.look.style(
            Colour.BACKGROUND, Colour.TEXT, bold=True, reverse=self.look is Look.ASCII
        )
        x, axis_row = picture.left + column, picture.top + picture.rows
        if self.cursor.reads_curves:
            for y in range(picture.top, axis_row):
                lines[y] = _marked(
                    lines[y], x, self.look.style(Colour.TEXT), self.look.pick("│", "|")
                )
        else:
            y = picture.top + row
            lines[y] = _marked(lines[y], x, style, "+")
            lines[y] = _marked(
                lines[y],
                picture.left - 1,
                self.look.style(Colour.TEXT),
                self.look.pick("▶", ">"),
                always=True,
            )
        lines[axis_row] = _marked(
            lines[axis_row], x, self.look.style(Colour.TEXT), self.look.pick("▲", "^"), always=True
        )
        return [*lines, [Segment(plain("   ".join(self.cursor.readout(picture)), self.look))]]

    def status(self) -> str:
        return f"{self.cursor.zoom}×" if self.cursor.zoom > 1 else ""

    def target(self) -> Target:
        return self.cursor.target()

    def action_move(self, columns: int, rows: int) -> None:
        self.cursor.move(columns, rows, self.picture)
        self.redraw()

    def action_zoom(self, factor: float) -> None:
        self.cursor.magnify(factor)
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        picture = self.picture
        self.cursor.point_at(event.x - picture.left, event.y - 1 - picture.top, picture)
        self.redraw()
        if event.chain > 1:
            self.post_message(self.Picked())


def _marked(line: Line, x: int, style: Style, sign: str, *, always: bool = False) -> Line:
    """Return a line with one cell restyled. The sign takes its place unless it holds data."""
    strip = Strip(line).extend_cell_length(x + 1)
    under = strip.crop(x, x + 1).text
    shown = sign if always or under in " ▄▀" else under
    return [*strip.crop(0, x), Segment(shown, style), *strip.crop(x + 1)]
