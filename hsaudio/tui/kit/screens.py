"""What every screen and dialog of the app is built from."""

import asyncio
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, TypeVar, cast

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.keys import key_to_character
from textual.screen import ModalScreen, Screen
from textual.widget import Widget
from textual.widgets import Input, Static

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain

if TYPE_CHECKING:
    from hsaudio.tui.app import HsaudioApp

_T = TypeVar("_T")
_KEY_SIGNS = {"left": "←", "right": "→", "up": "↑", "down": "↓"}
_KEY_WORDS = {
    "plus": "+",
    "minus": "-",
    "escape": "esc",
    "pageup": "pgup",
    "pagedown": "pgdn",
    "delete": "del",
    "slash": "/",
}


def app_of(widget: Widget) -> "HsaudioApp":
    """Return a widget's app with its own type: the workspace, the workers, the player, the look."""
    return cast("HsaudioApp", widget.app)


def key_name(key: str, look: Look) -> str:
    """Return a key as people call it, given Textual's name for it."""
    character = key_to_character(key)
    if character and character.isprintable() and character != " ":
        return plain(character, look)
    names = _KEY_WORDS if look is Look.ASCII else _KEY_WORDS | _KEY_SIGNS
    return "+".join(names.get(part, part) for part in key.split("+"))


def hint_line(hints: Sequence[tuple[str, str]], width: int, look: Look) -> Text:
    """Return keys with what they do. Where they don't all fit, the last two stay."""
    kept = list(hints)
    while len(kept) > 2 and sum(cell_len(f" {key} {does} ") for key, does in kept) > width:
        del kept[-3]
    line = Text(no_wrap=True, end="")
    for key, does in kept:
        line.append(f" {key}", look.style(Colour.AMBER, bold=True))
        line.append(f" {does} ", look.style(Colour.MUTED))
    return line


class KeyBar(Widget):
    """A screen's last line: its bindings that have `show`, under the user's own keys."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        look = app_of(self).look
        shown: dict[str, str] = {}
        for _, binding, enabled, _ in self.screen.active_bindings.values():
            if binding.show and enabled:
                shown.setdefault(binding.description, key_name(binding.key, look))
        return hint_line([(key, does) for does, key in shown.items()], self.size.width, look)


class _ClosingOnce(Screen[_T]):
    def dismiss(self, result: _T | None = None) -> AwaitComplete:
        # Textual closes whichever screen is on top, so a doubled key would close the one below.
        return super().dismiss(result) if self.is_active else AwaitComplete()


class Page(_ClosingOnce[_T]):
    """A whole screen. `escape` goes back."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "app.back", "back", id="back")]


class Dialog(ModalScreen[_T | None], _ClosingOnce[_T | None]):
    """A box over a screen; its content goes in a container of class "box". `escape` gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "cancel")]

    @cached_property
    def takes_keys(self) -> asyncio.Event:
        """Set once the content is there and has the focus."""
        return asyncio.Event()

    def on_mount(self) -> None:
        self.takes_keys.set()

    def on_unmount(self) -> None:
        self.takes_keys.set()  # it failed on its way up, and nobody should wait for it


class Prompt(Dialog[str]):
    """Asks for one line of text."""

    def __init__(self, question: str, value: str = "") -> None:
        super().__init__()
        self._question, self._value = question, value

    def compose(self) -> ComposeResult:
        look = app_of(self).look
        with Vertical(classes="box"):
            yield Static(Text(plain(self._question, look)), classes="title")
            yield Input(plain(self._value), compact=True)
            yield Static(hint_line([("enter", "ok"), ("esc", "cancel")], 40, look), classes="hints")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.dismiss(self._value if event.value == plain(self._value) else event.value)
