"""The two ways to find a command: the list of keys, and the palette."""

from collections.abc import Sequence
from typing import ClassVar

from rich.console import Group as Stack
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.search import Entry, Search

_KEY_WIDTH = 7
_COLUMN_WIDTH = 37
_LEGEND = (
    "Solid marks are yours; the others are proposals. ? is doubtful and ! out of order. "
    "Click to move, drag to select, scroll to zoom. Zoom in for nudges down to 1 ms."
)


class Help(Dialog[None]):
    """Every key, in as many columns as fit."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,enter", "dismiss")]

    def __init__(self, bench: Bench, groups: Sequence[Group]) -> None:
        super().__init__(bench.services)
        self._groups, self._keys = groups, bench.keys
        self._legend = plain(f"{_LEGEND} Marks are kept in {bench.marks_home}", bench.services.look)

    def compose(self) -> ComposeResult:
        look = self.services.look
        count = min(max((self.app.size.width - 5) // _COLUMN_WIDTH, 1), 3)
        columns: list[list[Text]] = [[] for _ in range(count)]
        for group in self._groups:
            shortest = min(columns, key=len)
            shortest.append(Text(group.title, look.style(Colour.BLUE, bold=True)))
            for name, command in group.commands.items():
                shortest.append(_entry(self._keys[name], command.summary, look))
            shortest.append(Text())
        grid = Table.grid(expand=True, padding=(0, 1))
        grid.add_row(*(Stack(*column) for column in columns))
        with VerticalScroll(classes="box") as box:
            box.styles.width = count * _COLUMN_WIDTH + 5  # a class's own CSS yields to the app's
            box.border_title = "Keys"
            box.border_subtitle = f"{look.pick('↑ ↓', 'up down')} scroll   esc close"
            yield Static(Stack(grid, Text(self._legend, look.style(Colour.MUTED))))


def palette_for(bench: Bench, groups: Sequence[Group]) -> Search[str]:
    """Return a dialog that searches the commands, and gives the chosen one's name."""
    entries = [
        Entry(group.title, command.summary, "  ".join(bench.keys[name]), name)
        for group in groups
        for name, command in group.commands.items()
    ]
    return Search(bench.services, "Commands", entries)


def _entry(keys: Sequence[str], summary: str, look: Look) -> Text:
    fitting = (each for each in (" ".join(keys[:2]), *keys) if len(each) < _KEY_WIDTH)
    shown = next(fitting, "".join(keys[:1]))
    entry = Text(no_wrap=True)
    entry.append(f"{shown:{_KEY_WIDTH - 1}} ", look.style(Colour.AMBER, bold=True))
    return entry.append(summary)
