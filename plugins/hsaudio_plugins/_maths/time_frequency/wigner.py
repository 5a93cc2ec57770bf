"""The Wigner distribution and its smoothed forms, as in Bentley's thesis.

Each returns power, with a row for each of `wigner_frequencies_hz` and a column per sample. The mean
of a column is the squared envelope at that time. Time and memory grow as samples times `lags`,
so give them a beat, not a recording. Beyond the ends lies silence.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from hsaudio.plugin import Floats
from hsaudio_plugins._maths.envelopes import analytic_signal

LAGS = 256

# Bentley's kernel width, at which the smoothing has fallen to a hundredth at its edge.
_ALPHA = 0.165


def wigner_frequencies_hz(rate_hz: float, lags: int = LAGS) -> Floats:
    """Return the rows' frequencies: twice `lags` of them, from 0 to just under half the rate."""
    return np.arange(2 * lags) * (rate_hz / (4 * lags))


def wigner(samples: Floats, lags: int = LAGS) -> Floats:
    """Return the sharpest distribution, with a cross-term midway between each two components."""
    return _over_frequency(_local_autocorrelation(samples, lags))


def pseudo_wigner(samples: Floats, width: float, lags: int = LAGS) -> Floats:
    """Return the distribution with its lags under a Gaussian of standard deviation `width`.

    That removes the cross-terms between sounds that lie several widths apart in time.
    """
    window = np.exp(-0.5 * np.minimum(np.arange(lags) / width, 8) ** 2).astype(np.float32)
    return _over_frequency(_local_autocorrelation(samples, lags) * window[:, None])


def choi_williams(samples: Floats, lags: int = LAGS) -> Floats:
    """Return the distribution with each lag smoothed over time, which spreads cross-terms thin."""
    size = fft.next_fast_len(len(samples) + lags)
    spectra = fft.fft(_local_autocorrelation(samples, lags), size) * _smoothing(lags, size)
    return _over_frequency(fft.ifft(spectra, overwrite_x=True)[:, : len(samples)])


def peak_and_top(power: Floats, frequencies_hz: Floats, share: float) -> tuple[int, float, float]:
    """Return the peak's column and frequency, and the highest frequency with `share` of it."""
    row, column = divmod(int(power.argmax()), power.shape[1])
    reached = np.flatnonzero(power.max(axis=1) >= share * power[row, column])
    return column, float(frequencies_hz[row]), float(frequencies_hz[reached[-1]])


def _local_autocorrelation(samples: Floats, lags: int) -> NDArray[np.complexfloating]:
    """Return z[n + m] times the conjugate of z[n - m], with a row for each lag m."""
    padded = np.pad(analytic_signal(samples).astype(np.complex64), lags - 1)
    shifted = sliding_window_view(padded, len(samples))
    products: NDArray[np.complexfloating] = shifted[lags - 1 :] * shifted[lags - 1 :: -1].conj()
    return products


def _over_frequency(autocorrelation: NDArray[np.complexfloating]) -> Floats:
    power: Floats = fft.hfft(autocorrelation, 2 * len(autocorrelation), axis=0)
    return power


@lru_cache(maxsize=8)
def _smoothing(lags: int, size: int) -> Floats:
    """Return the spectrum of each lag's Gaussian, which has unit sum and ends at the lag."""
    lag = np.arange(lags)[:, None]
    offset = np.arange(lags)
    half = np.exp(-0.5 * (offset / (2 * _ALPHA * np.maximum(lag, 1))) ** 2) * (offset <= lag)
    half[:, 0] /= 2  # the mirror image brings the other half of the middle
    spectra: Floats = fft.fft(
        (half / half.sum(axis=1, keepdims=True)).astype(np.float32), size
    ).real
    return spectra.copy()
