"""The recordings of a session or a folder, with how far their review is."""

import asyncio
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from hsaudio.formats.files import counted
from hsaudio.render.look import Colour
from hsaudio.store.record import Review
from hsaudio.store.session import Session
from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.tui.kit.keys import in_order
from hsaudio.tui.kit.services import Services
from hsaudio.tui.lists.forms import add_files_form, recording_form, session_form
from hsaudio.tui.lists.page import HELP, SEARCH, ListPage, progress_bar
from hsaudio.tui.lists.rows import Row
from hsaudio.workspace.sessions.listing import RecordingEntry, stored_entries

_REVIEWS: dict[Review, tuple[str, str, Colour]] = {
    "new": ("·", ".", Colour.MUTED),
    "started": ("◐", "~", Colour.YELLOW),
    "done": ("●", "*", Colour.GREEN),
    "skipped": ("○", "-", Colour.VIOLET),
    "unseen": ("◌", "+", Colour.GREEN),
}
_BAR_CELLS = 10
# Loose files are known by their content, which takes a while; leaving the list ends the reading.
_FILES_AT_A_TIME = 250


class WorkListScreen(ListPage[RecordingEntry]):
    """Lists the names at once, and fills in what is stored about them from a worker."""

    HEADINGS = ("review", "recording", "subject", "site", "recorded", "notes")
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("r", "record", "record", tooltip="record into this session", id="list.record"),
        Binding("a", "add", "add", tooltip="copy recordings into this session", id="list.add"),
        Binding("e", "edit", "edit", tooltip="edit site, review state and notes", id="list.edit"),
        SEARCH,
        Binding("s", "edit_session", "subject", tooltip="edit the session", id="list.subject"),
        Binding("n", "next", "next to do", tooltip="go to the next to review", id="list.next"),
        HELP,
    )

    def __init__(self, services: Services, paths: Sequence[Path], session: Session | None) -> None:
        super().__init__(services)
        self._paths, self._session = list(paths), session
        self._folder = session.folder if session else _shared_folder(paths)
        self._stored: dict[Path, RecordingEntry] = {}
        self._opened: BenchScreen | None = None
        self._is_first_load = True

    def row_of(self, entry: RecordingEntry) -> Row:
        details = entry.details
        rich, seven_bit, colour = _REVIEWS[details.review]
        flaws = ["unreadable"] * bool(entry.problem) + ["interrupted"] * details.interrupted
        cells = (
            f"{self.services.look.pick(rich, seven_bit)} {details.review}",
            str(entry.path).removeprefix(os.path.join(self._folder, "")),  # noqa: PTH118  (faster)
            entry.subject,
            entry.site or "",
            details.recorded_at[:16].replace("T", " "),
            "; ".join(filter(None, [*flaws, details.notes])),
        )
        colours = {0: colour, 4: Colour.MUTED, 5: Colour.RED if flaws else Colour.MUTED}
        return Row(entry.path, cells, colours)

    def about(self, entry: RecordingEntry) -> Sequence[str]:
        details = entry.details
        dropouts = counted(details.dropouts, "dropout") if details.dropouts else ""
        return [entry.problem or entry.path.name, details.device, dropouts, details.notes]

    def open(self, entry: RecordingEntry) -> None:
        self._opened = BenchScreen(
            self.services, [each.path for each in self.shown], self.list.cursor
        )
        self.services.window.open(self._opened)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        match action:
            case "record" | "add" | "edit_session":
                return self._session is not None
            case "edit" | "next":
                return bool(self.shown)
            case "leave":
                return self.is_searching or len(self.app.screen_stack) > 2
        return True

    def on_screen_resume(self) -> None:
        if self._opened:
            self.list.move_to_key(self._opened.bench.path)
            self._opened = None
        self.reload()

    def action_record(self) -> None:
        from hsaudio.tui.recorder import RecordScreen

        if self._session:
            with self.telling_failure():
                self.services.window.open(RecordScreen(self.services, self._session))

    async def action_add(self) -> None:
        if self._session:
            await self.ask(add_files_form(self, self._session, self.reload))

    async def action_edit(self) -> None:
        if self.chosen:
            await self.ask(recording_form(self.services, self.chosen))

    async def action_edit_session(self) -> None:
        if self._session:
            with self.telling_failure():
                await self.ask(session_form(self.services, self._session))

    def action_next(self) -> None:
        if not self._go_to_unfinished(self.list.cursor + 1):
            self.services.tell("Every recording here is done or skipped.")

    def _go_to_unfinished(self, start: int) -> bool:
        for index in (*range(start, len(self.shown)), *range(start)):
            if not self.shown[index].is_finished:
                self.list.move_to(index)
                return True
        return False

    async def load(self) -> None:
        if self._session:
            with self.telling_failure():
                self._paths = self._session.audio_paths()
        if self._is_first_load:
            self._show()
        library, cursor = self.services.workspace.library, self.list.cursor
        stored: dict[Path, RecordingEntry] = {}
        for start in range(0, len(self._paths), _FILES_AT_A_TIME):
            found = stored_entries(library, self._paths[start : start + _FILES_AT_A_TIME])
            stored |= {entry.path: entry for entry in await asyncio.to_thread(list, found)}
        if not self.is_running:  # it was left meanwhile
            return
        self._stored = stored
        is_untouched = self.list.cursor == cursor
        self._show()
        if self._is_first_load and is_untouched:
            self._go_to_unfinished(self.list.cursor)
        self._is_first_load = False

    def _show(self) -> None:
        entries = [self._stored.get(path) or RecordingEntry(path) for path in self._paths]
        record, add = self.key_for("list.record"), self.key_for("list.add")
        self.show(entries, f"No recordings yet. Press {record} to record, or {add} to add files.")
        title, facts = self._folder.absolute().name, []
        if self._session:
            with self.telling_failure():
                info = self._session.info.read()
                title = info.name or title
                facts = [info.subject, info.age and f"age {info.age}", info.sex, info.notes]
        self.set_heading(title, facts, self._tally(entries))

    def _tally(self, entries: Sequence[RecordingEntry]) -> str:
        if not entries:
            return ""
        reviews = Counter(entry.details.review for entry in entries)
        finished = sum(entry.is_finished for entry in entries)
        bar = progress_bar(finished, len(entries), _BAR_CELLS, self.services.look)
        skipped = f", {reviews['skipped']:,} skipped" if reviews["skipped"] else ""
        return f"{bar} {reviews['done']:,} of {len(entries):,} done{skipped}"


def _shared_folder(paths: Sequence[Path]) -> Path:
    try:
        return Path(os.path.commonpath(list({path.parent for path in paths})))
    except ValueError:  # on several drives, or some relative and some not
        return Path()
