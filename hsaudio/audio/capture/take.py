"""One recording on its way to disk."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from hsaudio.audio.pcm import open_wav, to_pcm
from hsaudio.formats.atomic import sync
from hsaudio.model import Floats

WIDTH_BYTES = 3
CLIPPING_FROM = 0.999
MAX_FRAMES = (2**32 - 100) // WIDTH_BYTES  # WAV counts its bytes in 32 bits


class Take:
    """A new 24-bit WAV file that is whole after every block, so a crash costs only what is unsent.

    `problem` says why it ended early.
    """

    def __init__(self, path: Path, rate_hz: int, limit_s: float | None = None) -> None:
        self.path = path
        self.dropouts = 0
        self.silent = True
        self.finished = False
        self.problem: str | None = None
        self._rate_hz = rate_hz
        self._length = self._clipped = 0
        self._limit = MAX_FRAMES
        if limit_s is not None:
            self._limit = max(round(min(limit_s * rate_hz, MAX_FRAMES)), 1)
        self._file = path.open("xb")
        self._wav = open_wav(self._file, rate_hz, WIDTH_BYTES)

    @property
    def duration_s(self) -> float:
        return self._length / self._rate_hz

    @property
    def clipped_share(self) -> float:
        """The share of samples that stay at full scale. One alone may be a true peak."""
        return self._clipped / max(self._length, 1)

    def add(self, block: Floats, *, after_loss: bool) -> None:
        """Append a block, and finish if that reaches the limit or the disk refuses."""
        block = block[: self._limit - self._length]
        try:
            self._wav.writeframes(to_pcm(block, WIDTH_BYTES))
            self._file.flush()
            if (self._length + len(block)) // self._rate_hz > self._length // self._rate_hz:
                sync(self._file.fileno())
        except OSError as error:
            self.finish(error.strerror)
            return
        self._length += len(block)
        self.dropouts += after_loss
        for is_full in (block >= CLIPPING_FROM, block <= -CLIPPING_FROM):
            self._clipped += int(np.count_nonzero(is_full[1:] & is_full[:-1]))
        self.silent &= not block.any()
        if self._length == self._limit:
            self.finish("a WAV file can hold no more" if self._limit == MAX_FRAMES else None)

    def finish(self, problem: str | None = None) -> None:
        """Close the file, and remove it if it holds no sound."""
        if self.finished:
            return
        try:
            with self._file:
                self._wav.close()
                sync(self._file.fileno())
        except OSError as error:
            problem = problem or error.strerror
        if not self._length:
            with suppress(OSError):
                self.path.unlink()
        self.problem, self.finished = problem, True
