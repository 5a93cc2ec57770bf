"""Fits short sounds, many at a time, with one or two chirplets: brief tones that may glide.

Both are of one of two families. One has Gaussian envelopes. The other is the model of a closing
valve in Ahlström (2008), which swells quickly, dies slowly and falls in pitch. Sound is sampled at
1 kHz, so a sample is a millisecond.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats

RATE_HZ = 1000

Complexes = NDArray[np.complexfloating]
# Takes the time from the envelope's peak, a stretch of the envelope, a frequency and a glide.
_Family = Callable[[Floats, Floats, Floats, Floats], Complexes]

_STRETCHES = 0.3, 3.0
_VALVE_PEAK_MS = 16.56
_FIRST_CANDIDATES = 16
_MOST_OVERLAP = 0.6
_WELL_APART_MS = 15
_STEPS = 8
# For the slope by each of a shape's four numbers. Smaller ones would drown in single precision.
_NUDGES = np.diag([0.02, 0.002, 2e-5, 2e-4]).astype(np.float32)


class Fit(NamedTuple):
    """The chirplets in order of time, as analytic signals, and the share of energy they explain."""

    peaks_ms: Floats
    waves: Complexes
    explained: float


def _gaussian(ms: Floats, stretch: Floats, khz: Floats, glide: Floats) -> Complexes:
    turns = khz * ms - glide * ms**2 / 1000
    # The floor keeps the far tails clear of denormal numbers, which are slow.
    return _wave(np.exp(-0.5 * np.minimum((ms / (9 * stretch)) ** 2, 40)), turns)


def _valve(ms: Floats, stretch: Floats, khz: Floats, glide: Floats) -> Complexes:
    age = (ms / stretch + _VALVE_PEAK_MS).clip(0, 60)
    swell = (1 - np.exp(-age / 8)) * np.exp(-age / 16) * np.sin(np.pi * age / 60)
    return _wave(swell, khz * ms + glide * np.sqrt(age + 1))


def _wave(envelope: Floats, turns: Floats) -> Complexes:
    """Several times quicker than the exponential of a complex number."""
    wave, angles = np.empty(turns.shape, np.complex64), 2 * np.pi * turns
    wave.real, wave.imag = envelope * np.cos(angles), envelope * np.sin(angles)
    return wave


# The stretches, frequencies and glides that the search of each family starts from.
_GRIDS: dict[_Family, tuple[tuple[float, ...], ...]] = {
    _gaussian: ((0.6, 1.2), (0.03, 0.05, 0.07, 0.09, 0.12, 0.15, 0.18, 0.22), (0,)),
    _valve: ((1,), (0.02, 0.04, 0.07), (0.15, 0.3, 0.45)),
}


def fit_one_and_two(analytic: Complexes) -> list[tuple[Fit, Fit]]:
    """Return each row's best chirplet and best pair, by a coarse search and least squares."""
    scales = np.abs(analytic).max(axis=1, keepdims=True)
    targets = (analytic / scales).astype(np.complex64)
    ones, twos = [], []
    for family in _GRIDS:
        single, *pairs = _guesses(family, targets)
        ones.append(_refined(family, single, targets, scales))
        twos += [_refined(family, pair, targets, scales) for pair in pairs]
    return list(zip(_best(ones), _best(twos), strict=True))


def _best(attempts: list[list[Fit]]) -> list[Fit]:
    return [max(fits, key=lambda fit: fit.explained) for fits in zip(*attempts, strict=True)]


def _units(family: _Family, shapes: Floats, count: int) -> Complexes:
    """Return a wave for each peak time, stretch, frequency and glide along the last axis."""
    peak_ms, stretch, khz, glide = np.moveaxis(shapes, -1, 0)[..., None]
    return family(
        np.arange(count, dtype=np.float32) - peak_ms, stretch.clip(*_STRETCHES), khz, glide
    )


@cache
def _dictionary(family: _Family, count: int) -> tuple[Floats, Complexes, Complexes]:
    """Return shapes on a grid, their conjugate waves at unit energy, and each pair's overlap."""
    shapes = np.array(list(product(range(10, count - 10, 3), *_GRIDS[family])), np.float32)
    waves = _units(family, shapes, count)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    return shapes, waves.conj(), waves @ waves.conj().T


