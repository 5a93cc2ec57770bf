"""A dialog for one line of text."""

from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Input, Static

from hsaudio.render.text import plain
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services


class Prompt(Dialog[str]):
    """Asks for one line of text."""

    def __init__(self, services: Services, question: str, value: str = "") -> None:
        super().__init__(services)
        self._question, self._value = question, value

    def compose(self) -> ComposeResult:
        look = self.services.look
        with Vertical(classes="box"):
            yield Static(Text(plain(self._question, look)), classes="title")
            yield Input(plain(self._value), compact=True)
            yield Static(hint_line([("enter", "ok"), ("esc", "cancel")], 40, look), classes="hints")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.answer(self._value if event.value == plain(self._value) else event.value)

    def answer(self, text: str) -> None:
        """Close with what was typed."""
        self.dismiss(text)


def typed_path(text: str) -> Path:
    """Return the path that a user typed, with `~` as the home folder."""
    path = Path(text.strip())
    return path.expanduser() if path.parts[:1] == ("~",) else path
