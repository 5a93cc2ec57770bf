"""Lays the lanes out, hands each key to its command, and redraws when the bench has changed."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen

from hsaudio.tui.bench.commands.catalogue import COMMANDS, key_names, run_command
from hsaudio.tui.bench.lanes.bars import HintBar, ListeningBar, StatusBar
from hsaudio.tui.bench.lanes.beat_table import BeatTable
from hsaudio.tui.bench.lanes.findings import FindingsBar
from hsaudio.tui.bench.lanes.lane import GUTTER
from hsaudio.tui.bench.lanes.marks import MarksLane, ReferenceLane, Ruler
from hsaudio.tui.bench.lanes.mixer import MixerBar
from hsaudio.tui.bench.lanes.overview import Overview
from hsaudio.tui.bench.lanes.spectrogram import Spectrogram
from hsaudio.tui.bench.lanes.stack import LaneStack
from hsaudio.tui.bench.lanes.title import TitleBar
from hsaudio.tui.bench.lanes.waveform import Ecg, Waveform
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.screens import until_it_takes_keys
from hsaudio.tui.kit.services import Services

_LANES = (
    *(TitleBar, ListeningBar, FindingsBar, MixerBar, Overview, Waveform, Ecg, MarksLane),
    *(ReferenceLane, Spectrogram, Ruler, StatusBar, BeatTable, HintBar),
)
_PLAYHEAD_STEP_S = 1 / 12


class BenchScreen(Screen[None]):
    """One recording of a list."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(command.keys, f"command('{name}')", command.summary, id=name, priority=True)
        for name, command in COMMANDS.items()
    ]

    def __init__(self, services: Services, paths: Sequence[Path], index: int) -> None:
        super().__init__()
        self.services = services
        self.bench = Bench(services, paths, index, key_names(services))
        self.lanes = LaneStack(self.bench, [lane(self.bench) for lane in _LANES])
        self._is_redraw_due = False

    def compose(self) -> ComposeResult:
        yield self.lanes

    def on_mount(self) -> None:
        self._playhead_timer = self.set_interval(
            _PLAYHEAD_STEP_S, self._follow_playhead, pause=True
        )
        self.bench.fit(self.app.size.width - GUTTER)
        self.bench.open_index(self.bench.index)
        self._redraw()
        self.bench.on_change = self._redraw_soon
        remapped = self.services.workspace.settings.keys
        if unknown := [name for name in remapped if "." not in name and name not in COMMANDS]:
            self.services.tell(f"config.toml: no command is named {', '.join(unknown)}", "warning")

    def on_unmount(self) -> None:
        self.bench.close()

    def on_screen_suspend(self) -> None:
        self.bench.hearing.lend_player()

    def on_screen_resume(self) -> None:
        has_painted = self.services.first_paint.is_set()  # until then, the player is left alone
        self.bench.hearing.take_player_back(self.bench.document if has_painted else None)
        self.bench.changed()

    async def action_command(self, name: str) -> None:
        run_command(self.bench, name)
        await until_it_takes_keys(self.app.screen)

    def _redraw_soon(self) -> None:
        """Redraw once for all the changes that come together."""
        if not self._is_redraw_due:
            self._is_redraw_due = self.call_later(self._redraw)

    def _redraw(self) -> None:
        self._is_redraw_due = False
        if self.services.player.playing:
            self._playhead_timer.resume()
        self.lanes.sync()

    def _follow_playhead(self) -> None:
        bench, player = self.bench, self.services.player
        if not player.playing:
            self._playhead_timer.pause()
        if self.is_current:
            bench.move_to_playhead()
        bench.say(player.take_problem() or bench.message)
        bench.changed()
