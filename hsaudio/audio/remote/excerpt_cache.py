"""The speaker's store of excerpts, and its choice of which to ask for next."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from hsaudio.audio.playback.controls import Spans
from hsaudio.audio.playback.play_order import PlayOrder
from hsaudio.audio.playback.shaped_track import JOINT_S
from hsaudio.audio.playback.tracks import NotArrivedError, excerpt_length
from hsaudio.audio.remote.protocol import ProtocolError, unpack_samples
from hsaudio.model import Floats

TRACKS_KEPT = 4
EXCERPTS_KEPT = 120  # for each track
URGENT_S = 4
RESERVE_S = 10
AHEAD_S = 30
PLANNING_RATE_HZ = 1000
MAX_LEGS_PLANNED = 200


@dataclass(eq=False)
class SentTrack:
    """A track that lies in another process, and those of its excerpts that have arrived."""

    number: int
    rate_hz: int
    duration_s: float
    excerpts: dict[int, Floats] = field(default_factory=dict)

    def excerpt(self, second: int) -> Floats:
        try:
            return self.excerpts[second]
        except KeyError:
            raise NotArrivedError from None

    def seconds_ahead(self, from_s: float, spans_s: Spans, ahead_s: float) -> list[int]:
        """Return the excerpts that playback will need, in order."""
        length = int(self.duration_s * PLANNING_RATE_HZ) + 1
        order = PlayOrder(from_s, spans_s, PLANNING_RATE_HZ, length)
        seconds: list[int] = []
        for leg in islice(order.legs(0, round(ahead_s * PLANNING_RATE_HZ)), MAX_LEGS_PLANNED):
            first = int(max(leg.start / PLANNING_RATE_HZ - 2 * JOINT_S, 0))
            seconds += range(first, leg.stop // PLANNING_RATE_HZ + 1)
        return [*dict.fromkeys(seconds)][: EXCERPTS_KEPT // 2]


class ExcerptCache:
    """Holds the last few tracks played, in memory only, and takes nothing it did not ask for."""

    def __init__(self) -> None:
        self._tracks: dict[int, SentTrack] = {}  # the current one last
        self._asked: set[tuple[int, int]] = set()

    def choose(self, number: int, rate_hz: int, duration_s: float) -> SentTrack:
        """Return a track, which becomes the current one."""
        track = self._tracks.pop(number, None) or SentTrack(number, rate_hz, duration_s)
        # Only versions of one recording are worth keeping, and those are equally long.
        versions = [one for one in self._tracks.values() if one.duration_s == duration_s]
        self._tracks = {one.number: one for one in [*versions, track][-TRACKS_KEPT:]}
        return track

    def store(self, number: int, second: int, scale: float, samples: bytes) -> None:
        """Keep an excerpt that has arrived. An empty one says that its track is no more."""
        if (number, second) not in self._asked:
            raise ProtocolError("sound came that was not asked for")
        self._asked.remove((number, second))
        if not samples:
            self._tracks.pop(number, None)
        if track := self._tracks.get(number):
            if len(samples) != 2 * excerpt_length(track.rate_hz) or not 0 < scale < 2**32:
                raise ProtocolError("an excerpt has the wrong size or scale")
            track.excerpts[second] = unpack_samples(scale, samples)

    def requests(self, from_s: float, spans_s: Spans) -> Iterator[tuple[int, int]]:
        """Yield the tracks and seconds to ask for now.

        Few are on their way at once, since the terminal's output queues behind them.
        """
        if not self._tracks:
            return
        current, *others = reversed(self._tracks.values())
        self._forget_oldest(from_s, spans_s)
        priorities = [
            (current, URGENT_S, 2),
            (current, RESERVE_S, 1),
            *((other, URGENT_S, 1) for other in others),
            (current, AHEAD_S, 1),
        ]
        for track, ahead_s, most_at_once in priorities:
            for second in track.seconds_ahead(from_s, spans_s, ahead_s):
                if len(self._asked) >= most_at_once:
                    return
                if second not in track.excerpts and (track.number, second) not in self._asked:
                    self._asked.add((track.number, second))
                    yield track.number, second

    def _forget_oldest(self, from_s: float, spans_s: Spans) -> None:
        for track in self._tracks.values():
            while len(track.excerpts) > EXCERPTS_KEPT:
                needed = track.seconds_ahead(from_s, spans_s, AHEAD_S)
                del track.excerpts[next(one for one in track.excerpts if one not in needed)]
