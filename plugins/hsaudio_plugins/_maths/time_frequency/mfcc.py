"""Mel-frequency cepstral coefficients, as Pedrosa (2013) takes them."""

from functools import lru_cache

import numpy as np
from scipy import fft

from hsaudio.plugin import Floats

COEFFICIENTS = 20
_TOP_HZ = 2000
_SHORTEST_FFT = 256


def mfcc(frames: Floats, rate_hz: float) -> Floats:
    """Return coefficients 1 to 20 of each frame along the last axis.

    The 21 filters span 0 to 2 kHz. The zeroth coefficient is left out, so level does not matter.
    """
    size = max(frames.shape[-1], _SHORTEST_FFT)
    power = np.abs(fft.rfft(frames * np.hamming(frames.shape[-1]), size)) ** 2
    energies = power @ _mel_filters(size, rate_hz).T
    floor = 1e-10 * energies.max(axis=-1, keepdims=True) + np.finfo(float).tiny
    return np.asarray(fft.dct(np.log(energies + floor))[..., 1:] / 2)


@lru_cache(maxsize=64)
def _mel_filters(size: int, rate_hz: float) -> Floats:
    edges_hz = 700 * (np.geomspace(1, 1 + _TOP_HZ / 700, COEFFICIENTS + 3) - 1)
    frequencies_hz = fft.rfftfreq(size, 1 / rate_hz)
    peaks = np.eye(len(edges_hz))[1:-1]
    return np.array([np.interp(frequencies_hz, edges_hz, peak) for peak in peaks])
