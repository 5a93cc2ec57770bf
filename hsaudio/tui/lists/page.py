"""What the two lists share: a heading, a search, the rows, and more about the chosen one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar, Generic, TypeVar

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Static

from hsaudio.model import HsaudioError
from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.key_list import KeyList
from hsaudio.tui.kit.keys import KeyBar, in_order
from hsaudio.tui.kit.screens import Dialog, Page, until_it_takes_keys
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.rows import Row, RowList

_T = TypeVar("_T")
# Each list places these among its own bindings, whose order is that of the key bar.
SEARCH = Binding("slash", "search", "search", id="list.search")
HELP = Binding("question_mark", "help", "help", id="help")


def progress_bar(done: int, total: int, width: int, look: Look) -> str:
    """Return a bar that is full only when all is done, and empty only when nothing is."""
    filled = max(done * width // total, done > 0) if total else 0
    return look.pick("█", "#") * filled + look.pick("░", ".") * (width - filled)


class ListPage(Page[None], Generic[_T]):
    """A subclass says which entries there are, how one looks, and what opening it does."""

    AUTO_FOCUS = "RowList"
    HEADINGS: ClassVar[tuple[str, ...]] = ()
    DEFAULT_CSS = """
    ListPage #title { width: 1fr; text-wrap: nowrap; text-overflow: ellipsis; }
    ListPage #tally { width: auto; padding-left: 2; text-style: none; }
    ListPage #search-bar { height: 1; display: none; background: $panel; }
    ListPage #search-bar Static { width: auto; padding: 0 1; color: $accent; }
    ListPage #search-bar Input { width: 1fr; background: $panel; }
    ListPage #about { height: 2; padding: 0 2; color: $text-muted; }
    """
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("escape", "leave", "back", id="back"),
        Binding("down", "step(1)", show=False),  # these two reach the page from the search line
        Binding("up", "step(-1)", show=False),
    )

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.shown: list[_T] = []
        self.list = RowList(self.HEADINGS, services.look)
        self._search = Input(
            placeholder="(words from any column, then enter)", compact=True, select_on_focus=False
        )
        self._entries: list[tuple[_T, Row]] = []
        self._when_empty = ""

    def row_of(self, entry: _T) -> Row:
        """Return an entry as the list shows it. The search looks through these texts."""
        raise NotImplementedError

    def about(self, entry: _T) -> Sequence[str]:
        """Return what stands below the list while the cursor is on an entry."""
        raise NotImplementedError

    def open(self, entry: _T) -> None:
        """Go to an entry."""
        raise NotImplementedError

    async def load(self) -> None:
        """Read the entries, and `show` them."""
        raise NotImplementedError

    @property
    def chosen(self) -> _T | None:
        return self.shown[self.list.cursor] if self.shown else None

    @property
    def is_typing(self) -> bool:
        return self.focused is self._search

    @property
    def is_searching(self) -> bool:
        return self.is_typing or bool(self._search.value)

    def compose(self) -> ComposeResult:
        with Horizontal(classes="heading"):
            yield Static(id="title")
            yield Static(id="tally")
        with Horizontal(id="search-bar"):
            yield Static("search")
            yield self._search
            yield Static(id="found")
        yield self.list
        yield Static(id="about")
        yield KeyBar(self.services.look)

    def reload(self) -> None:
        """Start `load`, in place of one that is under way."""
        self.run_worker(self.load, exclusive=True)  # type: ignore[arg-type]

    def set_heading(self, title: str, facts: Sequence[str], tally: str) -> None:
        """Show a title with facts beside it, and a tally on the right."""
        look = self.services.look
        line = Text(plain(title, look))
        line.append(f"   {self._in_line(facts)}", look.style(Colour.MUTED) + Style(bold=False))
        self.query_one("#title", Static).update(line)
        self.query_one("#tally", Static).update(Text(tally, look.style(Colour.GREEN)))

    def show(self, entries: Sequence[_T], when_empty: str) -> None:
        """List those of the entries that the search admits."""
        known = dict(self._entries)
        self._entries = [(entry, known.get(entry) or self.row_of(entry)) for entry in entries]
        self._when_empty = when_empty
        self._filter()

    def drop(self, gone: _T) -> None:
        """Take an entry off the list at once, so that the next key cannot act on it."""
        self.show([entry for entry, _ in self._entries if entry != gone], self._when_empty)

    def key_for(self, binding_id: str) -> str:
        """Return the name of the key that a binding has for this user."""
        default = next(
            binding.key
            for binding in Binding.make_bindings(self.BINDINGS)
            if binding.id == binding_id
        )
        return self.services.key_names(binding_id, default)[0]

    @contextmanager
    def telling_failure(self) -> Iterator[None]:
        """Show a refusal within the block as a message."""
        try:
            yield
        except (HsaudioError, OSError) as error:
            self.services.tell(error, "error")

    async def ask(self, dialog: Dialog[None]) -> None:
        """Open a dialog, and hold back further keys until it takes them."""
        self.services.window.open(dialog)
        await until_it_takes_keys(dialog)

    async def action_help(self) -> None:
        await self.ask(KeyList(self.services, self))

    def action_search(self) -> None:
        self.query_one("#search-bar").display = True
        self.set_focus(self._search)

    def action_step(self, rows: int) -> None:
        self.list.action_step(rows)

    def action_leave(self) -> None:
        if self.is_searching:
            self.end_search()
        else:
            self.services.window.back()

    def end_search(self) -> None:
        """Show every entry again."""
        self._search.value = ""
        self.query_one("#search-bar").display = False
        self.set_focus(self.list)

    def on_input_changed(self) -> None:
        self._filter()

    def on_input_submitted(self) -> None:
        if self._search.value.strip():
            self.list.focus()
        else:
            self.end_search()

    def on_row_list_moved(self) -> None:
        facts = () if self.chosen is None else self.about(self.chosen)
        self.query_one("#about", Static).update(Text(self._in_line(facts)))

    def on_row_list_picked(self) -> None:
        if self.chosen is not None and self.is_active:
            self.open(self.chosen)

    def _in_line(self, facts: Sequence[str]) -> str:
        return plain(" · ".join(filter(None, facts)), self.services.look)

    def _filter(self) -> None:
        words = self._search.value.casefold().split()
        kept = [pair for pair in self._entries if not words or _matches(pair[1], words)]
        self.shown = [entry for entry, _ in kept]
        when_empty = "Nothing matches." if self._entries else self._when_empty
        self.list.show([row for _, row in kept], when_empty)
        self.query_one("#found", Static).update(f"{len(kept):,} of {len(self._entries):,}")
        self.refresh_bindings()


def _matches(row: Row, words: Sequence[str]) -> bool:
    text = " ".join(row.cells).casefold()
    return all(word in text for word in words)
