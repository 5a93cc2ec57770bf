"""What the chain expects: how a window around each sound looks, and how intervals spread."""

from dataclasses import fields
from typing import Literal, TypeVar

import numpy as np
from scipy import ndimage

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.arrivals.features import FRAME_RATE_HZ
from hsaudio_plugins._segmenters.arrivals.intervals import of_logarithm
from hsaudio_plugins._segmenters.arrivals.laws import Kotz, Yu
from hsaudio_plugins._segmenters.arrivals.timing import LONGEST_S, Timing
from hsaudio_plugins._segmenters.sounds import Indices
from hsaudio_plugins._weights.files import load_weights

Feature = Literal["energy", "wigner"]
_Law = TypeVar("_Law", Yu, Kotz)

WINDOW = round(0.1 * FRAME_RATE_HZ)
CLASSES = ("S1", "S2", "background")
_CELL = (4, 5)  # bands by frames
_FLOOR = 1e-3
_WINDOWS_AT_ONCE = 1 << 14
# The values in a window are far from independent, so their evidence counts for less.
_EVIDENCE_SHARES = {"energy": 0.03, "wigner": 0.4}


def observable(features: Floats) -> Floats:
    """Return the log of the energy, or of the means of cells in the time-frequency plane."""
    if features.ndim == 2:
        features = ndimage.uniform_filter(features, _CELL)[_CELL[0] // 2 :: _CELL[0]]
    return np.asarray(np.log(np.atleast_2d(features) + _FLOOR))


def windows(observed: Floats, frames: Indices) -> Floats:
    """Return a flattened window for each frame."""
    stride = 1 if len(observed) == 1 else _CELL[1]
    offsets = np.arange(stride // 2, WINDOW, stride) - WINDOW // 2
    return np.hstack([row.take(frames[:, None] + offsets, mode="clip") for row in observed])


def window_scores(features: Floats, frames: Indices) -> Floats:
    """Return the log likelihood ratio against the background of S1, and of S2, at each frame."""
    kind = "energy" if features.ndim == 1 else "wigner"
    laws = [
        _shipped(Yu, f"{kind}.{name}") if kind == "energy" else _shipped(Kotz, f"{kind}.{name}")
        for name in CLASSES
    ]
    observed = observable(features)
    pieces = np.array_split(frames, len(frames) // _WINDOWS_AT_ONCE + 1)
    cuts = (windows(observed, piece) for piece in pieces)
    densities = np.hstack([[law.log_density(cut) for law in laws] for cut in cuts])
    return np.asarray(_EVIDENCE_SHARES[kind] * (densities[:2] - densities[2]))


def interval_densities(timing: Timing | None) -> Floats:
    """Return the density, per second, of each length in frames, for systole and for diastole.

    Without a recording's own timing, they are those pooled over many people.
    """
    lengths_s = np.arange(WINDOW, LONGEST_S["diastole"] * FRAME_RATE_HZ + 1) / FRAME_RATE_HZ
    rows = []
    for interval in ("systole", "diastole"):
        if timing:
            logs = timing.log_density(interval, lengths_s)
        else:
            logs = of_logarithm(_shipped(Yu, interval))(lengths_s)
        density = np.pad(np.exp(logs) * (lengths_s <= LONGEST_S[interval]), (WINDOW, 0))
        rows.append(density * FRAME_RATE_HZ / density.sum())
    return np.array(rows)


def _shipped(law: type[_Law], name: str) -> _Law:
    weights = load_weights("arrivals")
    return law(*(weights[f"{name}.{field.name}"] for field in fields(law)))
