"""The short-time Fourier transform, at just the times and frequencies asked for."""

import numpy as np

from hsaudio.model import Floats

_SAMPLES_AT_ONCE = 1 << 20


def spectrogram(
    samples: Floats, rate_hz: float, times_s: Floats, frequencies_hz: Floats, window_s: float = 0.04
) -> Floats:
    """Return amplitudes, one row per frequency and one column per time.

    Each comes from a Hann window centred on its time, with the window's mean taken out. A steady
    sine reads as its own amplitude. The first and last samples continue beyond the ends.
    """
    half = max(round(window_s * rate_hz / 2), 1)
    offsets = np.arange(-half, half + 1)
    window = np.hanning(len(offsets) + 2)[1:-1]
    window /= window.sum()
    waves = np.exp(-2j * np.pi * np.outer(offsets, frequencies_hz) / rate_hz)
    basis = 2 * window[:, None] * (waves - window @ waves)
    # As real numbers, the product is one fast matrix multiplication.
    paired = basis.astype(np.complex64).view(np.float32)
    centres = np.round(np.asarray(times_s) * rate_hz).astype(np.int64)
    amplitudes = np.empty((len(frequencies_hz), len(centres)), np.float32)
    step = max(_SAMPLES_AT_ONCE // len(offsets), 1)
    for first in range(0, len(centres), step):
        frames = samples.take(centres[first : first + step, None] + offsets, mode="clip")
        spectra = (frames.astype(np.float32, copy=False) @ paired).view(np.complex64)
        amplitudes[:, first : first + step] = np.abs(spectra).T
    return amplitudes
