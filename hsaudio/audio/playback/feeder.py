"""The transport beside the device: a thread that keeps the tape filled and splices in changes."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hsaudio.audio.devices.output_buffer import Tape
from hsaudio.audio.devices.sink import Sink
from hsaudio.audio.playback.controls import Cue, Playhead
from hsaudio.audio.playback.play_order import Course
from hsaudio.audio.playback.shaped_track import Voice
from hsaudio.audio.playback.tracks import NotArrivedError
from hsaudio.model import Floats, HsaudioError

AHEAD_S = 2.0
FIRST_STEP_S = 0.4
STEP_S = 0.2
EDGE_S = 0.005
POLL_S = 0.1
STALLED_S = 3.0


@dataclass(frozen=True)
class _Run:
    """A course that is played from one frame of the tape onwards."""

    first_frame: int
    course: Course
    previous: "_Run | None" = None  # still audible for as long as the device's latency

    def time_s(self, frame: int) -> float:
        if frame < self.first_frame and self.previous:
            return self.previous.time_s(frame)
        return self.course.time_s(max(frame - self.first_frame, 0))


class Deck:
    """Plays cues through a sink. After the sink has failed, the next play opens another."""

    def __init__(self, open_sink: Callable[[], Sink]) -> None:
        self._open_sink = open_sink
        self._sink = open_sink()
        self._broken = False
        self._wanted = self._cue = Cue()
        self._voice: Voice | None = None
        self._state: tuple[Playhead, _Run | None] = (Playhead(), None)  # read by other threads
        self._problem: str | None = None
        self._closed = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="deck", daemon=True)
        self._thread.start()

    @property
    def route(self) -> str:
        return self._sink.route

    @property
    def dropouts(self) -> int:
        return self._tape.dropouts

    @property
    def playhead(self) -> Playhead:
        playhead, run = self._state
        if run is None:
            return playhead
        frame = self._tape.audible
        over = run.course.is_over(frame - run.first_frame)
        return Playhead(playhead.move, not over, run.time_s(frame))

    @property
    def settled(self) -> bool:
        """Whether the last cue is on the tape, and the tape is full."""
        return self._wanted is self._cue and not self._has_room()

    def follow(self, cue: Cue) -> None:
        self._wanted = cue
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
    def _tape(self) -> Tape:
        return self._sink.tape

    def _work(self) -> None:
        while not self._closed:
            self._wake.clear()
            # Until a change's sound has arrived, the old sound goes on.
            with suppress(NotArrivedError):
                if self._wanted is not self._cue:
                    self._change(self._wanted)
            with suppress(NotArrivedError):
                if self._extend():
                    continue
            self._watch_sink()
            self._wake.wait(POLL_S if self.playhead.playing else None)

    def _change(self, cue: Cue) -> None:
        moved = cue.playhead.move != self._cue.playhead.move
        playhead = cue.playhead if moved else self.playhead
        if playhead.playing and cue.track and self._revive_sink():
            voice = Voice(cue.track, cue.gain, cue.listening, self._tape.rate_hz)
            self._state = playhead, self._splice(cue, voice, None if moved else self._state[1])
            self._voice = voice
        else:
            while not self._tape.write(self._tape.head, np.zeros(0), last=True, crossfade=True):
                pass
            self._state = playhead._replace(playing=False), None
        self._cue = cue

    def _splice(self, cue: Cue, voice: Voice, current: _Run | None) -> _Run:
        """Crossfade to a voice at the earliest frame that the device has not yet taken."""
        allowance = 0
        while True:
            at = min(self._tape.head + allowance, self._tape.end)
            run = self._run_from(at, cue, voice, current)
            if self._write(at, FIRST_STEP_S, run, voice, crossfade=True):
                return run
            allowance = 2 * allowance + round(EDGE_S * voice.rate_hz)

    def _run_from(self, at: int, cue: Cue, voice: Voice, current: _Run | None) -> _Run:
        before = self._cue
        if current and (cue.spans_s, cue.listening.speed) == (
            before.spans_s,
            before.listening.speed,
        ):
            return current
        from_s = current.time_s(at) if current else cue.playhead.position_s
        course = Course(from_s, cue.spans_s, voice.frames_per_s, voice.length)
        return _Run(at, course, current and _Run(current.first_frame, current.course))

    def _has_room(self) -> bool:
        run, tape = self._state[1], self._tape
        if run is None or run.course.is_over(tape.end - run.first_frame):
            return False
        return tape.end - tape.head < AHEAD_S * tape.rate_hz

    def _extend(self) -> bool:
        run = self._state[1]
        if not (run and self._voice and self._has_room()):
            return False
        return self._write(self._tape.end, STEP_S, run, self._voice, crossfade=False)

    def _write(self, at: int, length_s: float, run: _Run, voice: Voice, *, crossfade: bool) -> bool:
        played, count = at - run.first_frame, round(length_s * voice.rate_hz)
        sound = _render(voice, run.course, played, count)
        last = run.course.is_over(played + count)
        return self._tape.write(at, sound, last=last, crossfade=crossfade)

    def _watch_sink(self) -> None:
        stalled = time.monotonic() - self._tape.last_read_s > STALLED_S
        if self.playhead.playing and (stalled or not self._sink.alive):
            self._problem = f"Paused: {self.route} has gone. Play again to look for a device."
            self._state = self.playhead._replace(playing=False), None
            self._broken = True

    def _revive_sink(self) -> bool:
        if self._state[1] is None and (self._broken or not self._sink.alive):
            self._sink.close()
            try:
                self._sink = self._open_sink()
            except HsaudioError as error:
                self._problem = str(error)
                return False
            self._broken = False
        return True


def _render(voice: Voice, course: Course, played: int, count: int) -> Floats:
    """Return the next frames of a course, faded at the edges of its spans so that none clicks."""
    pieces: list[Floats] = [np.zeros(0, np.float32)]
    for start, stop, span in course.legs(played, count):
        frames = np.arange(start, stop)
        from_edge = np.minimum(frames - span[0], span[1] - 1 - frames) / (EDGE_S * voice.rate_hz)
        pieces.append(voice.read(start, stop) * np.sin(np.pi / 2 * np.minimum(from_edge, 1)) ** 2)
    return np.concatenate(pieces)
