"""What the player would send to a device, rendered for a file."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hsaudio.audio.playback.controls import Spans
from hsaudio.audio.playback.effects import TICK_LEVEL
from hsaudio.audio.playback.level_matching import (
    CEILING,
    Loudness,
    loudness_within,
    matching_gain,
    reference_gain,
)
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.mixing import Mix, MixedTrack
from hsaudio.audio.playback.play_order import PlayOrder
from hsaudio.audio.playback.shaped_track import ShapedTrack, frames_in_order
from hsaudio.audio.playback.tracks import RecordingTrack, Track
from hsaudio.dsp import to_db
from hsaudio.model import Floats, Recording
from hsaudio.model.spans import Span

CLIP_RATE_HZ = 44_100  # slide programs and phones refuse a stethoscope's rates
_BLOCK = 2**16
_CEILING = 0.98 - TICK_LEVEL
_PROBING_GAIN = 1 / 16  # so low that no effect can bring a peak to full scale


@dataclass(frozen=True)
class Clip:
    """A version of a recording as it is heard: all of it, or `spans_s` in turn, so many times.

    A track that has sound only `within` a span is matched to the reference's level there.
    """

    track: Recording
    reference: Recording
    listening: Listening = field(default_factory=Listening)
    spans_s: Spans = ()
    repeats: int = 1
    within: Span | None = None
    mix: Mix | None = None

    @property
    def length(self) -> int:
        """The number of samples, at CLIP_RATE_HZ."""
        return self.repeats * self._order(self._shaped(1, self.listening)).length

    @property
    def parts(self) -> tuple[Loudness, Loudness] | None:
        """The levels to match, if not those of the whole."""
        return loudness_within(self.track, self.reference, self.within) if self.within else None

    @property
    def warnings(self) -> tuple[str, ...]:
        lowered_db = -to_db(self._headroom_gain)
        return (f"turned down by {lowered_db:.1f} dB so as not to clip",) * (lowered_db > 0)

    def blocks(self) -> Iterator[Floats]:
        """Yield the sound in pieces, at the player's level unless that would clip."""
        return self._blocks(self._shaped(self._headroom_gain, self.listening), self.length)

    @cached_property
    def _source(self) -> tuple[Track, float]:
        """The track, and the gain that the player gives it."""
        track, reference = Loudness.of(self.track), Loudness.of(self.reference)
        gain = matching_gain(track, reference, self.listening, self.parts)
        gain *= reference_gain(reference)
        if self.mix:
            return MixedTrack(self.track, track.offset, self.mix, CEILING / gain), gain
        return RecordingTrack(self.track, track.offset), gain

    @cached_property
    def _headroom_gain(self) -> float:
        probe = self._shaped(_PROBING_GAIN, replace(self.listening, ticks_s=()))
        blocks = self._blocks(probe, self._order(probe).length)
        peak = max(float(np.abs(block).max()) for block in blocks) / _PROBING_GAIN
        return _CEILING / max(peak, _CEILING)

    def _shaped(self, gain: float, listening: Listening) -> ShapedTrack:
        track, matched = self._source
        return ShapedTrack(track, gain * matched, listening, CLIP_RATE_HZ)

    def _order(self, shaped: ShapedTrack) -> PlayOrder:
        spans_s = self.spans_s or ((0, self.track.duration_s),)
        return PlayOrder(0, spans_s, shaped.frames_per_s, shaped.length)

    def _blocks(self, shaped: ShapedTrack, length: int) -> Iterator[Floats]:
        order = self._order(shaped)
        for played in range(0, length, _BLOCK):
            yield frames_in_order(shaped, order, played, min(_BLOCK, length - played))
