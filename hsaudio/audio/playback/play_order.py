"""The way that playback takes through a recording: straight to the end, or round a loop."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from hsaudio.audio.playback.controls import Spans


class Leg(NamedTuple):
    """An unbroken run of frames, and the span of the recording in which it lies."""

    start: int
    stop: int
    span: tuple[int, int]


class PlayOrder:
    """Maps frames played since `from_s` to frames of a recording `length` frames long.

    With spans, it plays them in turn for ever, entering at `from_s` if that lies in one, else at
    the next span to start, else at the first.
    """

    def __init__(self, from_s: float, spans_s: Spans, frames_per_s: int, length: int) -> None:
        def frame_at(time_s: float) -> int:
            return min(max(round(time_s * frames_per_s), 0), length)

        spans = [(frame_at(start_s), frame_at(end_s)) for start_s, end_s in spans_s]
        spans = [(start, stop) for start, stop in spans if start < stop]
        self._frames_per_s = frames_per_s
        self._loops = bool(spans)
        self._spans = spans or [(0, length)]
        self._bounds = [0, *accumulate(stop - start for start, stop in self._spans)]
        self._entry = self._enter(frame_at(from_s))

    @property
    def length(self) -> int:
        """The frames in one pass through the spans."""
        return self._bounds[-1]

    def _enter(self, frame: int) -> int:
        for (start, stop), bound in zip(self._spans, self._bounds, strict=False):
            if frame < stop:
                return bound + max(frame - start, 0)
        return 0 if self._loops else frame

    def is_over(self, played: int) -> bool:
        """Return whether nothing is left after so many frames."""
        return not self._loops and self._entry + played >= self._bounds[-1]

    def legs(self, played: int, count: int) -> Iterator[Leg]:
        """Yield the runs that make up the next `count` frames, or as many as are left."""
        while count > 0 and not self.is_over(played):
            along = (self._entry + played) % self._bounds[-1]
            index = bisect_right(self._bounds, along) - 1
            span = self._spans[index]
            start = span[0] + along - self._bounds[index]
            stop = min(start + count, span[1])
            yield Leg(start, stop, span)
            played, count = played + stop - start, count - (stop - start)

    def time_s(self, played: int) -> float:
        """Return the time in the recording that is reached after so many frames."""
        frame = next((leg.start for leg in self.legs(played, 1)), self._bounds[-1])
        return frame / self._frames_per_s
