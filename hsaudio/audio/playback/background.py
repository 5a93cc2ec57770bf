"""Steady noise like a recording's own quiet, to stand in for what is muted."""

import numpy as np

from hsaudio.model import Floats, Recording

_FRAME_S = 0.05
_AROUND_S = 3
_QUIET_SHARE = 0.25
_SECONDS_KEPT = 16


class Background:
    """Each second follows the quietest frames near it, and is the same whenever it is read."""

    def __init__(self, recording: Recording) -> None:
        self._samples, self._rate_hz = recording.samples, recording.rate_hz
        self._made: dict[int, Floats] = {}

    def read(self, start: int, stop: int) -> Floats:
        """Return the samples from `start`, which may lie before the recording, up to `stop`."""
        rate_hz, sound = self._rate_hz, np.zeros(stop - start, np.float32)
        for second in range(start // rate_hz, (stop - 1) // rate_hz + 2):
            at = (second - 1) * rate_hz - start
            piece = self._around(second)[max(-at, 0) : len(sound) - at]
            sound[max(at, 0) :][: len(piece)] += piece
        return sound

    def _around(self, second: int) -> Floats:
        """Return two seconds of noise, faded so that its power and its neighbours' add up."""
        if second not in self._made:
            count = 2 * self._rate_hz
            white = np.random.default_rng(abs(second)).standard_normal(count, np.float32)
            gains = np.interp(np.fft.rfftfreq(count), *self._quiet_spectrum(second))
            noise = np.fft.irfft(np.fft.rfft(white) * gains.astype(np.float32))
            if len(self._made) >= _SECONDS_KEPT:
                del self._made[next(iter(self._made))]
            self._made[second] = noise * np.sin(np.pi * (np.arange(count) + 0.5) / count)
        return self._made[second]

    def _quiet_spectrum(self, second: int) -> tuple[Floats, Floats]:
        """Return frequencies, in cycles a sample, and the gains that shape white noise like it."""
        length = max(round(_FRAME_S * self._rate_hz), 4)
        first = max(second - _AROUND_S, 0) * self._rate_hz
        near = self._samples[first : (second + _AROUND_S) * self._rate_hz]
        frames = near[: len(near) // length * length].reshape(-1, length)
        frames = frames[np.ptp(frames, axis=1) > 0]  # a dropout is not the background
        frequencies = np.fft.rfftfreq(length)
        if not len(frames):
            return frequencies, np.zeros_like(frequencies)
        window = np.hanning(length).astype(np.float32)
        powers = np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)) ** 2
        # By what is audible: the first bins hold the rumble of a hand.
        quietest = np.argsort(powers[:, 2:].sum(axis=1))[: max(int(_QUIET_SHARE * len(frames)), 1)]
        return frequencies, np.sqrt(powers[quietest].mean(axis=0) / (window @ window))
