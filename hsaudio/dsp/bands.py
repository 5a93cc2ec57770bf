"""Sound as the power of a few bands in short frames, and the way back by a gain for each."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hsaudio.model import Floats

_FRAME_S = 0.016
_FRAMES_PER_WINDOW = 3
_CENTRES_HZ = np.array([35, 62, 95, 135, 190, 260, 350, 470, 620, 820])
_RUMBLE_HZ = 15


class Bands:
    """A short-time spectrum in frames `frame_s` apart, summed into ten overlapping bands."""

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        self._length, self._hop = len(samples), max(round(_FRAME_S * rate_hz), 1)
        self.frame_s = self._hop / rate_hz
        size = _FRAMES_PER_WINDOW * self._hop
        # The squares of three of these windows, a hop apart, add up to one.
        self._window = (np.sin(np.pi * (np.arange(size) + 0.5) / size) / 1.5**0.5).astype("f4")
        padded = np.pad(samples.astype("f4"), (self._hop, self._hop + -len(samples) % self._hop))
        self._spectra = np.fft.rfft(sliding_window_view(padded, size)[:: self._hop] * self._window)
        self._bins_hz = np.fft.rfftfreq(size, 1 / rate_hz)
        self._shares = np.array(
            [np.interp(self._bins_hz, _CENTRES_HZ, band) for band in np.eye(len(_CENTRES_HZ))], "f4"
        )

    @cached_property
    def power(self) -> Floats:
        """A row per frame and a column per band."""
        power = self._spectra.real**2 + self._spectra.imag**2
        return np.asarray(power @ (self._shares * (self._bins_hz > _RUMBLE_HZ)).T + 1e-30)

    def scaled(self, gains: Floats) -> Floats:
        """Return the sound with a gain, shaped like `power`, applied to its amplitude."""
        spectra = self._spectra * (gains.astype("f4") @ self._shares)
        frames = np.fft.irfft(spectra, len(self._window)) * self._window
        total = np.zeros((len(frames) + _FRAMES_PER_WINDOW - 1, self._hop), np.float32)
        for shift, part in enumerate(np.hsplit(frames, _FRAMES_PER_WINDOW)):
            total[shift : shift + len(frames)] += part
        return total.ravel()[self._hop :][: self._length]


def running_mean(values: Floats, frames: int) -> Floats:
    """Return the mean of the frames around each. The first and last continue beyond the ends."""
    totals = np.cumsum(_continued(values, frames, 1), axis=0, dtype=float)
    return np.asarray((totals[frames:] - totals[:-frames]) / frames, np.float32)


def running_min(values: Floats, frames: int) -> Floats:
    """Return the least of the frames around each."""
    least, covered = _continued(values, frames), 1
    while covered < frames:
        step = min(covered, frames - covered)
        least, covered = np.minimum(least[step:], least[:-step]), covered + step
    return least


def _continued(values: Floats, frames: int, more_before: int = 0) -> Floats:
    reached = np.arange(-(frames // 2) - more_before, len(values) + (frames - 1) // 2)
    return values.take(reached, axis=0, mode="clip")
