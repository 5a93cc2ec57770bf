"""A page's help: every key that works on it just now."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from hsaudio.render.look import Colour
from hsaudio.tui.kit.keys import key_name
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services


class KeyList(Dialog[None]):
    """Lists a screen's bindings that have an id, by their tooltips or descriptions."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,enter", "dismiss")]

    def __init__(self, services: Services, page: Screen[None]) -> None:
        super().__init__(services)
        self._bindings_shown = [each.binding for each in page.active_bindings.values()]

    def compose(self) -> ComposeResult:
        look = self.services.look
        keys: dict[str, list[str]] = {}
        for binding in self._bindings_shown:
            if binding.id:
                does = binding.tooltip or binding.description
                keys.setdefault(does, []).append(key_name(binding.key, look))
        lines = (
            Text.assemble((f"{' '.join(names):8}", look.style(Colour.AMBER, bold=True)), does)
            for does, names in keys.items()
        )
        with VerticalScroll(classes="box") as box:
            box.border_title, box.border_subtitle = "Keys", "esc close"
            yield Static(Text("\n").join(lines))
