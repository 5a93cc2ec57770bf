"""The recordings of a session or a folder, and all that can be done to them from their list."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from hsaudio.store.session import Session
from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.tui.kit.keys import in_order
from hsaudio.tui.kit.screens import until_it_takes_keys
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.accepting import AcceptQuestion, accept_all, take_all_back
from hsaudio.tui.lists.exporting import ask_and_export
from hsaudio.tui.lists.forms import add_files_form, recording_form, session_form
from hsaudio.tui.lists.live_table import LiveTable
from hsaudio.tui.lists.outing import Outing
from hsaudio.tui.lists.page import HELP, SEARCH
from hsaudio.tui.lists.pickers import filter_picker, order_picker
from hsaudio.tui.lists.playing import RowPlayer
from hsaudio.tui.lists.takes import rename_form, trash
from hsaudio.workspace.workers.pool import default_workers
from hsaudio.workspace.worklist.accepting import Ruled
from hsaudio.workspace.worklist.columns import DOUBT
from hsaudio.workspace.worklist.filtering import with_term
from hsaudio.workspace.worklist.ordering import Order
from hsaudio.workspace.worklist.rows import Row, WorkList, shared_folder


class WorkListScreen(LiveTable):
    """Lists the names at once. `undoable` holds a function for each change that can be undone."""

    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("r", "record", "record", tooltip="record into this session", id="list.record"),
        Binding("a", "add", "add", tooltip="copy recordings into this session", id="list.add"),
        Binding("space", "play", "play", tooltip="play each row that you go to", id="list.play"),
        Binding("o", "order", "sort", tooltip="sort by a column", id="list.order"),
        Binding("f", "filter", "filter", tooltip="filter by state or value", id="list.filter"),
        Binding(
            "A", "accept", "accept", tooltip="accept the selection, or all shown", id="list.accept"
        ),
        SEARCH,
        Binding("u", "undo", "undo", tooltip="undo the last change made here", id="list.undo"),
        Binding("e", "edit", "edit", tooltip="edit site, review state and notes", id="list.edit"),
        Binding("s", "edit_session", "subject", tooltip="edit the session", id="list.subject"),
        Binding("i", "select", "select", tooltip="select from this row on", id="list.select"),
        Binding(
            "E", "export", "export", tooltip="export the marks of these rows", id="list.export"
        ),
        Binding("R", "rename", "rename", tooltip="rename this recording", id="list.rename"),
        Binding("x", "trash", "trash", tooltip="move this recording to the trash", id="list.trash"),
        Binding("n", "next", "next to do", tooltip="go to the next to review", id="list.next"),
        HELP,
    )

    def __init__(
        self,
        services: Services,
        paths: Sequence[Path],
        session: Session | None,
        sort: str | None = None,
    ) -> None:
        folder = session.folder if session else shared_folder(paths)
        super().__init__(services, WorkList(folder), Order.parse(sort) if sort else None)
        self.all_paths = list(paths)
        self.undoable: list[Callable[[], object]] = []
        self._session = session
        self._title = [folder.absolute().name]
        self._tally = ""
        self._player = RowPlayer(services, self._show_heading)
        self._outing: Outing | None = None
        self._was_only_choosing = False  # an order or a filter, so that nothing stored changed

    @property
    def picked(self) -> Sequence[Row]:
        """The selected rows, else all that are shown."""
        return [self.shown[at] for at in self.list.selected] or self.shown

    def open(self, entry: Row) -> None:
        self._player.stop()
        self.list.selection_anchor = None
        self.survey.use_workers(max(default_workers() - 1, 1))  # the bench needs a core
        screen = BenchScreen(self.services, [row.path for row in self.shown], self.list.cursor)
        # Sorted by doubt, finished recordings lie among those that are still to do.
        is_by_doubt = self.order is not None and self.order.column == DOUBT.name
        is_to_do = not entry.entry.is_finished
        self._outing = Outing(screen.bench, passes_finished=is_by_doubt and is_to_do)
        self._outing.follow(self.shown)
        self.services.window.open(screen)

    async def load(self) -> None:
        if self._session:
            with self.telling_failure():
                self.all_paths = self._session.audio_paths()
                info = self._session.info.read()
                name = info.name or self._session.folder.absolute().name
                self._title = [name, info.subject, info.age and f"age {info.age}", info.sex]
                self._title.append(info.notes)
        record, add = self.key_for("list.record"), self.key_for("list.add")
        self.when_empty = f"No recordings yet. Press {record} to record, or {add} to add files."
        if list(self.work_list.rows) != self.all_paths:
            self.work_list.set_paths(self.all_paths)
            self.cells.make_room_for(self.work_list.rows.values())
            self.list.selection_anchor = None
        self.survey.read(self.work_list.rows.values())
        self.put_in_order()

    def arranged(self) -> None:
        self._tally = self.cells.tally()
        self._show_heading()
        if self._outing:
            self._outing.follow(self.shown)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        match action:
            case "record" | "add" | "edit_session":
                return self._session is not None
            case "rename" | "trash":
                return self._session is not None and bool(self.shown)
            case "edit" | "next" | "play" | "accept" | "select" | "export":
                return bool(self.shown)
            case "order" | "filter":
                return bool(self.work_list.rows)
            case "undo":
                return bool(self.undoable)
            case "submit":
                return self.is_typing
            case "leave":
                return (
                    self.is_searching
                    or bool(self.list.selected)
                    or self.services.window.can_go_back
                )
        return True

    def on_screen_resume(self) -> None:
        if outing := self._outing:
            self._outing = None
            self.survey.use_workers(default_workers())
            self.read_states_now(outing.covered)
            if (row := self.work_list.rows.get(outing.last)) and row in self.shown:
                self.list.move_to(self.shown.index(row))
        if not self._was_only_choosing:
            self.reload()
        self._was_only_choosing = False

    def on_screen_suspend(self) -> None:
        self._player.stop()

    def on_unmount(self) -> None:
        self._player.stop()

    def on_row_list_moved(self) -> None:
        if self._player.path and self.chosen and self.chosen.path != self._player.path:
            self._player.play(self.chosen.path)
        self._show_heading()

    def action_leave(self) -> None:
        if self.list.selected and not self.is_typing:
            self.action_select()
        else:
            super().action_leave()

    def action_play(self) -> None:
        if self._player.path:
            self._player.stop()
        elif self.chosen:
            self.list.was_moved = True
            self._player.play(self.chosen.path)
        self._show_heading()

    def action_select(self) -> None:
        self.list.was_moved = True
        self.list.selection_anchor = None if self.list.selected else self.list.cursor
        self.put_in_order()
        self.refresh_bindings()

    async def action_order(self) -> None:
        self._was_only_choosing = True
        columns, rows = self.cells.filled_columns, self.work_list.rows.values()
        await self.ask(order_picker(self.services, columns, rows, self.order), self.sort_by)

    async def action_filter(self) -> None:
        def add(term: str) -> None:
            self.search_for(with_term(self.search_line, term), is_whole=term[-1] not in "<>")

        self._was_only_choosing = True
        columns, rows = self.cells.filled_columns, self.work_list.rows.values()
        await self.ask(filter_picker(self.services, columns, rows), add)

    async def action_accept(self) -> None:
        def accept(_: bool) -> None:
            paths, undo_key = [row.path for row in rows], self.key_for("list.undo")
            accept_all(self.services, paths, self._note_accepted, undo_key)

        if rows := [row for row in self.picked if not row.entry.is_finished]:
            await self.ask(AcceptQuestion(self.services, rows), accept)
        else:
            self.services.tell("Every one of these is finished already.")

    async def action_export(self) -> None:
        await until_it_takes_keys(ask_and_export(self.services, self.picked, self.all_paths))

    async def action_rename(self) -> None:
        if self._session and (row := self.chosen):
            await self.ask(rename_form(self.services, self._session, row.path, self._moved))

    def action_trash(self) -> None:
        if self._session and (row := self.chosen):
            self._player.stop()
            with self.telling_failure():
                trash(self.services, self._session, row.path, self._moved)
                undo = self.key_for("list.undo")
                self.services.tell(f"{row.path.name} is in the trash; {undo} brings it back.")

    def action_undo(self) -> None:
        self.undoable.pop()()
        self.refresh_bindings()

    def action_record(self) -> None:
        from hsaudio.tui.recorder import RecordScreen

        if self._session:
            with self.telling_failure():
                self.services.window.open(RecordScreen(self.services, self._session))

    async def action_add(self) -> None:
        if self._session:
            await self.ask(add_files_form(self, self._session, self.reload))

    async def action_edit(self) -> None:
        if row := self.chosen:
            self.list.was_moved = True
            await self.ask(recording_form(self.services, row.entry))

    async def action_edit_session(self) -> None:
        if self._session:
            with self.telling_failure():
                await self.ask(session_form(self.services, self._session))

    def action_next(self) -> None:
        start = self.list.cursor + 1
        for index in (*range(start, len(self.shown)), *range(start)):
            if not self.shown[index].entry.is_finished:
                self.list.move_to(index)
                return
        self.services.tell("Every recording here is finished.")

    def _note_accepted(self, accepted: Ruled) -> None:
        if accepted.changes:
            self.undoable.append(
                lambda: take_all_back(self.services, accepted, self._note_accepted)
            )
        self.list.selection_anchor = None
        self.refresh_bindings()
        self.reload()

    def _moved(self, move_back: Callable[[], object]) -> None:
        def undo() -> None:
            with self.telling_failure():
                move_back()
            self.reload()

        self.undoable.append(undo)
        self.reload()

    def _show_heading(self) -> None:
        title, *facts = self._title
        playing = f"playing {self._player.position_s:.0f} s" if self._player.path else ""
        selected = f"{len(self.list.selected):,} selected" if self.list.selected else ""
        self.set_heading(title, [playing, selected, *self.progress(), *facts], self._tally)
