"""From a recording to a locator's trace and its threshold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from hsaudio.dsp import rms
from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._segmenters.locators import measures
from hsaudio_plugins._segmenters.sounds import heart_band
from hsaudio_plugins._weights.files import load_weights

TraceName = Literal[
    "power",
    "wavelet-power",
    "multiscale",
    "homomorphic",
    "shannon",
    "wavelet-shannon",
    "shannon-homomorphic",
    "variance",
    "kurtosis",
    "entropy",
    "fractal",
    "simplicity",
    "t1",
    "combined",
]

TRACE_RATE_HZ = measures.RATE_HZ / measures.HOP
NETWORK_LAYERS = 3
_ADDED_NOISE_DB = -30
_COMBINED = ("wavelet-power", "shannon", "variance", "entropy", "fractal", "simplicity")


@dataclass(frozen=True, eq=False)
class Trace:
    """Values at `TRACE_RATE_HZ`, and the level above which they mean a sound."""

    values: Floats
    threshold: float


def locate(recording: Recording, name: TraceName) -> Trace:
    """Return a trace, scaled from its least value at 0 to its 99th percentile at 1."""
    values = _scaled(name, prepare(recording))
    return Trace(values, float(values.mean() + _LOCATORS[name][1] * values.std()))


def prepare(recording: Recording) -> Floats:
    """Return the heart's band under faint noise, without which silence would look orderly."""
    samples = heart_band(recording, measures.RATE_HZ)
    noise = np.random.default_rng(0).standard_normal(len(samples))
    return np.asarray(samples + rms(samples) * 10 ** (_ADDED_NOISE_DB / 20) * noise)


def network_inputs(samples: Floats) -> Floats:
    """Return the six traces that the network combines, a column each."""
    return np.column_stack([_scaled(name, samples) for name in _COMBINED])


def _combined(samples: Floats) -> Floats:
    weights, values = load_weights("locators"), network_inputs(samples)
    for layer in range(NETWORK_LAYERS):
        values = special.expit(values @ weights[f"{layer}.weight"] + weights[f"{layer}.bias"])
    return values[:, 0]


def _scaled(name: str, samples: Floats) -> Floats:
    values = _LOCATORS[name][0](samples)
    values = values - values.min()
    return np.asarray(values / (np.percentile(values, 99) or 1))


# Each locator, and its threshold in standard deviations above the trace's mean.
_LOCATORS: Mapping[str, tuple[Callable[[Floats], Floats], float]] = {
    "power": (measures.power, 0.8),
    "wavelet-power": (measures.wavelet_power, 0.5),
    "multiscale": (measures.multiscale, 0.3),
    "homomorphic": (measures.homomorphic, 0.3),
    "shannon": (measures.shannon, 0.3),
    "wavelet-shannon": (measures.wavelet_shannon, 0.9),
    "shannon-homomorphic": (measures.shannon_homomorphic, 0.35),
    "variance": (measures.variance, 0.4),
    "kurtosis": (measures.kurtosis, 0.1),
    "entropy": (measures.entropy, 1.0),
    "fractal": (measures.fractal, 1.5),
    "simplicity": (measures.simplicity, 1.5),
    "t1": (measures.t1, 0.8),
    "combined": (_combined, 0.5),
}
