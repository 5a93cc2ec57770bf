"""What a screen is given, so that none needs to know the app."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from textual.notifications import SeverityLevel
from textual.screen import Screen

from hsaudio.audio.player import Player
from hsaudio.model import HsaudioError
from hsaudio.plugin.method import Description
from hsaudio.render.look import Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.keys import key_name
from hsaudio.workspace.annotating.annotation import Annotations
from hsaudio.workspace.listening.versus import Versus
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

_T = TypeVar("_T")


class Window(Protocol):
    """The stack of screens, and the messages that lie over it."""

    def open(self, screen: Screen[_T], then: Callable[[_T | None], object] | None = None) -> None:
        """Put a screen on top, at once. `then` gets what it closes with."""

    def open_recordings(self, paths: Sequence[Path], index: int) -> None:
        """Put the bench on top, with one recording of a list."""

    def lead(self, name: str, steps: Callable[[], Awaitable[object]]) -> None:
        """Start steps that `ask` one screen after another, unless those so named are under way."""

    async def ask(self, screen: Screen[_T]) -> _T:
        """Open a screen, and return what it closes with. Only for `lead` and screens' workers."""

    @property
    def can_go_back(self) -> bool:
        """Whether another screen lies below the top one."""

    def back(self) -> None:
        """Close the top screen, unless it is the only one."""

    def quit(self) -> None:
        """End the app, or warn first if that would lose marks."""

    def notify(self, text: str, severity: SeverityLevel) -> None:
        """Show text for some seconds. `Services.tell` makes it safe first."""

    def clear_messages(self) -> None:
        """Take away the messages that are still showing."""


class Services:
    """There is one for as long as the app runs, and every screen takes it as its first argument."""

    def __init__(
        self, workspace: Workspace, pool: WorkerPool, player: Player, look: Look, window: Window
    ) -> None:
        self.workspace, self.pool, self.player = workspace, pool, player
        self.look, self.window = look, window
        self.annotations = Annotations(workspace.library)
        self.first_paint = asyncio.Event()
        self.versus: Versus | None = None  # the other file stays chosen from one bench to the next
        self.sound_problem: str | None = None
        self._told_once: set[str] = set()
        self._connecting: asyncio.Future[None] | None = None
        self.last_catalogue: tuple[list[Description], list[str]] | None = None
        self._catalogued: object = None

    def tell(self, message: object, severity: SeverityLevel = "information") -> None:
        """Show a message for some seconds, as plain text."""
        self.window.notify(plain(message, self.look), severity)

    def tell_once(self, message: str) -> None:
        """Show a message, unless it has been shown since the app started."""
        if message not in self._told_once:
            self._told_once.add(message)
            self.tell(message)

    def key_names(self, binding_id: str, default: str) -> list[str]:
        """Return a binding's keys as people call them, the user's own if they are remapped."""
        keys = self.workspace.settings.keys.get(binding_id, default)
        return [key_name(key.strip(), self.look) for key in keys.split(",")]

    async def catalogue(self) -> tuple[list[Description], list[str]]:
        """Return every plugin as it is now, and a line on each broken one, from a worker."""
        state = await self.pool.task(Workspace.plugins_state).wait()
        if self.last_catalogue is None or state != self._catalogued:
            self.last_catalogue = await self.pool.task(Workspace.catalogue).wait()
            self._catalogued = state
        return self.last_catalogue

    async def connect_sound(self) -> bool:
        """Find a way for the sound if there is none yet; `sound_problem` says why that failed."""
        if self._connecting is None or (self._connecting.done() and not self.player.is_connected):
            self._connecting = asyncio.ensure_future(asyncio.to_thread(self._connect))
        await asyncio.shield(self._connecting)
        return self.sound_problem is None

    def take_sound_problem(self) -> str | None:
        """Return why there is no way for the sound or else, once, what the player has to say."""
        return self.sound_problem or self.player.take_problem()

    def _connect(self) -> None:
        try:
            self.player.connect()
        except HsaudioError as error:
            self.sound_problem = str(error)
        else:
            self.sound_problem = None
