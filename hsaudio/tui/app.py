"""The app: the one module that knows every screen, and that no screen knows."""

import asyncio
import gc
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, TypeVar

from rich.color import ColorSystem
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter
from textual.notifications import SeverityLevel
from textual.reactive import Reactive
from textual.screen import Screen
from textual.theme import Theme

from hsaudio.audio.player import Player
from hsaudio.model import HsaudioError
from hsaudio.render.look import Look
from hsaudio.store.session import Session
from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.terse import terse_driver
from hsaudio.tui.kit.theme import THEME, SevenBits
from hsaudio.tui.kit.typing_order import handled_in_order
from hsaudio.workspace.listening.versus import Versus
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

if TYPE_CHECKING:
    from hsaudio.workspace.listening.practice import Round

_T = TypeVar("_T")
_FRAME_S = 1 / 30
_SETTLED_S = 2.0  # by then the first recording has been marked


@dataclass(frozen=True)
class Start:
    """What to open first: practice, a session, a work list, recordings, or else the sessions."""

    paths: tuple[Path, ...] = ()
    session: Session | None = None
    as_list: bool = False
    problems: tuple[str, ...] = ()
    sort: str | None = None
    versus: Versus | None = None
    practice: "Round | None" = None


class HsaudioApp(App[None]):
    """Screens are imported when first shown, so that the first one paints early."""

    TITLE = "hsaudio"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False  # ours is on a plain key, and knows the user's own keys
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", "quit", "quit", id="quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    theme = Reactive(THEME.name, init=False)  # to set it later would parse all CSS again

    def __init__(
        self,
        workspace: Workspace,
        pool: WorkerPool,
        look: Look,
        start: Start,
        *,
        device: str | None = None,
        player: Player | None = None,
    ) -> None:
        self._seven_bits = [SevenBits()] if look is Look.ASCII else []
        super().__init__()
        player = player or Player(device or workspace.settings.device)
        self.services = Services(workspace, pool, player, look, _Window(self))
        self._start, self.services.versus = start, start.versus
        self.animation_level = "none"  # every frame costs bytes over SSH
        colours = ColorSystem.TRUECOLOR if look is Look.COLOUR else ColorSystem.EIGHT_BIT
        self.console._color_system = colours  # Textual takes it from the environment alone

    def get_theme(self, theme_name: str) -> Theme:
        return THEME

    def get_driver_class(self) -> type[Driver]:
        return terse_driver(super().get_driver_class())

    def get_line_filters(self) -> Sequence[LineFilter]:
        return self._seven_bits or super().get_line_filters()

    async def on_event(self, event: events.Event) -> None:
        if not await handled_in_order(self, event):
            await super().on_event(event)

    def on_mount(self) -> None:
        # Textual starts tasks eagerly from Python 3.12 on, but not under its test pilot.
        asyncio.get_running_loop().set_task_factory(None)
        self.set_keymap(dict(self.services.workspace.settings.keys))
        self.push_screen(self._first_screen())
        if versus := self._start.versus:
            paired, key = len(versus.partners), self.services.key_names("other_file", "V")[0]
            count = f", which has a partner for {paired} of the recordings"
            self.services.tell(f"{key} plays {versus}{count * versus.is_folder}")
        for problem in self._start.problems:
            self.services.tell(problem, "error")

    def on_ready(self) -> None:
        self.set_timer(_FRAME_S, self._after_first_paint)

    def _after_first_paint(self) -> None:
        self.services.first_paint.set()
        if not self.is_headless:  # so that the picker opens filled
            self.set_timer(_SETTLED_S, lambda: self.run_worker(self._list_plugins()))
        if not gc.isenabled():
            gc.freeze()  # so that no collection, which delays a key, walks the imports again
            gc.enable()

    async def _list_plugins(self) -> None:
        with suppress(HsaudioError):  # the picker says what is wrong
            await self.services.catalogue()

    def on_unmount(self) -> None:
        self.services.player.close()

    async def action_back(self) -> None:
        self.services.window.back()

    async def action_quit(self) -> None:
        self.services.window.quit()

    def _first_screen(self) -> Screen[None]:
        start = self._start
        if start.practice:
            from hsaudio.tui.trials.practice import PracticeScreen

            return PracticeScreen(self.services, start.practice)
        if start.paths and not start.as_list:
            return BenchScreen(self.services, start.paths, 0)
        from hsaudio.tui.lists import SessionsScreen, WorkListScreen

        if start.session or start.paths:
            return WorkListScreen(self.services, start.paths, start.session, start.sort)
        return SessionsScreen(self.services, start.sort)


class _Window:
    """The app as its screens see it: `kit.services.Window`."""

    def __init__(self, app: HsaudioApp) -> None:
        self._app = app
        self._has_warned_of_loss = False

    def open(self, screen: Screen[_T], then: Callable[[_T | None], object] | None = None) -> None:
        self._app.push_screen(screen, then)  # type: ignore[arg-type]

    def open_recordings(self, paths: Sequence[Path], index: int) -> None:
        self.open(BenchScreen(self._app.services, paths, index))

    def lead(self, name: str, steps: Callable[[], Awaitable[object]]) -> None:
        if not any(each.group == name and not each.is_finished for each in self._app.workers):
            self._app.run_worker(steps(), group=name)

    async def ask(self, screen: Screen[_T]) -> _T:
        return await self._app.push_screen_wait(screen)

    @property
    def can_go_back(self) -> bool:
        return len(self._app.screen_stack) > 2  # the lowest is Textual's own, and blank

    def back(self) -> None:
        if self.can_go_back:
            self._app.pop_screen()

    def quit(self) -> None:
        if self._app.services.annotations.still_unsaved() and not self._has_warned_of_loss:
            self._has_warned_of_loss = True
            warning = "Some marks are not saved. Quit again to put them in a rescue file."
            self.notify(warning, "error")
        else:
            self._app.exit()

    def notify(self, text: str, severity: SeverityLevel) -> None:
        seconds = 4 if severity == "information" else 10
        self._app.notify(text, severity=severity, timeout=seconds, markup=False)

    def clear_messages(self) -> None:
        self._app.clear_notifications()
