"""The continuous wavelet transform with Morlet's wavelet, and its cousin the S-transform."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hsaudio.plugin import Floats

_REACH_SDS = 4


def morlet_rows(
    samples: Floats, rate_hz: float, frequencies_hz: Floats, omega: float = 5.0
) -> Iterator[NDArray[np.complexfloating]]:
    """Yield the transform a frequency at a time, which keeps a long sound's memory small.

    The wavelet is exp(i omega t - t² / 2), scaled so that a steady sine reads as its own
    amplitude and phase. Beyond the ends lies silence. Single precision stays single.
    """
    padding = int(_REACH_SDS * omega / (2 * np.pi * frequencies_hz.min()) * rate_hz)
    size = fft.next_fast_len(len(samples) + padding)
    spectrum = fft.rfft(samples, size)
    bins_hz = fft.rfftfreq(size, 1 / rate_hz).astype(spectrum.real.dtype)
    for frequency_hz in frequencies_hz.tolist():
        # Clipped, since arithmetic on the denormal numbers further out is very slow.
        detuning = (omega * (bins_hz / frequency_hz - 1)).clip(max=8)
        yield fft.ifft(spectrum * (2 * np.exp(-0.5 * detuning**2)), size)[: len(samples)]


def morlet_cwt(
    samples: Floats, rate_hz: float, frequencies_hz: Floats, omega: float = 5.0
) -> NDArray[np.complexfloating]:
    """Return all of `morlet_rows`: a row per frequency and a column per sample."""
    return np.array(list(morlet_rows(samples, rate_hz, frequencies_hz, omega)))


def s_transform(samples: Floats, rate_hz: float, frequencies_hz: Floats) -> Floats:
    """Return the magnitude of Stockwell's transform, doubled so that a sine reads as its amplitude.

    Its window is a Gaussian whose standard deviation is one period, so but for a turning phase
    it is the Morlet transform with omega = 2 pi.
    """
    return np.asarray(np.abs(morlet_cwt(samples, rate_hz, frequencies_hz, 2 * np.pi)))
