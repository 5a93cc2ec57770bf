"""A report's parts, one below the other, and the ways out of them: to the sound, or to a file."""

from collections.abc import Iterator
from enum import Enum, auto
from functools import partial
from itertools import chain
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from hsaudio.model import Marks, Table
from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.picture import is_square
from hsaudio.render.report import note_lines
from hsaudio.render.tables import table_lines
from hsaudio.render.text import plain
from hsaudio.render.trends import trend_lines
from hsaudio.tui.kit.keys import KeyBar
from hsaudio.tui.kit.screens import Page
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.reports.cursors import FigureCursor
from hsaudio.tui.reports.export import export
from hsaudio.tui.reports.request import Reading
from hsaudio.tui.reports.table_view import TableView
from hsaudio.tui.reports.views import FigureView, PartView, TextView

_LEAST_FIGURE_HEIGHT, _LEAST_WHOLE_HEIGHT, _SQUARE_HEIGHT = 17, 11, 36


class Next(Enum):
    """What the user left a report for, if not for the sound."""

    OPTIONS = auto()
    PICKER = auto()


class ReportScreen(Page[Next | None]):
    """`tab` goes from part to part, and scrolls to those that the screen has no room for."""

    DEFAULT_CSS = """
    ReportScreen .warnings { padding: 0 1; color: $warning; max-height: 3; }
    ReportScreen VerticalScroll { scrollbar-gutter: stable; }
    """
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "play", "play", id="report.play"),
        Binding("enter", "go", "go to", id="report.go"),
        Binding("tab", "next_part", "next", id="report.next_part"),
        Binding("p", "pin", "pin", id="report.pin"),
        Binding("o", "options", "options", id="report.options"),
        Binding("x", "export", "export", id="report.export"),
        Binding("a", "picker", "analyses", show=False, id="report.analyses"),
        Binding("escape", "dismiss", "back", id="back"),
    ]

    def __init__(self, services: Services, reading: Reading, stage: Stage) -> None:
        super().__init__(services)
        self._reading, self._stage = reading, stage
        self._views: list[PartView] = []
        self._part_of: list[int] = []

    def compose(self) -> ComposeResult:
        look, request = self.services.look, self._reading.request
        heading = Text(plain(f"{request.method}   ", look), no_wrap=True, overflow="ellipsis")
        heading.append(plain(request.subject, look), look.style(Colour.MUTED))
        yield Static(heading, classes="heading")
        if warnings := self._reading.outcome.warnings:
            yield Static(
                Text("\n".join(f"! {plain(w, look)}" for w in warnings)), classes="warnings"
            )
        for part, view in self._made_views(look):
            self._part_of.append(part)
            self._views.append(view)
        yield VerticalScroll(*self._views, can_focus=False)
        yield KeyBar(self.services.look)

    def on_mount(self) -> None:
        self._views[self._reading.focused].focus()

    def on_resize(self) -> None:
        self.call_after_refresh(self._share_height)

    def on_descendant_focus(self) -> None:
        if isinstance(self.focused, PartView):
            self._reading.focused = self._views.index(self.focused)
            self.focused.scroll_visible(animate=False)

    def on_part_view_picked(self) -> None:
        if self.is_active:  # a third click must not close the screen below
            self.action_go()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        view = self.focused
        if action == "play":
            return self.services.player.playing or self._sound_at_s() is not None
        if action == "go":
            return self._destination() != (None, None)
        if action == "pin":
            is_own = not (self._reading.request.others or self._reading.request.model)
            return is_own and isinstance(view, FigureView) and view.cursor.on_time_axis
        if action == "next_part":
            return len(self._views) > 1
        return action != "options" or bool(self._reading.request.description.options)

    def action_next_part(self) -> None:
        self.focus_next()

    def action_play(self) -> None:
        player, from_s = self.services.player, self._sound_at_s()
        if player.playing:
            player.pause()
        elif from_s is not None:
            self.run_worker(self._play(from_s))

    def action_go(self) -> None:
        path, time_s = self._destination()
        if path and path != self._stage.path:
            self._stage.open_path(path)
        elif time_s is not None:
            self._stage.go_to(time_s)
            self._shade_row()
        elif not path:
            return
        self.dismiss()

    def action_pin(self) -> None:
        if isinstance(self.focused, FigureView):
            self._stage.pin(self.focused.cursor.figure, self._reading.request.method)
            self.dismiss()

    def action_options(self) -> None:
        self.dismiss(Next.OPTIONS)

    def action_picker(self) -> None:
        self.dismiss(Next.PICKER)

    def action_export(self) -> None:
        part = self._reading.outcome.value.shown_parts[self._part_of[self._reading.focused]]
        self.run_worker(export(self.services, self._reading, part))

    async def _play(self, from_s: float) -> None:
        services = self.services
        if await services.connect_sound():
            services.player.loop(())  # the bench puts its own loop back
            services.player.play(from_s)
        if problem := services.take_sound_problem():
            services.tell(problem, "warning")

    def _shade_row(self) -> None:
        """Shade only the highlights that the cursor's row names, if it names any."""
        subject = self.focused.target().subject if isinstance(self.focused, PartView) else None
        highlights = self._reading.outcome.value.highlights
        if own := Marks(mark for mark in highlights if mark.text and mark.text == subject):
            self._stage.shade(own)

    def _sound_at_s(self) -> float | None:
        """Return the cursor's time, else the start of what was analysed, if that file is open."""
        (path, time_s), request = self._destination(), self._reading.request
        if (path or request.path) != self._stage.path:
            return None
        return (request.span or (0.0,))[0] if time_s is None else time_s

    def _destination(self) -> tuple[Path | None, float | None]:
        """Return the recording and the time that the cursor leads to."""
        if not isinstance(self.focused, PartView):
            return None, None
        request, target = self._reading.request, self.focused.target()
        known = (request.path, *request.others, *self._stage.paths) if target.name else ()
        named = chain(
            (path for path in known if str(path) == target.name),
            (path for path in known if target.name in (path.name, path.stem)),
        )
        if path := next(named, None):
            return path, target.time_s
        is_open = request.path == self._stage.path and not request.others
        return None, target.time_s if is_open else None

    def _made_views(self, look: Look) -> Iterator[tuple[int, PartView]]:
        """Yield each view with the index of its part: the parts, their trends, then the notes."""
        trends = []
        for index, cursor in enumerate(self._reading.cursors):
            if isinstance(cursor, FigureCursor):
                yield index, FigureView(cursor, look)
            elif len(cursor.table.rows) > 1 and cursor.table.columns:
                yield index, TableView(cursor, look)
                lines = partial(trend_lines, cursor.table, look=look)
                trends += [(index, TextView("Trends", lines, look))] * bool(
                    lines(self.app.size.width)
                )
            else:
                yield index, TextView(cursor.table.title, partial(_whole, cursor.table, look), look)
        yield from trends
        if notes := self._reading.outcome.value.notes:
            yield 0, TextView("Notes", partial(note_lines, notes, look=look), look)

    def _share_height(self) -> None:
        """Give each text what it wants, up to a screenful, and share the rest among the figures."""
        page = self.query_one(VerticalScroll).scrollable_content_region
        wanted = [view.wanted_height(page.width - 1) for view in self._views]
        # A long table leaves room for a glimpse of what follows, or for a whole figure.
        beside_figure = page.height - _LEAST_FIGURE_HEIGHT
        most = beside_figure if None in wanted and beside_figure > 15 else page.height
        heights = [None if lines is None else min(lines + 1, most) for lines in wanted]
        spare = page.height - sum(filter(None, heights))
        share = min(max(spare // max(heights.count(None), 1), _LEAST_FIGURE_HEIGHT), page.height)
        if heights.count(None) == 1 and spare >= _LEAST_WHOLE_HEIGHT:
            share = spare  # a small figure is better than one whose axis is off the screen
        for view, height in zip(self._views, heights, strict=True):
            is_tall = isinstance(view, FigureView) and is_square(view.cursor.figure)
            view.styles.height = height or max(share, is_tall * min(_SQUARE_HEIGHT, page.height))
        if self.focused:
            self.call_after_refresh(self.focused.scroll_visible, animate=False)


def _whole(table: Table, look: Look, width: int) -> list[Line]:
    return list(table_lines(table, width, look))
