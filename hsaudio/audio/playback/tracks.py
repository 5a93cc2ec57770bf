"""Sound in excerpts: one second with a margin on each side, which is all that a filter needs.

Each excerpt stands alone, so playback can start anywhere at once, whatever the length.
"""

from typing import Protocol

import numpy as np

from hsaudio.dsp import resample
from hsaudio.model import Floats, Recording


class NotArrivedError(Exception):
    """An excerpt is still on its way from another process."""


class Track(Protocol):
    """One version of a recording."""

    rate_hz: int
    duration_s: float

    def excerpt(self, second: int) -> Floats:
        """Return `excerpt_length` samples around a whole second, or raise NotArrivedError."""


def margin(rate_hz: int) -> int:
    """Return the number of samples before and after an excerpt's second."""
    return rate_hz // 10


def excerpt_length(rate_hz: int) -> int:
    """Return the number of samples in an excerpt."""
    return rate_hz + 2 * margin(rate_hz)


def convert(excerpt: Floats, from_hz: int, to_hz: int) -> Floats:
    """Return an excerpt at another rate."""
    if from_hz == to_hz:
        return excerpt
    # Only at whole seconds are the samples of any two rates sure to coincide.
    from_whole_second = np.pad(excerpt, (from_hz - margin(from_hz), 0))
    converted = resample(from_whole_second, from_hz, to_hz, length=2 * to_hz + margin(to_hz))
    return converted[-excerpt_length(to_hz) :]


class RecordingTrack:
    """A recording in memory, less its DC offset, which would click at every start and stop."""

    def __init__(self, recording: Recording, offset: float) -> None:
        self.rate_hz = recording.rate_hz
        self.duration_s = recording.duration_s
        self._samples = recording.samples
        self._offset = offset

    def excerpt(self, second: int) -> Floats:
        excerpt = np.zeros(excerpt_length(self.rate_hz), np.float32)
        start = second * self.rate_hz - margin(self.rate_hz)
        piece = self._samples[max(start, 0) : start + len(excerpt)]
        excerpt[max(-start, 0) :][: len(piece)] = piece - self._offset
        return excerpt
