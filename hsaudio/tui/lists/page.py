"""What the two lists share: a heading, a search, the rows, and more about the chosen one."""

from collections.abc import Callable, Iterator, Sequence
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
from hsaudio.tui.lists.layout import Layout
from hsaudio.tui.lists.rows import Painted, RowList

_T = TypeVar("_T")
_R = TypeVar("_R")
# Each list places these among its own bindings, whose order is that of the key bar.
SEARCH = Binding("slash", "search", "search", id="list.search")
HELP = Binding("question_mark", "help", "help", id="help")
NO_MATCH = "Nothing matches."
_ABOUT_LINES = 3, 7
_OTHER_LINES = 4  # the title, the search, the headings and the keys


def progress_bar(done: int, total: int, width: int, look: Look) -> str:
    """Return a bar that is full only when all is done, and empty only when nothing is."""
    filled = max(done * width // total, done > 0) if total else 0
    return look.pick("█", "#") * filled + look.pick("░", ".") * (width - filled)


class ListPage(Page[None], Generic[_T]):
    """A subclass says which entries there are, how one looks, and what opening it does."""

    AUTO_FOCUS = "RowList"
    SEARCH_HINT: ClassVar[str] = "(words from any column, then enter)"
    DEFAULT_CSS = """
    ListPage #title { width: 1fr; height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    ListPage #tally { width: auto; padding-left: 2; text-style: none; }
    ListPage #search-bar { height: 1; display: none; background: $panel; }
    ListPage #search-bar Static { width: auto; padding: 0 1; color: $accent; }
    ListPage #search-bar Input { width: 1fr; background: $panel; }
    ListPage #about { height: 3; padding: 0 2; color: $text-muted; border-top: solid $surface; }
    """
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("escape", "leave", "back", id="back"),
        Binding("enter", "submit", show=False),
        Binding("down", "step(1)", show=False),  # these two reach the page from the search line
        Binding("up", "step(-1)", show=False),
    )

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.list = RowList(self.paint, services.look)
        self._search = Input(placeholder=self.SEARCH_HINT, compact=True, select_on_focus=False)
        self._lines = {name: Static(id=name) for name in ("title", "tally", "found", "about")}

    def paint(self, entry: _T, column: str) -> Painted:
        """Return one of an entry's cells."""
        raise NotImplementedError

    def put_in_order(self) -> None:
        """Work out which entries the search line admits, and `show` them."""
        raise NotImplementedError

    def about(self, entry: _T) -> Sequence[str]:
        """Return what stands below the list while the cursor is on an entry."""
        raise NotImplementedError

    def open(self, entry: _T) -> None:
        """Go to an entry."""
        raise NotImplementedError

    async def load(self) -> None:
        """Read the entries, and put them in order."""
        raise NotImplementedError

    @property
    def shown(self) -> Sequence[_T]:
        return self.list.entries

    @property
    def search_line(self) -> str:
        return self._search.value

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
            yield self._lines["title"]
            yield self._lines["tally"]
        with Horizontal(id="search-bar"):
            yield Static("search")
            yield self._search
            yield self._lines["found"]
        yield self.list
        yield self._lines["about"]
        yield KeyBar(self.services.look)

    def reload(self) -> None:
        """Start `load`, in place of one that is under way."""
        self.run_worker(self.load, exclusive=True)  # type: ignore[arg-type]

    def set_heading(self, title: str, facts: Sequence[str], tally: str) -> None:
        """Show a title with facts beside it, and a tally on the right."""
        look = self.services.look
        line = Text(plain(title, look))
        line.append(f"   {self._in_line(facts)}", look.style(Colour.MUTED) + Style(bold=False))
        self._write("title", line)
        self._write("tally", Text(tally, look.style(Colour.GREEN)))

    def show(
        self, entries: Sequence[_T], total: int, layout: Layout, when_empty: str, cursor: int
    ) -> None:
        """List some of `total` entries. `when_empty` is what to say if that leaves none."""
        had_entries = bool(self.shown)
        self.list.show(entries, layout, plain(when_empty, self.services.look), cursor)
        self._write("found", Text(f"{len(entries):,} of {total:,}"))
        self.on_resize()
        if had_entries != bool(entries):
            self.refresh_bindings()

    def on_resize(self) -> None:
        """Give the rows that a short list leaves empty to what is said of the chosen entry."""
        least, most = _ABOUT_LINES
        spare = self.size.height - _OTHER_LINES - len(self.shown)
        self._lines["about"].styles.height = min(max(spare, least), most)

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

    async def ask(self, dialog: Dialog[_R], then: Callable[[_R], object] | None = None) -> None:
        """Open a dialog, and hold back further keys until it takes them. `then` gets its answer."""
        self.services.window.open(dialog, lambda answer: answer and then and then(answer))
        await until_it_takes_keys(dialog)

    async def action_help(self) -> None:
        await self.ask(KeyList(self.services, self))

    def action_search(self) -> None:
        self.query_one("#search-bar").display = True
        self.set_focus(self._search)

    def action_submit(self) -> None:
        """Leave the search line, so that the next key, however fast, acts on what it admits."""
        self.put_in_order()
        if self._search.value.strip():
            self.set_focus(self.list)
        else:
            self.end_search()

    def action_step(self, rows: int) -> None:
        self.list.action_step(rows)

    def action_leave(self) -> None:
        if self.is_searching:
            self.end_search()
        else:
            self.services.window.back()

    def search_for(self, line: str, *, is_whole: bool) -> None:
        """Put text in the search line, and leave the user there unless it is whole."""
        self.action_search()
        self._search.value, self._search.cursor_position = line, len(line)
        if is_whole:
            self.set_focus(self.list)

    def end_search(self) -> None:
        """Show every entry again."""
        self._search.value = ""
        self.query_one("#search-bar").display = False
        self.set_focus(self.list)

    def on_input_changed(self) -> None:
        self.put_in_order()
        self.refresh_bindings()

    def on_row_list_moved(self) -> None:
        facts = () if self.chosen is None else self.about(self.chosen)
        self._write("about", Text(self._in_line(facts)))

    def on_row_list_picked(self) -> None:
        if self.chosen is not None and self.is_active:
            self.open(self.chosen)

    def _in_line(self, facts: Sequence[str]) -> str:
        return plain(" · ".join(filter(None, facts)), self.services.look)

    def _write(self, name: str, text: Text) -> None:
        line = self._lines[name]
        if (old := line.content) != text:  # laying the screen out again would delay a key
            line.update(text, layout=name in ("tally", "found") and len(str(old)) != len(text))
