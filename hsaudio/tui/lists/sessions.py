"""The list of sessions, and their trash."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType

from hsaudio.formats.files import counted
from hsaudio.render.look import Colour
from hsaudio.store.session import Session
from hsaudio.tui.kit.keys import in_order
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.forms import add_files_form, new_session_form, session_form
from hsaudio.tui.lists.page import HELP, SEARCH, ListPage, progress_bar
from hsaudio.tui.lists.rows import Row
from hsaudio.tui.lists.work_list import WorkListScreen
from hsaudio.workspace.sessions.listing import SessionEntry, session_entries

_BAR_CELLS = 6


class SessionsScreen(ListPage[SessionEntry]):
    """Creates, renames, finds, trashes and restores sessions."""

    HEADINGS = ("session", "subject", "age", "sex", "created", "reviewed", "notes")
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("n", "new", "new", tooltip="make a session", id="sessions.new"),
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

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._in_trash = False
        self._just_trashed: list[Session] = []
        self._to_show: Session | None = None

    def row_of(self, entry: SessionEntry) -> Row:
        info, total = entry.info, entry.recordings
        bar = progress_bar(entry.finished, total, _BAR_CELLS, self.services.look)
        reviewed = f"{bar} {entry.finished}/{total}" if total else "empty"
        facts = (entry.name, info.subject, info.age, info.sex, info.created_at[:10])
        colours = {
            4: Colour.MUTED,
            5: Colour.RED if entry.problem else Colour.GREEN if total else Colour.MUTED,
            6: Colour.MUTED,
        }
        return Row(
            entry.session,
            (*facts, "unreadable" if entry.problem else reviewed, info.notes),
            colours,
        )

    def about(self, entry: SessionEntry) -> Sequence[str]:
        return [entry.problem or entry.info.notes or str(entry.session.folder)]

    def open(self, entry: SessionEntry) -> None:
        if self._in_trash:
            self.services.tell(f"Restore it first, with {self.key_for('sessions.restore')}.")
            return
        with self.telling_failure():
            entry.session.info.read()  # refuses a newer format
            self.services.window.open(WorkListScreen(self.services, (), entry.session))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        match action:
            case "new":
                return not self._in_trash
            case "edit" | "add" | "trash":
                return bool(self.shown) and not (self._in_trash or self.is_typing)
            case "restore":
                return bool(self.shown if self._in_trash else self._just_trashed)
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
                self.drop(self.chosen)
            self.reload()

    def action_restore(self) -> None:
        session = self.chosen.session if self._in_trash and self.chosen else self._just_trashed[-1]
        self._just_trashed = [each for each in self._just_trashed if each != session]
        with self.telling_failure():
            self._to_show = self.services.workspace.library.restore(session)
        self.reload()

    def action_toggle_trash(self) -> None:
        self._in_trash = not self._in_trash
        self.show([], "")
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
        title, empty = (
            ("Trash", "The trash is empty.")
            if self._in_trash
            else ("Sessions", f"No sessions yet. Press {self.key_for('sessions.new')} to make one.")
        )
        self.set_heading(title, [str(library.folder)], counted(len(entries), "session"))
        self.show(entries, empty)
        if not self._in_trash:
            self.list.move_to_key(self._to_show)
            self._to_show = None
