"""The app: what its screens share, and the way between them."""

import asyncio
import gc
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.color import ColorSystem
from textual.app import App
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter
from textual.notifications import SeverityLevel
from textual.screen import Screen

from hsaudio.audio.player import Player
from hsaudio.model import HsaudioError
from hsaudio.plugin.method import Description
from hsaudio.render.look import Look
from hsaudio.render.text import plain
from hsaudio.store.session import Session
from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.tui.kit.terse import terse_driver
from hsaudio.tui.kit.theme import THEME, SevenBits
from hsaudio.workspace.annotating.annotation import Annotations
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

_FRAME_S = 1 / 30


@dataclass(frozen=True)
class Start:
    """What to open first: a session, a work list, recordings or, given none, the sessions."""

    paths: tuple[Path, ...] = ()
    session: Session | None = None
    as_list: bool = False
    problems: tuple[str, ...] = ()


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
        self.look = look
        self._seven_bits = [SevenBits()] if look is Look.ASCII else []
        super().__init__()
        self.workspace, self.pool = workspace, pool
        self.player = player or Player(device or workspace.settings.device)
        self.annotations = Annotations(workspace.library)
        self.sound_problem: str | None = None
        self.has_painted = False
        self._start = start
        self._connecting: asyncio.Future[None] | None = None
        self.known_plugins: tuple[list[Description], list[str]] | None = None
        self._was_warned_of_loss = False
        self.animation_level = "none"  # every frame costs bytes over SSH
        self.register_theme(THEME)
        self.theme = THEME.name
        colours = ColorSystem.TRUECOLOR if look is Look.COLOUR else ColorSystem.EIGHT_BIT
        self.console._color_system = colours  # Textual takes it from the environment alone

    def get_driver_class(self) -> type[Driver]:
        return terse_driver(super().get_driver_class())

    def get_line_filters(self) -> Sequence[LineFilter]:
        return self._seven_bits or super().get_line_filters()

    def on_mount(self) -> None:
        # Textual starts tasks eagerly from Python 3.12 on, but not under its test pilot.
        asyncio.get_running_loop().set_task_factory(None)
        self.set_keymap(dict(self.workspace.settings.keys))
        self.push_screen(self._first_screen())
        for problem in self._start.problems:
            self.tell(problem, "error")

    def on_ready(self) -> None:
        self.set_timer(_FRAME_S, self._after_first_paint)

    def _after_first_paint(self) -> None:
        self.has_painted = True
        for screen in self.screen_stack:
            if isinstance(screen, BenchScreen):
                screen.sync()
        if not gc.isenabled():
            gc.freeze()  # so that no collection, which delays a key, walks the imports again
            gc.enable()

    def on_unmount(self) -> None:
        self.player.close()

    def open_recordings(self, paths: Sequence[Path], index: int = 0) -> None:
        """Show one recording of a list, over the current screen."""
        self.push_screen(BenchScreen(paths, index))

    def tell(self, message: object, severity: SeverityLevel = "information") -> None:
        """Show a message for some seconds, as plain text."""
        seconds = 4 if severity == "information" else 10
        self.notify(plain(message, self.look), severity=severity, timeout=seconds, markup=False)

    async def catalogue(self) -> tuple[list[Description], list[str]]:
        """Return every plugin, and a line on each broken one. They load in another process."""
        if self.known_plugins is None:
            self.known_plugins = await self.pool.task(Workspace.catalogue).wait()
        return self.known_plugins

    async def connect_sound(self) -> bool:
        """Find a way for the sound if there is none yet; `sound_problem` says why that failed."""
        if self._connecting is None or (self._connecting.done() and self.sound_problem):
            self._connecting = asyncio.ensure_future(asyncio.to_thread(self._connect))
        await asyncio.shield(self._connecting)
        return self.sound_problem is None

    def _connect(self) -> None:
        try:
            self.player.connect()
        except HsaudioError as error:
            self.sound_problem = str(error)
        else:
            self.sound_problem = None

    async def action_back(self) -> None:
        if len(self.screen_stack) > 2:  # the lowest is Textual's own, and blank
            self.pop_screen()

    async def action_quit(self) -> None:
        if self.annotations.still_unsaved() and not self._was_warned_of_loss:
            self._was_warned_of_loss = True
            self.tell("Some marks are not saved. Quit again to put them in a rescue file.", "error")
        else:
            self.exit()

    def _first_screen(self) -> Screen[None]:
        start = self._start
        if start.paths and not start.as_list:
            return BenchScreen(start.paths, 0)
        from hsaudio.tui.lists import SessionsScreen, WorkListScreen

        if start.session or start.paths:
            return WorkListScreen(start.paths, start.session)
        return SessionsScreen()
