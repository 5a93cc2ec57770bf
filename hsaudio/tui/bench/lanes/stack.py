"""The one widget that stacks the lanes, and sends the terminal only what changed in them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from hsaudio.render.look import Line
from hsaudio.tui.bench.lanes.lane import GUTTER, Lane
from hsaudio.tui.bench.state.bench import Bench


class Row(NamedTuple):
    """A line of the screen: its lane, its place in that, and what it shows."""

    lane: Lane
    y: int
    line: Line


class LaneStack(Widget):
    """Lanes are no widgets of their own, which would cost each key and the start some ms."""

    def __init__(self, bench: Bench, lanes: Sequence[Lane]) -> None:
        super().__init__()
        self.auto_links = False
        self.rows: list[Row] = []
        self._bench, self._lanes = bench, lanes
        self._drawn_size = Size(0, 0)
        self._strips: dict[int, tuple[Row, Strip]] = {}
        self._dragged: Lane | None = None

    def sync(self) -> None:
        """Bring the lanes up to date with the bench."""
        size, before = self._drawn_size, self.rows
        if not size.area:
            return  # it is drawn when Textual first asks for its lines
        self.rows = list(self._draw(size))
        if [row[:2] for row in before] != [row[:2] for row in self.rows]:
            self.refresh()
            return
        pairs = zip(before, self.rows, strict=True)
        widths = (_changed_width(new.lane, old.line, new.line) for old, new in pairs)
        if changed := [Region(0, y, width, 1) for y, width in enumerate(widths) if width]:
            self.refresh(*changed)

    def render_lines(self, crop: Region) -> list[Strip]:
        if (size := self.size) != self._drawn_size:
            self._bench.fit(size.width - GUTTER)
            self._drawn_size, self.rows, self._strips = size, list(self._draw(size)), {}
        # Textual's own way lays borders and padding, which there are not, over every segment.
        return [self._strip(y).crop(crop.x, crop.right) for y in crop.line_range if y < size.height]

    def _strip(self, y: int) -> Strip:
        row = self.rows[y]
        if y not in self._strips or self._strips[y][0] != row:
            self._strips[y] = row, row.lane.strip(row.line, self._drawn_size.width)
        return self._strips[y][1]

    def _draw(self, size: Size) -> Iterator[Row]:
        document = self._bench.document
        lanes = [lane for lane in self._lanes if lane.is_needed(document)]
        for lane, height in zip(lanes, heights(lanes, size.height), strict=True):
            lane.size = Size(size.width, height)
            lines = lane.draw(document) if document else lane.draw_unopened()
            yield from (Row(lane, y, lines[y] if y < len(lines) else []) for y in range(height))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if (document := self._bench.document) and (row := self._row_at(event)):
            self._dragged = row.lane
            self.capture_mouse()
            row.lane.press(document, event.x, row.y)
            self._bench.changed()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if (document := self._bench.document) and self._dragged:
            self._dragged.drag(document, event.x)
            self._bench.changed()

    def on_mouse_up(self) -> None:
        self._dragged = None
        self.release_mouse()

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        if row := self._row_at(event):
            row.lane.scroll(up=True)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        if row := self._row_at(event):
            row.lane.scroll(up=False)

    def _row_at(self, event: events.MouseEvent) -> Row | None:
        return self.rows[event.y] if 0 <= event.y < len(self.rows) else None


def heights(lanes: Sequence[Lane], total: int) -> list[int]:
    """Return each lane's height. They add up to `total`, unless even their least is more."""
    given = [lane.LEAST_HEIGHT for lane in lanes]
    sharing = [index for index, lane in enumerate(lanes) if lane.share]
    for _ in range(total - sum(given)):
        given[min(sharing, key=lambda index: (given[index] + 0.5) / lanes[index].share)] += 1
    return given


def _changed_width(lane: Lane, old: Line, new: Line) -> int:
    """Return how far from the left two lines differ. Textual sends a line from its start."""
    if old == new:
        return 0
    if old[-1:] != new[-1:] or (length := lane.length_of(new)) != lane.length_of(old):
        return lane.size.width
    for before, after in zip(reversed(old), reversed(new), strict=False):
        if before != after:
            break
        length -= lane.length_of([after])
    return length
