"""The finished sound that lies ready for the device."""

import threading
import time

import numpy as np

from hsaudio.audio.fades import fade_in
from hsaudio.model import Floats

CROSSFADE_S = 0.02


class OutputBuffer:
    """A few seconds of frames, numbered from the first ever played. One thread writes, one reads.

    The writer prepares a whole new array and swaps it in, so the reader never waits for arithmetic.
    """

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.head = 0  # the next frame to be read
        self.dropouts = 0
        self.last_read_s = time.monotonic()
        self._lock = threading.Lock()
        self._start = 0
        self._frames: Floats = np.zeros(0, np.float32)
        self._unfinished = False
        self._heard = (0, 0.0)  # a frame, and when it leaves the loudspeaker

    @property
    def end(self) -> int:
        return self._start + len(self._frames)

    @property
    def audible(self) -> int:
        """The frame that is leaving the loudspeaker now."""
        frame, due_s = self._heard
        return min(frame + round((time.monotonic() - due_s) * self.rate_hz), self.head)

    def read(self, count: int, latency_s: float, *, late: bool = False) -> bytes:
        """Return `count` float32 frames, silent where there are none. This only copies.

        The first is due to be heard in `latency_s`. `late` says that the device ran dry.
        """
        self.last_read_s = time.monotonic()
        with self._lock:
            ready = self._frames[self.head - self._start :][:count]
            if len(ready):
                self._heard = (self.head, self.last_read_s + latency_s)
                self.head += len(ready)
                self.dropouts += late
            if self._unfinished and len(ready) < count:
                self._unfinished = False
                self.dropouts += 1
        return ready.tobytes().ljust(count * ready.itemsize, b"\0")

    def fade_out(self) -> None:
        """End the sound as soon as the device allows."""
        while not self.write(self.head, np.zeros(0), last=True, crossfade=True):
            pass

    def write(self, at: int, sound: Floats, *, last: bool, crossfade: bool = False) -> bool:
        """Replace everything from frame `at`, no later than the end. Return False if it has gone.

        `last` says that nothing is to follow, so that running out is no dropout.
        """
        start = min(self.head, at)
        kept, replaced = np.split(self._frames[start - self._start :], [at - start])
        if crossfade:
            rise = fade_in(round(CROSSFADE_S * self.rate_hz))
            replaced = replaced[: len(rise)]
            sound = np.pad(sound, (0, max(len(replaced) - len(sound), 0)))
            sound[: len(rise)] *= rise[: len(sound)]
            sound[: len(replaced)] += replaced * rise[::-1][: len(replaced)]
        frames = np.concatenate([kept, sound], dtype=np.float32)
        with self._lock:
            if self.head > at:
                return False
            self._start, self._frames, self._unfinished = start, frames, not last
            return True
