"""Random stethoscopes and microphones, so that a model learns to ignore the device."""

import numpy as np
from numpy.typing import NDArray

_KNOTS_OCTAVES = np.arange(3.5, 11.6, 0.8)


def random_response(
    frequencies_hz: NDArray[np.floating], rng: np.random.Generator
) -> NDArray[np.float32]:
    """Return a device's amplitude gain at each frequency, at most 1: tilt, ripple, band limits."""
    frequencies_hz = np.maximum(frequencies_hz, 1.0)
    knots_db = rng.normal(0, 4, len(_KNOTS_OCTAVES)) + rng.normal(0, 3) * _KNOTS_OCTAVES
    gain = 10 ** (np.interp(np.log2(frequencies_hz), _KNOTS_OCTAVES, knots_db) / 20)
    if rng.random() < 0.5:
        gain *= _roll_off(log_uniform(15, 130, rng) / frequencies_hz, rng)
    if rng.random() < 0.5:
        gain *= _roll_off(frequencies_hz / log_uniform(130, 1000, rng), rng)
    return np.asarray(gain / gain.max(), dtype=np.float32)


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    """Draw a number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())


def _roll_off(ratio: NDArray[np.floating], rng: np.random.Generator) -> NDArray[np.floating]:
    """A Butterworth filter's magnitude, of random order, at `ratio` times its corner."""
    return 1 / np.sqrt(1 + ratio.astype(np.float64) ** (2 * int(rng.integers(1, 6))))
