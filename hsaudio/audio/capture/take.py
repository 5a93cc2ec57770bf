"""One recording on its way to disk."""

import struct
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from hsaudio.audio.pcm import to_pcm
from hsaudio.formats.atomic import sync
from hsaudio.formats.audio.encoded.tracks import Track, ixml_of
from hsaudio.formats.audio.stream import most_frames
from hsaudio.model import Floats

WIDTH_BYTES = 3
CLIPPING_FROM = 0.999
_PCM = 1


class Take:
    """A new 24-bit WAV file that is whole after every block, so a crash costs only what is unsent.

    It keeps the device's channels that `tracks` name. `problem` says why it ended early.
    """

    def __init__(
        self, path: Path, rate_hz: int, tracks: Sequence[Track], limit_s: float | None = None
    ) -> None:
        self.path, self.tracks = path, tracks
        self.dropouts = 0
        self.finished = False
        self.problem: str | None = None
        self._rate_hz, self._inputs = rate_hz, [track.input for track in tracks]
        self._frame_bytes = WIDTH_BYTES * len(tracks)
        self._length = 0
        self._clipped, self._peaks = np.zeros((2, len(tracks)))
        self._limit = self._most_frames = most_frames(rate_hz, len(tracks))
        if limit_s is not None:
            self._limit = max(round(min(limit_s * rate_hz, self._limit)), 1)
        self._file = path.open("xb")

    @property
    def duration_s(self) -> float:
        return self._length / self._rate_hz

    def clipped_share(self, input: int) -> float:
        """Return the share of samples that stay at full scale. One alone may be a true peak."""
        return float(self._clipped[self._inputs.index(input)]) / max(self._length, 1)

    def is_silent(self, input: int) -> bool:
        """Tell whether one of the device's channels has given nothing but zeros."""
        return not self._peaks[self._inputs.index(input)]

    def add(self, frames: Floats, *, after_loss: bool) -> None:
        """Append a block of the device's frames, and finish at the limit or if the disk refuses."""
        block = frames[: self._limit - self._length, self._inputs]
        length = self._length + len(block)
        try:
            header = self._header(length)
            self._file.seek(len(header) + self._length * self._frame_bytes)
            self._file.write(to_pcm(block.ravel(), WIDTH_BYTES))
            self._file.seek(0)
            self._file.write(header)
            self._file.flush()
            if length // self._rate_hz > self._length // self._rate_hz:
                sync(self._file.fileno())
        except OSError as error:
            self.finish(error.strerror)
            return
        self._length = length
        self.dropouts += after_loss
        for is_full in (block >= CLIPPING_FROM, block <= -CLIPPING_FROM):
            self._clipped += np.count_nonzero(is_full[1:] & is_full[:-1], axis=0)
        self._peaks = np.maximum(self._peaks, np.abs(block).max(axis=0))
        if length == self._limit:
            self.finish("a longer take would not open" if length == self._most_frames else None)

    def finish(self, problem: str | None = None) -> None:
        """Close the file, and remove it if it holds no sound."""
        if self.finished:
            return
        try:
            with self._file:
                sync(self._file.fileno())
        except OSError as error:
            problem = problem or error.strerror
        if not self._length:
            with suppress(OSError):
                self.path.unlink()
        self.problem, self.finished = problem, True

    def _header(self, length: int) -> bytes:
        """Return all that precedes the samples. Python's `wave` cannot name the channels."""
        rate_hz, step, size = self._rate_hz, self._frame_bytes, length * self._frame_bytes
        form = (_PCM, len(self.tracks), rate_hz, rate_hz * step, step, 8 * WIDTH_BYTES)
        chunks = struct.pack("<4sIHHIIHH", b"fmt ", 16, *form)
        if self._inputs != [0]:
            ixml = ixml_of(self.tracks)
            chunks += struct.pack("<4sI", b"iXML", len(ixml)) + ixml
        chunks += struct.pack("<4sI", b"data", size)
        return struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + size, b"WAVE") + chunks
