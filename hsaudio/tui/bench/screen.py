"""Holds the open recording, lays the lanes out, and hands each key to its command."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen

from hsaudio.model import HsaudioError, Image, Marks, Plot
from hsaudio.model.layers import Edit
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Method
from hsaudio.tui.bench.commands import COMMANDS
from hsaudio.tui.bench.lanes.bars import HintBar, ListeningBar, StatusBar, TitleBar
from hsaudio.tui.bench.lanes.beat_table import BeatTable
from hsaudio.tui.bench.lanes.lane import GUTTER, Lane
from hsaudio.tui.bench.lanes.marks import MarksLane, ReferenceLane, Ruler
from hsaudio.tui.bench.lanes.overview import Overview
from hsaudio.tui.bench.lanes.spectrogram import Spectrogram
from hsaudio.tui.bench.lanes.waveform import Ecg, Waveform
from hsaudio.tui.bench.state.background import Background
from hsaudio.tui.bench.state.hearing import Listener
from hsaudio.tui.bench.state.pins import Pins
from hsaudio.tui.kit.screens import Dialog, app_of, key_name
from hsaudio.workspace.document import Document
from hsaudio.workspace.viewing.view import View

_LANES = (
    *(TitleBar, ListeningBar, Overview, Waveform, Ecg, MarksLane, ReferenceLane),
    *(Spectrogram, Ruler, StatusBar, BeatTable, HintBar),
)
_PLAYHEAD_STEP_S = 1 / 12
_OPENED_AT_ONCE_BYTES = 4_000_000  # quicker than a frame, and no key is lost meanwhile


class BenchScreen(Screen[None]):
    """One recording of a list. It is the `Stage` of the screens that open over it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(command.keys, f"command('{name}')", command.summary, id=name, priority=True)
        for name, command in COMMANDS.items()
    ]

    def __init__(self, paths: Sequence[Path], index: int) -> None:
        super().__init__()
        self.paths, self.index = list(paths), index
        self.document: Document | None = None
        self.message = ""
        self.background, self.listener, self.pins = Background(self), Listener(self), Pins(self)
        self._lanes: list[Lane] = [lane() for lane in _LANES]

    def compose(self) -> ComposeResult:
        yield from self._lanes

    def on_mount(self) -> None:
        self._playhead_timer = self.set_interval(
            _PLAYHEAD_STEP_S, self._follow_playhead, pause=True
        )
        self.open_index(self.index)
        remapped = app_of(self).workspace.settings.keys
        if unknown := [name for name in remapped if "." not in name and name not in COMMANDS]:
            app_of(self).tell(f"config.toml: no command is named {', '.join(unknown)}", "warning")

    def on_unmount(self) -> None:
        app_of(self).player.pause()

    def on_screen_resume(self) -> None:
        if self.document:
            self.listener.resume(self.document)
        self.sync()

    async def action_command(self, name: str) -> None:
        self.run_command(name)
        # The app hands out no further key meanwhile, so text typed ahead reaches its dialog.
        if isinstance(dialog := self.app.screen, Dialog):
            await dialog.takes_keys.wait()

    def run_command(self, name: str) -> None:
        """Do what a command's key does."""
        self.message = ""
        self._catch_up_with_playhead()
        COMMANDS[name].run(self)
        self.sync()

    def keys_for(self, command: str) -> list[str]:
        """Return a command's keys as people call them, the user's own if they are remapped."""
        return self._key_names.get(command, [])

    def key_for(self, command: str) -> str:
        """Return a command's first key."""
        return next(iter(self.keys_for(command)), "")

    def open_index(self, index: int) -> None:
        """Open another recording of the list."""
        self.background.stop()
        self.pins.forget_figures()
        app_of(self).player.pause()
        zoom_s = self.document.view.zoom_s if self.document else None
        self.index, self.document, self.message = index, None, "Opening…"
        if _is_small(self.path):
            self._adopt(self._read(self.path), zoom_s)
        else:
            self.background.run(lambda: self._open_in_thread(zoom_s))
        self.sync()

    def sync(self) -> None:
        """Redraw whatever changed."""
        if not self.is_attached:
            return
        if self.document:
            self.pins.follow(self.document)
        if app_of(self).player.playing:
            self._playhead_timer.resume()
        for lane in self._lanes:
            lane.sync()

    def fit_view(self) -> None:
        """Give the view the screen's width."""
        if self.document:
            self.document.view = self.document.view.resized(self.app.size.width - GUTTER)

    def say(self, message: str) -> None:
        """Put a message in the status line, until the next key."""
        self.message = message

    def show(self, view: View) -> None:
        """Change the view. The playhead follows its cursor."""
        if self.document:
            if view.cursor_s != self.document.view.cursor_s:
                app_of(self).player.seek(view.cursor_s)
            self.document.view = view

    def edit(self, edit: Edit) -> None:
        """Make an edit, and save it."""
        if self.document and self.document.annotation.apply(edit):
            self.marks_changed()

    def marks_changed(self) -> None:
        """Update all that depends on the marks."""
        if self.document:
            self.say(self.document.annotation.save_error or "")
            self.background.measure_beats(self.document)
            self.listener.marks_changed(self.document)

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

    @cached_property
    def _key_names(self) -> dict[str, list[str]]:
        remapped, look = app_of(self).workspace.settings.keys, app_of(self).look
        return {
            name: [key_name(key.strip(), look) for key in remapped.get(name, each.keys).split(",")]
            for name, each in COMMANDS.items()
        }

    def _read(self, path: Path) -> Document | HsaudioError:
        try:
            return Document.open(app_of(self).workspace, app_of(self).annotations, path)
        except HsaudioError as error:
            return error

    async def _open_in_thread(self, zoom_s: float | None) -> None:
        self._adopt(await asyncio.to_thread(self._read, self.path), zoom_s)
        self.sync()

    def _adopt(self, opened: Document | HsaudioError, zoom_s: float | None) -> None:
        if isinstance(opened, HsaudioError):
            self.say(f"This file cannot be opened. {self.key_for('next_file')} goes to the next.")
            app_of(self).tell(opened, "error")
            return
        self.document, self.message = opened, ""
        opened.view = View(
            opened.recording.duration_s, max(self.app.size.width - GUTTER, 1), zoom_s
        )
        for warning in opened.warnings:
            app_of(self).tell(warning, "warning")
        self.listener.open(opened)
        self.background.start(opened)

    def _catch_up_with_playhead(self) -> None:
        player = app_of(self).player
        if self.document and player.playing:
            self.document.view = self.document.view.at(player.position_s)

    def _follow_playhead(self) -> None:
        player = app_of(self).player
        if not player.playing:
            self._playhead_timer.pause()
        if self.document and self.is_current:
            self.document.view = self.document.view.at(player.position_s)
        self.say(player.take_problem() or self.message)
        self.sync()


def _is_small(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_size <= _OPENED_AT_ONCE_BYTES
    return True
