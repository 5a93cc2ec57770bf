"""Filters that delay nothing."""

import numpy as np
import soxr

from hsaudio.model import Floats


def resample(samples: Floats, from_hz: float, to_hz: float, *, length: int | None = None) -> Floats:
    """Return the samples at another rate, aligned, and float32 if they were.

    The result has `length` samples, by default the nearest whole number and at least one.
    """
    if length is None:
        length = max(round(len(samples) * to_hz / from_hz), 1)
    result = np.ascontiguousarray(samples, np.float32 if samples.dtype == np.float32 else float)
    if from_hz != to_hz:
        result = soxr.resample(result, from_hz, to_hz)
    return result[:length] if len(result) >= length else np.pad(result, (0, length - len(result)))


def band_pass(
    samples: Floats,
    rate_hz: float,
    low_hz: float | None = None,
    high_hz: float | None = None,
    *,
    order: int = 4,
) -> Floats:
    """Return the samples through a Butterworth filter, run forwards and backwards, as float64.

    Leave out `low_hz` for a low-pass and `high_hz` for a high-pass. An edge at or beyond half the
    rate is allowed: there is no sound there to keep or remove.
    """
    from scipy import signal  # slow to import, and not needed to paint the screen

    samples = np.asarray(samples, dtype=float)
    if not samples.size or (low_hz and low_hz >= rate_hz / 2):
        return np.zeros_like(samples)
    if high_hz and high_hz >= rate_hz / 2:
        high_hz = None
    edges_hz = [edge_hz for edge_hz in (low_hz, high_hz) if edge_hz]
    if not edges_hz:
        return samples.copy()
    kind = "bandpass" if low_hz and high_hz else "highpass" if low_hz else "lowpass"
    sections = signal.butter(order, np.squeeze(edges_hz), kind, fs=rate_hz, output="sos")
    settling = min(round(3 * rate_hz / edges_hz[0]), samples.shape[-1] - 1)
    return np.ascontiguousarray(signal.sosfiltfilt(sections, samples, padlen=settling))
