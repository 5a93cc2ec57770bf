"""The dialog that picks an input device."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import OptionList, Static

from hsaudio.render.text import plain
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services


class DevicePicker(Dialog[str]):
    """Gives one of the names."""

    DEFAULT_CSS = """
    DevicePicker OptionList { height: auto; max-height: 14; background: $surface; }
    """

    def __init__(self, services: Services, names: Sequence[str]) -> None:
        super().__init__(services)
        self._names = names

    def compose(self) -> ComposeResult:
        look = self.services.look
        with Vertical(classes="box"):
            yield Static("Record from", classes="title")
            yield OptionList(*(Text(plain(name, look)) for name in self._names), compact=True)
            yield Static(
                hint_line([("enter", "use"), ("esc", "cancel")], 40, look), classes="hints"
            )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.dismiss(self._names[event.option_index])
