"""Envelopes: curves that rise once for each sound."""

from typing import Any, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from hsaudio.dsp import band_pass
from hsaudio.plugin import Floats

_Value = TypeVar("_Value", bound=np.inexact[Any])


def unit_peak(samples: Floats) -> Floats:
    """Return the samples scaled to a largest magnitude of 1. Silence stays silent."""
    return samples / (float(np.abs(samples).max(initial=0)) or 1.0)


def centred_frames(samples: NDArray[_Value], width: int, hop: int = 1) -> NDArray[_Value]:
    """Return a view with a row centred on every `hop`th sample. The ends are mirrored."""
    padded = np.pad(samples, (width // 2, (width - 1) // 2), "reflect")
    return sliding_window_view(padded, width)[::hop]


def finest_peaks(rows: Floats) -> Floats:
    """Return the place of each row's maximum, from a parabola through it and its neighbours."""
    tops = np.clip(rows.argmax(axis=1), 1, rows.shape[1] - 2)
    before, top, after = np.take_along_axis(rows, tops[:, None] + [-1, 0, 1], axis=1).T
    bend = 2 * top - before - after
    return np.asarray(
        tops + np.clip((after - before) / np.where(bend > 0, 2 * bend, np.inf), -1, 1)
    )


def smooth(values: Floats, rate_hz: float, cutoff_hz: float) -> Floats:
    """Return the values through the fifth-order low-pass of Ahlström (2008), undelayed."""
    return band_pass(values, rate_hz, high_hz=cutoff_hz, order=5)


def shannon_energy(samples: Floats) -> Floats:
    """Return -s² ln s² for each sample, which favours middling levels. Scale to ±1 first."""
    squares = np.square(samples)
    return np.asarray(-squares * np.log(np.where(squares > 0, squares, 1)))


def shannon_envelope(samples: Floats, rate_hz: float, cutoff_hz: float = 30) -> Floats:
    """Return the smoothed Shannon energy of the samples at unit peak."""
    return np.maximum(smooth(shannon_energy(unit_peak(samples)), rate_hz, cutoff_hz), 0)


def homomorphic_envelope(samples: Floats, rate_hz: float, cutoff_hz: float = 20) -> Floats:
    """Return the magnitude smoothed on a log scale: its running geometric mean."""
    magnitudes = np.abs(samples, dtype=float)
    if not magnitudes.any():
        return magnitudes
    return np.exp(smooth(np.log(magnitudes + 1e-6 * magnitudes.max()), rate_hz, cutoff_hz))


def analytic_signal(samples: Floats) -> NDArray[np.complexfloating]:
    """Return the samples plus i times their Hilbert transform, along the last axis."""
    from scipy.signal import hilbert  # slow to import

    count = samples.shape[-1]
    return np.asarray(hilbert(samples, fft.next_fast_len(count))[..., :count])


def hilbert_envelope(samples: Floats) -> Floats:
    """Return the instantaneous amplitude, along the last axis."""
    return np.asarray(np.abs(analytic_signal(samples)))
