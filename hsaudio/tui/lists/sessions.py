"""The list of sessions, and their trash."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType

from hsaudio.formats.files import counted
from hsaudio.render.look import Colour
from hsaudio.store.session import Session
from hsaudio.tui.kit.keys import in_order
from hsaudio.tui.kit.screens import until_it_takes_keys
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.forms import add_files_form, new_session_form, session_form
from hsaudio.tui.lists.layout import WHOLE, Heading, Layout, widest
from hsaudio.tui.lists.page import HELP, NO_MATCH, SEARCH, ListPage, progress_bar
from hsaudio.tui.lists.rows import Painted
from hsaudio.tui.lists.work_list import WorkListScreen
from hsaudio.workspace.sessions.listing import SessionEntry, session_entries

_BAR_CELLS = 6
_COLUMNS = ("session", "subject", "age", "sex", "created", "reviewed", "notes")
_CLAIMS = [
    ("reviewed", WHOLE),
    *((name, 10) for name in _COLUMNS),
    *((name, WHOLE) for name in _COLUMNS),
]


class SessionsScreen(ListPage[SessionEntry]):
    """Creates, renames, finds, trashes and restores sessions. `sort` is for their work lists."""

    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("n", "new", "new", tooltip="make a session", id="sessions.new"),
        Binding("r", "record", "record", tooltip="record a new session", id="sessions.record"),
        Binding("e", "edit", "edit", tooltip="rename it, or edit its subject", id="list.edit"),
        Binding("a", "add", "add", tooltip="copy recordings into it", id="list.add"),
        SEARCH,
        Binding("x,delete", "trash", "remove", tooltip="put it in the trash", id="sessions.remove"),
        Binding(
            "t", "toggle_trash", "trash", tooltip="show or leave the trash", id="sessions.trash"
        ),
        Binding("u", "restore", "restore", tooltip="restore from the trash", id="sessions.restore"),
        HELP,
    )

    def __init__(self, services: Services, sort: str | None = None) -> None:
        super().__init__(services)
        self._sort = sort
        self._in_trash = False
        self._just_trashed: list[Session] = []
        self._to_show: Session | None = None
        self._entries: list[SessionEntry] = []
        self._when_empty = ""

    def paint(self, entry: SessionEntry, column: str) -> Painted:
        info, total = entry.info, entry.recordings
        if column != "reviewed":
            facts = {**vars(info), "session": entry.name, "created": info.created_at[:10]}
            return facts[column], Colour.MUTED if column in ("created", "notes") else None
        if entry.problem:
            return "unreadable", Colour.RED
        bar = progress_bar(entry.finished, total, _BAR_CELLS, self.services.look)
        return (
            (f"{bar} {entry.finished}/{total}", Colour.GREEN) if total else ("empty", Colour.MUTED)
        )

    def put_in_order(self) -> None:
        texts = {
            entry: [self.paint(entry, name)[0] for name in _COLUMNS] for entry in self._entries
        }
        words = self.search_line.casefold().split()
        kept = [
            entry
            for entry, cells in texts.items()
            if all(word in " ".join(cells).casefold() for word in words)
        ]
        headings = [
            Heading(name, name, width)
            for at, name in enumerate(_COLUMNS)
            if (width := widest((texts[entry][at] for entry in kept), self.services.look))
        ]
        wanted = self.chosen.session if self.chosen else None
        if self._to_show and not self._in_trash:
            wanted = self._to_show
        places = {entry.session: at for at, entry in enumerate(kept)}
        cursor = places.get(wanted, self.list.cursor) if wanted else 0
        when_empty = NO_MATCH if texts else self._when_empty
        self.show(kept, len(texts), Layout(headings, _CLAIMS), when_empty, cursor)

    def about(self, entry: SessionEntry) -> Sequence[str]:
        return [entry.problem or entry.info.notes or str(entry.session.folder)]

    def open(self, entry: SessionEntry) -> None:
        if self._in_trash:
            self.services.tell(f"Restore it first, with {self.key_for('sessions.restore')}.")
            return
        with self.telling_failure():
            entry.session.info.read()  # refuses a newer format
            self.services.window.open(WorkListScreen(self.services, (), entry.session, self._sort))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        match action:
            case "new" | "record":
                return not self._in_trash
            case "edit" | "add" | "trash":
                return bool(self.shown) and not (self._in_trash or self.is_typing)
            case "restore":
                return bool(self.shown if self._in_trash else self._just_trashed)
            case "submit":
                return self.is_typing
            case "leave":
                return self._in_trash or self.is_searching
        return True

    def on_screen_resume(self) -> None:
        self.reload()

    async def action_new(self) -> None:
        def show(session: Session) -> None:
            self.end_search()
            self._to_show = session

        await self.ask(new_session_form(self.services, show))

    async def action_record(self) -> None:
        from hsaudio.tui.recorder import RecordScreen

        created: list[Session] = []

        def record(_: None) -> None:
            for session in created:  # its list lies below the recorder, to come back to
                self.end_search()
                self._to_show = session
                self.services.window.open(WorkListScreen(self.services, (), session, self._sort))
                self.services.window.open(RecordScreen(self.services, session))

        self.services.window.open(form := new_session_form(self.services, created.append), record)
        await until_it_takes_keys(form)

    async def action_edit(self) -> None:
        if self.chosen:
            with self.telling_failure():
                await self.ask(session_form(self.services, self.chosen.session))

    async def action_add(self) -> None:
        if self.chosen:
            await self.ask(add_files_form(self, self.chosen.session, self.reload))

    def action_trash(self) -> None:
        if self.chosen:
            with self.telling_failure():
                self._just_trashed.append(
                    self.services.workspace.library.trash(self.chosen.session)
                )
                key = self.key_for("sessions.restore")
                self.services.tell(f"{self.chosen.name} is in the trash; {key} restores it.")
                self._entries.remove(self.chosen)  # at once: the next key must not act on it
                self.put_in_order()
            self.reload()

    def action_restore(self) -> None:
        session = self.chosen.session if self._in_trash and self.chosen else self._just_trashed[-1]
        self._just_trashed = [each for each in self._just_trashed if each != session]
        with self.telling_failure():
            self._to_show = self.services.workspace.library.restore(session)
        self.reload()

    def action_toggle_trash(self) -> None:
        self._in_trash = not self._in_trash
        self._entries, self._when_empty = [], ""
        self.put_in_order()
        self.reload()

    def action_leave(self) -> None:
        if self.is_searching:
            self.end_search()
        else:
            self.action_toggle_trash()

    async def load(self) -> None:
        library = self.services.workspace.library
        find = library.trashed if self._in_trash else library.sessions
        entries: list[SessionEntry] = []
        with self.telling_failure():
            entries = await asyncio.to_thread(lambda: session_entries(library, find()))
        if not self.is_running:  # the app is closing
            return
        new, record = self.key_for("sessions.new"), self.key_for("sessions.record")
        title, empty = (
            ("Trash", "The trash is empty.")
            if self._in_trash
            else (
                "Sessions",
                f"No sessions yet. Press {new} to make one, or {record} to record one.",
            )
        )
        self.set_heading(title, [str(library.folder)], counted(len(entries), "session"))
        self._entries, self._when_empty = entries, empty
        self.put_in_order()
        if not self._in_trash:
            self._to_show = None
