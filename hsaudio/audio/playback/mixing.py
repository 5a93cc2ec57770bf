"""A recording with some stretches muted or boosted.

It is mixed on the player's side, an excerpt at a time, so any speaker can play it, also over SSH.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsaudio.audio.playback.background import Background
from hsaudio.audio.playback.tracks import excerpt_length, margin
from hsaudio.model import Floats, Recording
from hsaudio.model.spans import Span

_GRID_HZ = 1000
_FADE = np.hanning(15)[1:-1] / np.hanning(15).sum()
# What lies lower is left as it is. Cut off at an edge, it would thump.
_RUMBLE_HZ = 8, 18
_SETTLING_S = 0.25


class Layer(NamedTuple):
    """A gain over spans that are in order and do not overlap."""

    gain: float
    spans_s: tuple[Span, ...]

    def between(self, start_s: float, end_s: float) -> tuple[Span, ...]:
        """Return the spans that reach into a stretch."""
        first = bisect_left(self.spans_s, start_s, key=lambda span: span[1])
        return self.spans_s[first : bisect_left(self.spans_s, end_s, key=lambda span: span[0])]


@dataclass(frozen=True)
class Mix:
    """Layers of gain, each over those before it, and the gain of the `rest`.

    `background` is the gain of what stands in for muted sound.
    """

    layers: tuple[Layer, ...]
    rest: float = 1.0
    background: float = 1.0

    def gains_at(self, times_s: Floats) -> Floats:
        """Return the gain at each of some rising times, without the fades."""
        gains = np.full(len(times_s), self.rest)
        for gain, span in self.spans_between(times_s[0], times_s[-1]):
            gains[slice(*np.searchsorted(times_s, span))] = gain
        return gains

    def spans_between(self, start_s: float, end_s: float) -> Iterator[tuple[float, Span]]:
        """Yield each span that reaches into a stretch, with its gain, the lowest layer first."""
        for layer in self.layers:
            yield from ((layer.gain, span) for span in layer.between(start_s, end_s))


class MixedTrack:
    """The recording's own background takes the place of what is muted.

    A boost stops short where it would take a span's peak over `ceiling`.
    """

    def __init__(self, recording: Recording, offset: float, mix: Mix, ceiling: float) -> None:
        self.rate_hz = recording.rate_hz
        self.duration_s = recording.duration_s
        self._samples = recording.samples
        self._offset, self._mix, self._ceiling = offset, mix, ceiling
        self._background = Background(recording)

    def excerpt(self, second: int) -> Floats:
        start = second * self.rate_hz - margin(self.rate_hz)
        return self.read(start, start + excerpt_length(self.rate_hz))

    def read(self, start: int, stop: int) -> Floats:
        """Return the mixed samples, less the offset. Beyond the recording they are zero."""
        settling = round(_SETTLING_S * self.rate_hz)
        places = np.arange(start - settling, stop + settling)
        sound = self._samples.take(places, mode="clip") - np.float32(self._offset)
        gains = self._gains(places / self.rate_hz)
        change = (gains - 1) * self._audible(sound)
        if (fill := np.sqrt(1 - np.minimum(gains, 1) ** 2)).max() > 1e-3:
            change += (
                self._mix.background
                * fill
                * self._audible(self._background.read(places[0], places[-1] + 1))
            )
        mixed = (sound + change) * ((places >= 0) & (places < len(self._samples)))
        return mixed[settling : len(places) - settling].astype(np.float32)

    def _audible(self, sound: Floats) -> Floats:
        """Return a sound less its rumble, which is found at a low rate since a key is waiting."""
        step = max(self.rate_hz // _GRID_HZ, 1)
        means = sound[: len(sound) // step * step].reshape(-1, step).mean(axis=1)
        # Mirrored, so that a drift does not wrap round as a step.
        spectrum = np.fft.rfft(np.concatenate([means, means[::-1]]))
        frequencies_hz = np.fft.rfftfreq(2 * len(means), step / self.rate_hz)
        rumble = np.fft.irfft(spectrum * np.interp(frequencies_hz, _RUMBLE_HZ, (1, 0)))
        middles = step * np.arange(len(means)) + (step - 1) / 2
        return np.asarray(sound - np.interp(np.arange(len(sound)), middles, rumble[: len(means)]))

    def _gains(self, times_s: Floats) -> Floats:
        grid_s = np.arange(int(times_s[0] * _GRID_HZ), int(times_s[-1] * _GRID_HZ) + 1) / _GRID_HZ
        gains = np.full(len(grid_s), self._mix.rest)
        for gain, span in self._mix.spans_between(grid_s[0], grid_s[-1]):
            gains[slice(*np.searchsorted(grid_s, span))] = self._limited(gain, span)
        faded = np.convolve(np.pad(gains, len(_FADE) // 2, "edge"), _FADE, "valid")
        return np.asarray(np.interp(times_s, grid_s, faded))

    def _limited(self, gain: float, span: Span) -> float:
        if gain <= 1:
            return gain
        reach_s = len(_FADE) / _GRID_HZ / 2
        first, last = (
            round(at_s * self.rate_hz) for at_s in (span[0] - reach_s, span[1] + reach_s)
        )
        peak = np.abs(self._samples[max(first, 0) : last] - self._offset).max(initial=0)
        return max(min(gain, self._ceiling / float(peak)), 1) if peak else gain
