"""Level matching: the louder of two versions sounds better, so neither may be louder."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hsaudio.audio.playback.listening import Filter, Listening, filter_gain
from hsaudio.model import Floats, Recording
from hsaudio.model.spans import Span

AUDIBLE_FROM_HZ = 40.0
MAX_BOOST = 10.0  # 20 dB
CEILING = 0.9  # resampling finds peaks between the samples
REFERENCE_CEILING = CEILING / 2  # leaves a processed version 6 dB to be raised by
FRAME_S = 0.5
MAX_SAMPLES_MEASURED = 2**21


@dataclass(frozen=True, eq=False)
class Loudness:
    """A recording's power at each frequency, its DC offset, and its peak about that offset."""

    frequencies_hz: Floats
    power: Floats
    offset: float
    peak: float

    @classmethod
    def of(cls, recording: Recording) -> Self:
        """Measure a recording; a long one by evenly spread frames, the same for every version."""
        samples = recording.samples
        half = max(round(FRAME_S * recording.rate_hz / 2), 1)
        starts = np.arange(-half, len(samples), half)
        most = max(MAX_SAMPLES_MEASURED // (2 * half), 1)
        if len(starts) > most:
            starts = np.linspace(0, len(samples) - 2 * half, most).astype(int)
        offset = float(samples[:: len(samples) // MAX_SAMPLES_MEASURED + 1].mean(dtype=float))
        frames = np.zeros((len(starts), 2 * half))
        for frame, start in zip(frames, starts, strict=True):
            piece = samples[max(start, 0) : start + 2 * half]
            frame[max(-start, 0) :][: len(piece)] = piece - offset
        frames *= np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))
        power = np.mean(np.abs(np.fft.rfft(frames) / half) ** 2, axis=0)
        peak = max(float(samples.max()) - offset, offset - float(samples.min()))
        return cls(np.fft.rfftfreq(2 * half, 1 / recording.rate_hz), power, offset, peak)

    def level(self, heard_through: Filter) -> float:
        """Return the RMS level of what is audible through a filter."""
        power = self.power * filter_gain(heard_through, self.frequencies_hz) ** 2
        return float(np.sqrt(power[self.frequencies_hz >= AUDIBLE_FROM_HZ].sum()))


def loudness_within(
    track: Recording, reference: Recording, span: Span
) -> tuple[Loudness, Loudness]:
    """Return the `parts` by which a version that covers only a span is matched."""
    its, wanted = (each.with_samples(each.between(*span)) for each in (track, reference))
    return Loudness.of(its), Loudness.of(wanted)


def reference_gain(reference: Loudness) -> float:
    """Return the gain of the original: 1, or less if it is too loud to leave room for matching."""
    return REFERENCE_CEILING / max(reference.peak, REFERENCE_CEILING)


def matching_gain(
    track: Loudness,
    reference: Loudness,
    listening: Listening,
    parts: tuple[Loudness, Loudness] | None = None,
) -> float:
    """Return a version's gain relative to the original's, capped at 20 dB and below clipping.

    `parts` are the same stretch of each, if only that is to be matched.
    """
    level, target = (each.level(listening.filter) for each in parts or (track, reference))
    gain = min(target / level, MAX_BOOST) if listening.level_match and level and target else 1.0
    return min(gain, CEILING / (track.peak * reference_gain(reference))) if track.peak else gain
