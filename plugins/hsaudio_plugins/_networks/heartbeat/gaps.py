"""What the network hears in the systoles, or in the diastoles, of some beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Beat, Floats
from hsaudio_plugins._maths.beats.spans import gap_span, sound_span
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, FRAME_RATE_HZ, SYSTOLE
from hsaudio_plugins._networks.heartbeat import checks, outputs
from hsaudio_plugins._networks.heartbeat.hearing import Hearing
from hsaudio_plugins._networks.layers import sigmoid

_POINTS = 20
_UNDER_MARK_S = 0.02  # Marks are wider than their sounds, so an extra one can begin inside them.


@dataclass(frozen=True, eq=False)
class Gaps:
    """The beats that have a phase, SYSTOLE or DIASTOLE, and a row of its start and end for each."""

    hearing: Hearing
    phase: int
    beats: Sequence[Beat]
    spans_s: Floats

    @classmethod
    def of(cls, hearing: Hearing, beats: Sequence[Beat], phase: int) -> "Gaps":
        spans = {
            beat: gap_span(*((beat.s1, beat.s2) if phase == SYSTOLE else (beat.s2, beat.next_s1)))
            for beat in beats
        }
        whole = {beat: span for beat, span in spans.items() if span}
        return cls(hearing, phase, list(whole), np.reshape(list(whole.values()), (-1, 2)))

    def with_open_ends(self, beats: Sequence[Beat]) -> "Gaps":
        """Add the diastoles that no S1 ends, at the usual length or as far as the sound goes."""
        usual_s, last_s = np.median(np.diff(self.spans_s)), len(self.hearing.power) / FRAME_RATE_HZ
        spans = dict(zip(self.beats, self.spans_s.tolist(), strict=True))
        for beat in beats:
            if beat.s2 and not beat.next_s1:
                start_s = sound_span(beat.s2)[1]
                if last_s - start_s > usual_s / 2:
                    spans[beat] = [start_s, min(start_s + usual_s, last_s)]
        return replace(self, beats=list(spans), spans_s=np.array(list(spans.values())))

    def only(self, kept: NDArray[np.bool_]) -> "Gaps":
        """Return the gaps that `kept` is true of."""
        return replace(self, beats=list(compress(self.beats, kept)), spans_s=self.spans_s[kept])

    def logits(self, columns: int | slice) -> Floats:
        """Return some of the network's outputs, averaged over each gap."""
        return self.hearing.means(self.hearing.logits[:, columns], self.spans_s)

    def pooled(self, columns: int | slice) -> Floats:
        """Return their mean over the beats."""
        return np.asarray(self.logits(columns).mean(axis=0))

    def are_swapped(self) -> bool:
        """Return whether the network takes these gaps for the other phase."""
        chances = self.hearing.means(self.hearing.phases, self.spans_s).mean(axis=0)
        return bool(chances[SYSTOLE + DIASTOLE - self.phase] > chances[self.phase])

    def word(self, descriptor: str) -> str:
        """Return the likeliest timing, shape or pitch of a murmur in them."""
        likeliest = int(self.pooled(outputs.WORDS[descriptor]).argmax())
        return outputs.DESCRIPTORS[descriptor][likeliest]

    def murmurs_s(self) -> Floats:
        """Return the gaps, cut to the part in which the usual beat's murmur sounds."""
        starts_s, lengths_s = self.spans_s[:, :1], np.diff(self.spans_s)
        times_s = starts_s + lengths_s * (np.arange(_POINTS) + 0.5) / _POINTS
        chances = sigmoid(self.hearing.logits[:, outputs.NOW["murmur"]])
        swell = np.interp(times_s * FRAME_RATE_HZ - 0.5, np.arange(len(chances)), chances).mean(0)
        loud = np.flatnonzero(swell >= swell.max() / 2)
        return np.asarray(starts_s + lengths_s * np.array([loud[0], loud[-1] + 1]) / _POINTS)

    def peaks(self, sound: str) -> tuple[Floats, Floats]:
        """Return when one of `outputs.SOUNDS` is likeliest in each gap, and its chance there."""
        logits, found = self.hearing.logits[:, outputs.NOW[sound]], []
        for start_s, end_s in self.spans_s.tolist():
            frames = self.hearing.frames((start_s - _UNDER_MARK_S, end_s + _UNDER_MARK_S))
            found.append(frames.start + int(logits[frames].argmax()))
        times_s = np.array([checks.loudest_s(self.hearing, frame) for frame in found])
        return times_s, sigmoid(logits[found])
