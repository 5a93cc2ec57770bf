"""A track as it is to be heard, at a device's rate."""

import numpy as np

from hsaudio.audio.fades import fade_in
from hsaudio.audio.playback.effects import add_ticks, shape
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.play_order import PlayOrder
from hsaudio.audio.playback.tracks import Track, convert, margin
from hsaudio.model import Floats

EDGE_S = 0.005
JOINT_S = 0.02
SECONDS_KEPT = 8


class ShapedTrack:
    """Renders any stretch on demand, a second of the recording at a time, in bounded memory."""

    def __init__(self, track: Track, gain: float, listening: Listening, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.frames_per_s = round(rate_hz / listening.speed)  # to a second of the recording
        self.length = max(round(track.duration_s * self.frames_per_s), 1)
        self._track = track
        self._gain = gain
        self._listening = listening
        self._joint = fade_in(round(JOINT_S * self.frames_per_s))
        self._rendered: dict[int, Floats] = {}

    def read(self, start: int, stop: int) -> Floats:
        """Return a new float32 array of the frames from `start` up to `stop`."""
        sound = np.zeros(stop - start, np.float32)
        first = max(start - len(self._joint), 0) // self.frames_per_s
        for second in range(first, (stop - 1) // self.frames_per_s + 1):
            at = second * self.frames_per_s - start
            piece = self._second(second)[max(-at, 0) : len(sound) - at]
            sound[max(at, 0) :][: len(piece)] += piece
        add_ticks(sound, start / self.frames_per_s, self.rate_hz, self._listening)
        return np.clip(sound, -1, 1, out=sound)

    def _second(self, second: int) -> Floats:
        """Return a second and a little more, faded so that it overlaps its neighbours."""
        if second not in self._rendered:
            shaped = shape(self._track.excerpt(second), self._track.rate_hz, self._listening)
            sound = convert(*shaped, self.frames_per_s)[margin(self.frames_per_s) :]
            sound = self._gain * sound[: self.frames_per_s + len(self._joint)]
            sound[self.frames_per_s :] *= self._joint[::-1]
            if second:
                sound[: len(self._joint)] *= self._joint
            if len(self._rendered) >= SECONDS_KEPT:
                del self._rendered[next(iter(self._rendered))]
            self._rendered[second] = sound
        return self._rendered[second]


def frames_in_order(shaped: ShapedTrack, order: PlayOrder, played: int, count: int) -> Floats:
    """Return the next frames in order, faded at the edges of the spans so that none clicks."""
    pieces: list[Floats] = [np.zeros(0, np.float32)]
    for start, stop, span in order.legs(played, count):
        frames = np.arange(start, stop)
        from_edge = np.minimum(frames - span[0], span[1] - 1 - frames) / (EDGE_S * shaped.rate_hz)
        pieces.append(shaped.read(start, stop) * np.sin(np.pi / 2 * np.minimum(from_edge, 1)) ** 2)
    return np.concatenate(pieces)
