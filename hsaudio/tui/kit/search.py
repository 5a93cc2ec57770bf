"""A list under headings that narrows as the user types."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, Generic, TypeVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain, shortened
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services

_T = TypeVar("_T")
_WIDTH, _HEIGHT, _WIDEST_NAME = 124, 46, 40


@dataclass(frozen=True)
class Entry(Generic[_T]):
    """A line of the list. One without a `value` can be read but not chosen."""

    group: str
    name: str
    sentence: str
    value: _T | None


class Search(Dialog[_T]):
    """Gives the value of the entry that was chosen."""

    DEFAULT_CSS = """
    Search OptionList { height: 1fr; border: none; padding: 0; background: $surface; }
    Search OptionList > .option-list--option-highlighted {
        color: $foreground; background: $panel; text-style: bold;
    }
    Search.colourless OptionList > .option-list--option-highlighted { text-style: reverse; }
    Search #sentence { height: 3; border-top: solid $text-muted; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step('cursor_up')", priority=True),
        Binding("down", "step('cursor_down')", priority=True),
        Binding("pageup", "step('page_up')", priority=True),
        Binding("pagedown", "step('page_down')", priority=True),
    ]

    def __init__(
        self, services: Services, title: str, entries: Sequence[Entry[_T]] = (), first: str = ""
    ) -> None:
        super().__init__(services)
        self._title, self._entries, self._first = title, entries, first
        self._listed: list[Entry[_T] | None] = []

    @property
    def highlighted(self) -> _T | None:
        """The value under the cursor."""
        entry = self._entry()
        return entry.value if entry else None

    def hints(self) -> list[tuple[str, str]]:
        """Return the keys for the last line."""
        return [("enter", "choose"), ("esc", "cancel")]

    def when_empty(self) -> str:
        """Return what stands in place of the list while it has no lines."""
        return "Nothing matches. Try another word, or fewer."

    def compose(self) -> ComposeResult:
        look = self.services.look
        self.set_class(look is Look.ASCII, "colourless")
        options = OptionList()
        options.can_focus = False
        with Vertical(classes="box") as box:
            box.styles.width, box.styles.height = _WIDTH, _HEIGHT
            yield Static(Text(plain(self._title, look)), classes="title")
            yield Input(placeholder="type to search", compact=True)
            yield options
            yield Static(id="sentence")
            yield Static(hint_line(self.hints(), 76, look))

    def offer(self, entries: Sequence[Entry[_T]]) -> None:
        """List other entries."""
        self._entries = entries
        self._fill(self._first)

    def choose(self) -> None:
        """Close with the value under the cursor, if there is one."""
        if (value := self.highlighted) is not None:
            self.dismiss(value)

    def on_resize(self) -> None:
        entry = self._entry()
        self._fill(entry.name if entry else self._first)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._fill("" if event.value else self._first)

    def on_input_submitted(self) -> None:
        self.choose()

    def on_option_list_option_selected(self) -> None:
        self.choose()

    def on_option_list_option_highlighted(self) -> None:
        entry = self._entry()
        sentence = plain(entry.sentence if entry else "", self.services.look)
        self.query_one("#sentence", Static).update(Text(sentence))

    async def action_step(self, action: str) -> None:
        await self.query_one(OptionList).run_action(action)

    def _entry(self) -> Entry[_T] | None:
        index = self.query_one(OptionList).highlighted
        return self._listed[index] if index is not None and self._listed else None

    def _fill(self, preferred: str) -> None:
        """List what matches, with the cursor on the preferred name, else on the best match."""
        query, options = self.query_one(Input).value.casefold(), self.query_one(OptionList)
        matching = [
            entry
            for entry in self._entries
            if all(
                word in f"{entry.name} {entry.sentence} {entry.group}".casefold()
                for word in query.split()
            )
        ]
        self._listed = []
        for group, members in groupby(matching, key=lambda entry: entry.group):
            self._listed += [*[None] * bool(group), *members]
        options.set_options(self._options() or [Option(Text(self.when_empty()), disabled=True)])
        ranks = [
            (entry.name != preferred, _distance(query.strip(), entry.name.casefold()), index)
            for index, entry in enumerate(self._listed)
            if entry
        ]
        options.highlighted = min(ranks)[-1] if ranks else None
        if not ranks and self._entries:
            self.query_one("#sentence", Static).update("")

    def _options(self) -> list[Option]:
        look, width = self.services.look, min(self.app.size.width, _WIDTH) - 5
        names = [cell_len(plain(entry.name, look)) for entry in self._entries if entry.value]
        name_width = min(max(names, default=0), _WIDEST_NAME) + 4
        options = []
        for entry, following in zip(self._listed, [*self._listed[1:], None], strict=False):
            if entry is None:
                group = plain(following.group if following else "", look)
                options.append(
                    Option(Text(group, look.style(Colour.BLUE, bold=True)), disabled=True)
                )
                continue
            name = shortened(f"  {plain(entry.name, look)}", name_width - 2, look)
            sentence = shortened(plain(entry.sentence, look), width - name_width, look)
            line = Text(name + " " * (name_width - cell_len(name)))
            options.append(Option(line.append(sentence, look.style(Colour.MUTED))))
        return options


def _distance(query: str, name: str) -> int:
    """Rank a match in the name before one in the sentence."""
    return (name != query) + (not name.startswith(query)) + (query not in name)
