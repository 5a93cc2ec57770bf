"""Fits a sine to values at uneven times, to find the breath in a series of beats. Free of SciPy."""

from typing import NamedTuple

import numpy as np

from hsaudio.plugin import Floats


class Waves(NamedTuple):
    """For each frequency: the best sine's amplitude, and how often noise would fit it as well."""

    amplitudes: Floats
    chances: Floats


def fit_waves(times: Floats, values: Floats, frequencies: Floats) -> Waves:
    """Fit a constant and a sine by least squares. The chance is the p of the F-test."""
    values = values - values.mean()
    angles = 2 * np.pi * times * frequencies[:, None]
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2)
    waves -= waves.mean(axis=1, keepdims=True)
    weights = np.linalg.solve(waves.mT @ waves + 1e-9 * np.eye(2), waves.mT @ values[:, None])
    left = ((values - (waves @ weights)[..., 0]) ** 2).sum(axis=1)
    shares = (left + 1e-12) / (values @ values + 1e-12)
    return Waves(np.linalg.norm(weights, axis=(1, 2)), shares ** ((len(values) - 3) / 2))