def _guesses(family: _Family, targets: Complexes) -> list[Floats]:
    """Return each target's best shape of the grid, best pair, and best pair well apart."""
    shapes, conjugates, overlaps = _dictionary(family, targets.shape[1])
    chosen = []
    for matches in targets @ conjugates.T:
        firsts = np.argsort(-np.abs(matches))[:_FIRST_CANDIDATES]
        shared = np.abs(overlaps[firsts]) ** 2
        left = np.abs(matches - matches[firsts, None] * overlaps[firsts]) ** 2
        gains = left / np.where(shared < _MOST_OVERLAP, 1 - shared, np.inf)
        energies = np.abs(matches[firsts, None]) ** 2 + gains
        are_apart = np.abs(shapes[:, 0] - shapes[firsts, :1]) >= _WELL_APART_MS
        rows, seconds = np.divmod([energies.argmax(), (energies * are_apart).argmax()], len(shapes))
        chosen.append([firsts[0], *np.column_stack([firsts[rows], seconds]).ravel()])
    return np.split(shapes[np.array(chosen)], [1, 3], axis=1)


def _refined(family: _Family, shapes: Floats, targets: Complexes, scales: Floats) -> list[Fit]:
    """Return the least-squares fits nearest to some shapes, by Levenberg and Marquardt's method.

    The amplitudes are solved for at each step, so only the shapes are searched.
    """
    count = targets.shape[1]
    shapes, dampings = shapes.copy(), np.full(len(targets), 0.3)
    units = _units(family, shapes, count)
    amplitudes, residuals, costs = _solved(units, targets)
    for _ in range(_STEPS):
        changes = _units(family, shapes[:, :, None] + _NUDGES, count) - units[:, :, None]
        slopes = (changes * amplitudes[..., None]).reshape(len(targets), -1, count)
        # What a change of the amplitudes could do as well is no gain.
        slopes -= _amplitudes(units, slopes).mT @ units
        flat = slopes.view(np.float32)
        curvatures = (flat @ flat.mT).astype(float)
        curvatures += (dampings[:, None, None] * curvatures + 1e-12) * np.eye(flat.shape[1])
        steps = np.linalg.solve(curvatures, flat @ residuals.view(np.float32)[..., None])
        tried = shapes + steps.reshape(shapes.shape).astype(np.float32) @ _NUDGES
        tried_units = _units(family, tried, count)
        news = tried, tried_units, *_solved(tried_units, targets)
        is_better = news[-1] < costs
        for old, new in zip((shapes, units, amplitudes, residuals, costs), news, strict=True):
            old[is_better] = new[is_better]
        dampings *= np.where(is_better, 0.25, 5)
    explained = 1 - costs / np.sum(np.abs(targets) ** 2, axis=1)
    waves = scales[..., None] * amplitudes * units
    return [
        Fit(np.sort(peaks_ms).astype(float), own[np.argsort(peaks_ms)], share)
        for peaks_ms, own, share in zip(shapes[..., 0], waves, explained.tolist(), strict=True)
    ]


def _solved(units: Complexes, targets: Complexes) -> tuple[Complexes, Complexes, Floats]:
    """Return the best amplitudes, what they leave of each target, and the energy of that."""
    amplitudes = _amplitudes(units, targets[:, None])
    residuals = targets - (amplitudes * units).sum(axis=1)
    return amplitudes, residuals, np.sum(np.abs(residuals) ** 2, axis=1)


def _amplitudes(units: Complexes, rows: Complexes) -> Complexes:
    # The small ridge keeps two near twins from cancelling each other at huge amplitudes.
    conjugates, ridge = units.conj(), np.eye(units.shape[1], dtype=np.float32)
    overlaps = conjugates @ units.mT * (1 + 0.002 * ridge) + 1e-6 * ridge
    return np.asarray(np.linalg.solve(overlaps, conjugates @ rows.mT))
