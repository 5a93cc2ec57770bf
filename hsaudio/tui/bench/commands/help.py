"""The two ways to find a command: the list of keys, and the palette."""

from typing import TYPE_CHECKING, ClassVar

from rich.console import Group as Stack
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from hsaudio.render.look import Colour, Look
from hsaudio.tui.bench.commands import COMMANDS, GROUPS
from hsaudio.tui.kit.screens import Dialog, app_of
from hsaudio.tui.kit.search import Entry, Search

if TYPE_CHECKING:
    from hsaudio.tui.bench.screen import BenchScreen

_KEY_WIDTH = 7
_COLUMN_WIDTH = 37
_LEGEND = (
    "Solid marks are yours; the others are proposals. ? is doubtful and ! out of order. "
    "Click to move, drag to select, scroll to zoom. Zoom in for nudges down to 1 ms."
)


class Help(Dialog[None]):
    """Every key, in as many columns as fit."""

    DEFAULT_CSS = "Help > .box { width: 120; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,enter", "dismiss")]

    def __init__(self, main: "BenchScreen") -> None:
        super().__init__()
        self._main = main

    def compose(self) -> ComposeResult:
        look = app_of(self).look
        count = min(max((self.app.size.width - 5) // _COLUMN_WIDTH, 1), 3)
        columns: list[list[Text]] = [[] for _ in range(count)]
        for group in GROUPS:
            shortest = min(columns, key=len)
            shortest.append(Text(group.title, look.style(Colour.BLUE, bold=True)))
            shortest += [*(_entry(self._main, name, look) for name in group.commands), Text()]
        grid = Table.grid(expand=True, padding=(0, 1))
        grid.add_row(*(Stack(*column) for column in columns))
        with VerticalScroll(classes="box") as box:
            box.border_title = "Keys"
            box.border_subtitle = f"{look.pick('↑ ↓', 'up down')} scroll   esc close"
            yield Static(Stack(grid, Text(_LEGEND, look.style(Colour.MUTED))))


def palette_for(main: "BenchScreen") -> Search[str]:
    """Return a dialog that searches the commands, and gives the chosen one's name."""
    entries = [
        Entry(group.title, command.summary, "  ".join(main.keys_for(name)), name)
        for group in GROUPS
        for name, command in group.commands.items()
    ]
    return Search("Commands", entries)


def _entry(main: "BenchScreen", name: str, look: Look) -> Text:
    keys = " ".join(main.keys_for(name)[:2])
    keys = keys if len(keys) < _KEY_WIDTH else main.key_for(name)
    entry = Text(no_wrap=True)
    entry.append(f"{keys:{_KEY_WIDTH - 1}} ", look.style(Colour.AMBER, bold=True))
    return entry.append(COMMANDS[name].summary)
