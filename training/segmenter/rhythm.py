"""Other tempos and rhythms, made by choosing which frames of a recording to play."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from training.corpus import DIASTOLE, SYSTOLE
from training.devices import log_uniform
from training.segmenter.sounds import OVERSAMPLING, Heart

Indices = NDArray[np.intp]


def replay(heart: Heart, frames: int, rng: np.random.Generator) -> Indices:
    """Return which of the heart's frames make up an example; fewer if it runs out."""
    child = heart.source == "circor"
    order = np.arange(len(heart.states))
    if heart.source != "synthetic" and rng.random() < 0.5:
        slowest = (3.0 if child else 1.8) * (2 if rng.random() < 0.15 else 1)
        order = _new_rhythm(heart.states, slowest, rng)
    tempo = log_uniform(0.7, 1.25, rng) if child else log_uniform(0.82, 1.35, rng)
    tempo *= 1.3 if rng.random() < 0.06 else 1
    drift = rng.normal(0, 0.06) * np.linspace(-1, 1, frames)
    positions = np.cumsum(OVERSAMPLING * tempo * (1 + drift))
    positions += rng.uniform(0, max(len(order) - positions[-1], 4))
    return order[positions[positions < len(order)].astype(np.intp)]


def bounce(positions: Indices, size: int) -> Indices:
    """Fold positions into `range(size)` by walking to and fro."""
    return np.abs((positions + size - 1) % max(2 * size - 2, 1) - (size - 1))


def _new_rhythm(states: NDArray[np.int8], slowest: float, rng: np.random.Generator) -> Indices:
    """Resize each diastole, and each systole a little, as a slow or irregular heart would."""
    stretch = log_uniform(0.65, slowest, rng)
    scatter, pause_share = rng.choice([0.0, 0.05, 0.15, 0.35]), rng.choice([0, 0, 0.15])
    systole_stretch = stretch**0.15 * rng.uniform(0.85, 1.15)
    pieces = []
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(states)) + 1).tolist(), len(states)]):
        factor = systole_stretch if states[start] == SYSTOLE else 1.0
        if states[start] == DIASTOLE:
            factor = stretch * np.exp(scatter * rng.standard_normal())
            factor *= rng.choice([0.45, 2.0]) if rng.random() < pause_share else 1
        pieces.append(start + _resized(end - start, round(factor * (end - start))))
    return np.concatenate(pieces)


def _resized(size: int, wanted: int) -> Indices:
    """Cut out or repeat the middle. Slowing it down would leave a texture to cheat by."""
    frames, half = np.arange(size), size // 2
    if wanted <= size:
        return np.concatenate([frames[: wanted // 2], frames[size - (wanted + 1) // 2 :]])
    margin = size // 4
    extra = margin + bounce(half - margin + np.arange(wanted - size), size - 2 * margin)
    return np.concatenate([frames[:half], extra, frames[half:]])
