"""The two kinds of screen: a page, and a dialog over it."""

import asyncio
from typing import ClassVar, TypeVar

from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen

from hsaudio.tui.kit.services import Services

_T = TypeVar("_T")


class _ClosingOnce(Screen[_T]):
    def dismiss(self, result: _T | None = None) -> AwaitComplete:
        # Textual closes whichever screen is on top, so a doubled key would close the one below.
        return super().dismiss(result) if self.is_active else AwaitComplete()


class Page(_ClosingOnce[_T]):
    """A whole screen. `escape` goes back."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "app.back", "back", id="back")]

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.services = services


class Dialog(ModalScreen[_T | None], _ClosingOnce[_T | None]):
    """A box over a screen; its content goes in a container of class "box". `escape` gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "cancel")]

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.services = services
        self.takes_keys = asyncio.Event()  # once the content is there and has the focus

    def on_mount(self) -> None:
        self.takes_keys.set()

    def on_unmount(self) -> None:
        self.takes_keys.set()  # it failed on its way up, and nobody should wait for it


async def until_it_takes_keys(screen: object) -> None:
    """Wait for the top screen, if it is a dialog on its way up.

    While a priority binding waits here, the app hands out no key, so text typed ahead reaches it.
    """
    if isinstance(screen, Dialog):
        await screen.takes_keys.wait()
