"""The transport beside the device: a thread that keeps the buffer full and splices in changes."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.audio.devices.sink import Sink
from hsaudio.audio.playback.controls import Controls, Playhead
from hsaudio.audio.playback.live_sound import LiveSound
from hsaudio.audio.playback.play_order import PlayOrder
from hsaudio.audio.playback.shaped_track import EDGE_S, ShapedTrack, frames_in_order
from hsaudio.audio.playback.tracks import NotArrivedError
from hsaudio.model import Floats, HsaudioError

AHEAD_S = 2.0
FIRST_STEP_S = 0.4
STEP_S = 0.2
POLL_S = 0.1
STALLED_S = 3.0
MOST_LIVE_BLOCKS = 64


@dataclass(frozen=True)
class _Run:
    """A play order that is followed from one frame of the output onwards."""

    first_frame: int
    order: PlayOrder
    previous: "_Run | None" = None  # still audible for as long as the device's latency

    def time_s(self, frame: int) -> float:
        if frame < self.first_frame and self.previous:
            return self.previous.time_s(frame)
        return self.order.time_s(max(frame - self.first_frame, 0))


class Feeder:
    """Plays through a sink. The next play opens another if it has failed, or may be superseded."""

    def __init__(self, open_sink: Callable[[], Sink]) -> None:
        self._open_sink = open_sink
        self._sink = open_sink()
        self._broken = False
        self._opened_for: object = None  # a move, tried until its sound arrives, or live sound
        self._wanted = self._controls = Controls()
        self._shaped: ShapedTrack | None = None
        self._state: tuple[Playhead, _Run | None] = (Playhead(), None)  # read by other threads
        self._live: LiveSound | None = None
        self._live_blocks: deque[tuple[Floats, int]] = deque(maxlen=MOST_LIVE_BLOCKS)
        self._problem: str | None = None
        self._closed = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="feeder", daemon=True)
        self._thread.start()

    @property
    def route(self) -> str:
        return self._sink.route

    @property
    def dropouts(self) -> int:
        return self._output.dropouts

    @property
    def playhead(self) -> Playhead:
        playhead, run = self._state
        if run is None:
            return playhead
        frame = self._output.audible
        over = run.order.is_over(frame - run.first_frame)
        return Playhead(playhead.move, not over, run.time_s(frame))

    @property
    def settled(self) -> bool:
        """Whether the last controls have taken effect, and the buffer is full."""
        return self._wanted is self._controls and not self._has_room()

    def follow(self, controls: Controls) -> None:
        self._wanted = controls
        self.wake()

    def play_live(self, block: Floats, rate_hz: int) -> None:
        self._live_blocks.append((block, rate_hz))
        self.wake()

    def wake(self) -> None:
        """Look for work now, as when an excerpt has arrived."""
        self._wake.set()

    def take_problem(self) -> str | None:
        problem, self._problem = self._problem, None
        return problem

    def close(self) -> None:
        self._closed = True
        self.wake()
        self._thread.join()
        self._sink.close()

    @property
    def _output(self) -> OutputBuffer:
        return self._sink.output

    def _work(self) -> None:
        while not self._closed:
            self._wake.clear()
            # Until a change's sound has arrived, the old sound goes on.
            with suppress(NotArrivedError):
                if self._wanted is not self._controls:
                    self._change(self._wanted)
            with suppress(NotArrivedError):
                if self._extend():
                    continue
            self._write_live()
            self._watch_sink()
            self._wake.wait(POLL_S if self.playhead.playing else None)

    def _change(self, controls: Controls) -> None:
        moved = controls.playhead.move != self._controls.playhead.move
        playhead = controls.playhead if moved else self.playhead
        if playhead.playing and controls.track and self._has_sink(playhead.move):
            shaped = ShapedTrack(
                controls.track, controls.gain, controls.listening, self._output.rate_hz
            )
            self._state = (
                playhead,
                self._splice(controls, shaped, None if moved else self._state[1]),
            )
            self._shaped = shaped
        else:
            self._output.fade_out()
            self._state = playhead._replace(playing=False), None
        self._controls = controls

    def _splice(self, controls: Controls, shaped: ShapedTrack, current: _Run | None) -> _Run:
        """Crossfade to a track at the earliest frame that the device has not yet taken."""
        allowance = 0
        while True:
            at = min(self._output.head + allowance, self._output.end)
            run = self._run_from(at, controls, shaped, current)
            if self._write(at, FIRST_STEP_S, run, shaped, crossfade=True):
                return run
            allowance = 2 * allowance + round(EDGE_S * shaped.rate_hz)

    def _run_from(
        self, at: int, controls: Controls, shaped: ShapedTrack, current: _Run | None
    ) -> _Run:
        before = self._controls
        if current and (controls.spans_s, controls.listening.speed) == (
            before.spans_s,
            before.listening.speed,
        ):
            return current
        from_s = current.time_s(at) if current else controls.playhead.position_s
        order = PlayOrder(from_s, controls.spans_s, shaped.frames_per_s, shaped.length)
        return _Run(at, order, current and _Run(current.first_frame, current.order))

    def _has_room(self) -> bool:
        run, output = self._state[1], self._output
        if run is None or run.order.is_over(output.end - run.first_frame):
            return False
        return output.end - output.head < AHEAD_S * output.rate_hz

    def _extend(self) -> bool:
        run = self._state[1]
        if not (run and self._shaped and self._has_room()):
            return False
        return self._write(self._output.end, STEP_S, run, self._shaped, crossfade=False)

    def _write(
        self, at: int, length_s: float, run: _Run, shaped: ShapedTrack, *, crossfade: bool
    ) -> bool:
        played, count = at - run.first_frame, round(length_s * shaped.rate_hz)
        sound = frames_in_order(shaped, run.order, played, count)
        last = run.order.is_over(played + count)
        return self._output.write(at, sound, last=last, crossfade=crossfade)

    def _write_live(self) -> None:
        """Play what has arrived, unless a recording is playing."""
        while self._live_blocks:
            block, rate_hz = self._live_blocks.popleft()
            if not self.playhead.playing:
                if self._live is None:
                    self._live, self._state = LiveSound(), (self.playhead, None)
                    self._has_sink(self._live)  # headphones may just have been plugged in
                elif not self._sink.alive:
                    self._problem = self._problem or f"{self.route} has gone"
                self._live.write(self._output, block, rate_hz)
            if not len(block):
                self._live = None

    def _watch_sink(self) -> None:
        stalled = time.monotonic() - self._output.last_read_s > STALLED_S
        if self.playhead.playing and (stalled or not self._sink.alive):
            self._problem = f"Paused: {self.route} has gone. Play again to look for a device."
            self._state = self.playhead._replace(playing=False), None
            self._broken = True

    def _has_sink(self, occasion: object) -> bool:
        is_stale = self._sink.may_be_superseded and occasion != self._opened_for
        if not self.playhead.playing and (self._broken or is_stale or not self._sink.alive):
            self._state, self._opened_for = (self.playhead, None), occasion
            self._sink.close()
            try:
                self._sink = self._open_sink()
            except HsaudioError as error:
                self._problem = str(error)
                return False
            self._broken = False
        return True
