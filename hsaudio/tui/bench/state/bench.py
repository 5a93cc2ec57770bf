"""The open recording, its place in a list, and all else that the bench's lanes show."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from hsaudio.model import HsaudioError, Image, Marks, Plot
from hsaudio.model.layers import Edit
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Method
from hsaudio.store.session import Session
from hsaudio.tui.bench.state.background import Background
from hsaudio.tui.bench.state.filling import Filling
from hsaudio.tui.bench.state.hearing import Hearing
from hsaudio.tui.bench.state.pins import Pins
from hsaudio.tui.bench.state.trail import Trail
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.document import Document
from hsaudio.workspace.viewing.amplitude import Amplitude
from hsaudio.workspace.viewing.view import View

_OPENED_AT_ONCE_BYTES = 4_000_000  # quicker than a frame, and no key is lost meanwhile


class Bench:
    """Commands change it, and lanes read it. It is the `Stage` of the screens that open over it.

    `keys` names each command's keys, for messages and hints. `on_change` is for whoever draws it.
    """

    def __init__(
        self, services: Services, paths: Sequence[Path], index: int, keys: Mapping[str, list[str]]
    ) -> None:
        self.services, self.keys = services, keys
        self.paths, self.index = list(paths), index
        self.document: Document | None = None
        self.message = ""
        self.on_change: Callable[[], None] = lambda: None
        self.background = Background(services, self.changed)
        self.hearing = Hearing(services, self.background, self.say)
        self.filling = Filling(services, self.background, self.hearing)
        self.pins = Pins(services.pool, self.background)
        self.trail = Trail()
        self.amplitude = Amplitude()
        self._columns = 1
        self._is_half_open = False

    def changed(self) -> None:
        """Have whatever changed redrawn. It follows each command and all work by itself."""
        if self.document:
            self.pins.follow(self.document)
            if not self.services.player.playing and (mark := self.document.mark_at_cursor):
                self.trail.visited.add(mark.span)
        self.on_change()

    def key_for(self, command: str) -> str:
        """Return a command's first key, or words to show that the config has left it none."""
        return next(iter(self.keys[command]), "(no key)")

    @property
    def next_path(self) -> Path | None:
        """The recording after this one in the list."""
        return self.paths[self.index + 1] if self.index + 1 < len(self.paths) else None

    def open_index(self, index: int) -> None:
        """Open a recording of the list."""
        if index != self.index:
            self.services.window.clear_messages()
        self.trail.visited.clear()
        self.trail.finished.clear()
        self.background.stop()
        self.pins.forget_figures()
        self.services.player.pause()
        zoom_s = self.document.view.zoom_s if self.document else None
        self.index, self.document, self.message = index, None, "Opening…"
        if _is_small(self.path):
            self._adopt(self._read(self.path), zoom_s)
        else:
            self.background.run(lambda: self._open_in_thread(zoom_s))
        self.changed()

    def finish_opening(self) -> None:
        """Do what the first waveform need not wait for, unless that is done: a key cannot wait."""
        if not (self._is_half_open and (opened := self.document)):
            return
        self._is_half_open = False
        opened.read_reference(self.services.workspace)
        for warning in opened.warnings:
            self.services.tell(warning, "warning")
        if (other := opened.reference) and other.notes:
            self.say(f"{other.name}'s note: {other.notes}")
        self.hearing.open(opened)
        self.filling.start(opened, self.next_path)

    def close(self) -> None:
        """End the work and the sound."""
        self.pins.clear()
        self.background.stop()
        self.services.player.pause()

    def fit(self, columns: int) -> None:
        """Give the time axis a width."""
        self._columns = max(columns, 1)
        if self.document:
            self.document.view = self.document.view.resized(self._columns)

    def move_to_playhead(self) -> None:
        """Put the cursor on what is audible now."""
        if self.document:
            self.document.view = self.document.view.at(self.services.player.position_s)

    def say(self, message: str) -> None:
        """Put a message in the status line, until the next key."""
        self.message = message

    def show(self, view: View) -> None:
        """Change the view. The playhead follows its cursor."""
        if self.document:
            if view.cursor_s != self.document.view.cursor_s:
                self.services.player.seek(view.cursor_s)
            self.document.view = view

    def edit(self, edit: Edit) -> None:
        """Make an edit, and save it. The first one says where."""
        if self.document and self.document.annotation.apply(edit):
            self.marks_changed()
            if not self.document.annotation.save_error:
                self.services.tell_once(f"Each edit is saved at once, in {self.marks_home}")

    def reconcile(self) -> bool:
        """Let rulings on a colleague's work go to the agreed layer, and say whether to go ahead."""
        document = self.document
        if not (document and document.reference and document.reference.is_colleague):
            return True
        if document.annotation.reconcile():
            self.services.tell_once(
                "Rulings go to the agreed layer; both originals stay as they are."
            )
            return True
        self.marks_changed()
        self.say("Someone has begun the agreed layer already. This is it.")
        return False

    @property
    def marks_home(self) -> str:
        """The folder that holds the open recording's marks, as the user would type it."""
        session = Session.at(self.path.parent)
        folder = (session.folder if session else self.services.workspace.library.folder).absolute()
        with suppress(ValueError, RuntimeError):
            return str("~" / folder.relative_to(Path.home()))
        return str(folder)

    def marks_changed(self) -> None:
        """Update all that depends on the marks."""
        if self.document:
            self.say(self.document.annotation.save_error or "")
            for problem in set(self.document.annotation.problems) - set(self.document.warnings):
                self.services.tell_once(f"{self.path.name}: {problem}")
            self.trail.finished.clear()
            self.filling.marks_changed(self.document)
            self.hearing.marks_changed(self.document)

    # What follows is the Stage.

    @property
    def path(self) -> Path:
        return self.paths[self.index]

    @property
    def marks(self) -> Marks | None:
        return self.document.scope.marks if self.document else None

    @property
    def selection(self) -> Span | None:
        return self.document.view.selection if self.document else None

    @property
    def beat_span(self) -> Span | None:
        beat = self.document.beat_at_cursor if self.document else None
        return (beat.start_s, beat.end_s) if beat and beat.start_s < beat.end_s else None

    def go_to(self, time_s: float) -> None:
        if self.document:
            self.show(self.document.view.at(time_s))

    def open_path(self, path: Path) -> None:
        if path not in self.paths:
            self.paths.append(path)
        self.open_index(self.paths.index(path))

    def shade(self, highlights: Marks) -> None:
        if self.document:
            self.document.highlights = highlights
            if highlights:
                loop, back = self.key_for("loop"), self.key_for("back")
                self.say(f"{loop} loops what is shaded; {back} clears it.")

    def pin(self, figure: Image | Plot, method: Method) -> None:
        self.pins.pin(figure, method)
        self.say(f"{figure.title} is pinned; {self.key_for('back')} takes it off.")

    def _read(self, path: Path) -> Document | HsaudioError:
        try:
            return Document.open(self.services.workspace, self.services.annotations, path)
        except HsaudioError as error:
            return error

    async def _open_in_thread(self, zoom_s: float | None) -> None:
        self._adopt(await asyncio.to_thread(self._read, self.path), zoom_s)

    def _adopt(self, opened: Document | HsaudioError, zoom_s: float | None) -> None:
        if isinstance(opened, HsaudioError):
            self.say(f"This file cannot be opened. {self.key_for('next_file')} goes to the next.")
            self.services.tell(opened, "error")
            return
        self.document, self.message = opened, ""
        opened.view = View(opened.recording.duration_s, self._columns, zoom_s)
        self._is_half_open = True
        if self.services.first_paint.is_set():
            self.finish_opening()
        else:
            self.background.run(self._finish_after_first_paint)

    async def _finish_after_first_paint(self) -> None:
        await self.services.first_paint.wait()
        self.finish_opening()


def _is_small(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_size <= _OPENED_AT_ONCE_BYTES
    return True
