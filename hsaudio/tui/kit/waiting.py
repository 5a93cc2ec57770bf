"""A box that shows a plugin's progress, and ends the plugin if it is closed."""

import time
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from hsaudio.model import HsaudioError
from hsaudio.render.look import Colour
from hsaudio.render.text import plain
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services

_T = TypeVar("_T")
OnProgress = Callable[[float], None]
_BAR_CELLS = 40
_TICK_S = 0.25


class Waiting(Dialog[_T], Generic[_T]):
    """Gives the work's result, or None if it failed, which it says, or was cancelled."""

    def __init__(
        self, services: Services, title: str, work: Callable[[OnProgress], Awaitable[_T]]
    ) -> None:
        super().__init__(services)
        self._title, self._work = title, work
        self._share_done: float | None = None
        self._started_s = time.monotonic()

    def compose(self) -> ComposeResult:
        look = self.services.look
        with Vertical(classes="box"):
            yield Static(Text(plain(self._title, look)), classes="title")
            yield Static("working", id="progress")
            yield Static(hint_line([("esc", "cancel")], _BAR_CELLS, look), classes="hints")

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self._show_progress)
        self.run_worker(self._wait())

    async def _wait(self) -> None:
        result = None
        try:
            result = await self._work(self._note_progress)
        except HsaudioError as error:
            self.services.tell(error, "error")
        self.dismiss(result)

    def _note_progress(self, share_done: float) -> None:
        if 0 <= share_done <= 1:
            self._share_done = share_done

    def _show_progress(self) -> None:
        look, line = self.services.look, Text()
        if self._share_done is None:
            line.append("working")
        else:
            done = round(self._share_done * _BAR_CELLS)
            line.append(look.pick("━", "#") * done, look.style(Colour.BLUE))
            line.append(look.pick("─", "-") * (_BAR_CELLS - done), look.style(Colour.FAINT))
            line.append(f" {self._share_done:.0%}")
        line.append(f"   {time.monotonic() - self._started_s:.0f} s", look.style(Colour.MUTED))
        self.query_one("#progress", Static).update(line)
