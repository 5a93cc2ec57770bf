"""Fits a short sound with one or two chirplets: brief tones that may glide.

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
from scipy.optimize import leastsq

from hsaudio.plugin import Floats

RATE_HZ = 1000

Complexes = NDArray[np.complexfloating]
# Takes the time from the envelope's peak, a stretch of the envelope, a frequency and a glide.
_Family = Callable[[Floats, Floats, Floats, Floats], Complexes]

_STRETCHES = 0.3, 3.0
_VALVE_PEAK_MS = 16.56
_FIRST_CANDIDATES = 40
_MOST_OVERLAP = 0.6
_WELL_APART_MS = 15
_MOST_STEPS = 12
_NUDGE = 1e-6


class Fit(NamedTuple):
    """The chirplets in order of time, as analytic signals, and the share of energy they explain."""

    peaks_ms: Floats
    waves: Complexes
    explained: float


def _gaussian(ms: Floats, stretch: Floats, khz: Floats, glide: Floats) -> Complexes:
    turns = khz * ms - glide * ms**2 / 1000
    return np.asarray(np.exp(2j * np.pi * turns - 0.5 * (ms / (9 * stretch)) ** 2))


def _valve(ms: Floats, stretch: Floats, khz: Floats, glide: Floats) -> Complexes:
    age = (ms / stretch + _VALVE_PEAK_MS).clip(0, 60)
    swell = (1 - np.exp(-age / 8)) * np.exp(-age / 16) * np.sin(np.pi * age / 60)
    return np.asarray(swell * np.exp(2j * np.pi * (khz * ms + glide * np.sqrt(age + 1))))


# The stretches, frequencies and glides that the search of each family starts from.
_GRIDS: dict[_Family, tuple[tuple[float, ...], ...]] = {
    _gaussian: ((0.6, 1.2), (0.03, 0.05, 0.07, 0.09, 0.12, 0.15, 0.18, 0.22), (0,)),
    _valve: ((1,), (0.02, 0.04, 0.07), (0.15, 0.3, 0.45)),
}


def fit_one_and_two(analytic: Complexes) -> tuple[Fit, Fit]:
    """Return the best single chirplet and the best pair, by a coarse search and least squares."""
    scale = np.abs(analytic).max()
    target = analytic / scale
    fits = [
        _refined(family, guess, target) for family in _GRIDS for guess in _guesses(family, target)
    ]
    fits.sort(key=lambda fit: -fit.explained)
    one, two = (next(fit for fit in fits if len(fit.waves) == count) for count in (1, 2))
    return one._replace(waves=scale * one.waves), two._replace(waves=scale * two.waves)


def _units(family: _Family, shapes: Floats, count: int) -> Complexes:
    """Return a wave for each peak time, stretch, frequency and glide along the last axis."""
    peak_ms, stretch, khz, glide = np.moveaxis(shapes, -1, 0)[..., None]
    return family(np.arange(count) - peak_ms, stretch.clip(*_STRETCHES), khz, glide)


@cache
def _dictionary(family: _Family, count: int) -> tuple[Floats, Complexes, Complexes]:
    """Return shapes on a grid, their conjugate waves at unit energy, and each pair's overlap."""
    shapes = np.array(list(product(range(10, count - 10, 3), *_GRIDS[family])), float)
    waves = _units(family, shapes, count).astype(np.complex64)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    return shapes, waves.conj(), waves @ waves.conj().T


def _guesses(family: _Family, target: Complexes) -> list[Floats]:
    """Return the grid's best shape, its best pair, and its best pair that lies well apart."""
    shapes, conjugates, overlaps = _dictionary(family, len(target))
    matches = conjugates @ target.astype(np.complex64)
    firsts = np.argsort(-np.abs(matches))[:_FIRST_CANDIDATES]
    shared = np.abs(overlaps[firsts]) ** 2
    left = np.abs(matches - matches[firsts, None] * overlaps[firsts]) ** 2
    gains = left / np.where(shared < _MOST_OVERLAP, 1 - shared, np.inf)
    energies = np.abs(matches[firsts, None]) ** 2 + gains
    are_apart = np.abs(shapes[:, 0] - shapes[firsts, :1]) >= _WELL_APART_MS
    best = sorted({int(energies.argmax()), int((energies * are_apart).argmax())})
    pairs = [divmod(index, len(shapes)) for index in best]
    return [shapes[firsts[:1]], *(shapes[[firsts[first], second]] for first, second in pairs)]


def _refined(family: _Family, shapes: Floats, target: Complexes) -> Fit:
    """Return the least-squares fit nearest to some shapes. Amplitudes are solved at each step."""

    def waves(flat: Floats) -> Complexes:
        units = _units(family, flat.reshape(*flat.shape[:-1], *shapes.shape), len(target))
        # The small ridge keeps two near twins from cancelling each other at huge amplitudes.
        overlaps = units.conj() @ units.mT * (1 + 0.002 * np.eye(len(shapes))) + 1e-9 * np.eye(
            len(shapes)
        )
        return np.asarray(np.linalg.solve(overlaps, units.conj() @ target[:, None]) * units)

    def residuals(flat: Floats) -> Floats:
        return np.asarray((waves(flat).sum(axis=-2) - target).view(float))

    def slopes(flat: Floats) -> Floats:
        nudged = residuals(flat + _NUDGE * np.eye(len(flat) + 1, len(flat), -1))
        return np.asarray((nudged[1:] - nudged[0]) / _NUDGE)

    # With full output, running out of steps is no warning; the fit says how good it is.
    found = leastsq(
        residuals,
        shapes.ravel(),
        Dfun=slopes,
        col_deriv=True,
        full_output=True,
        ftol=1e-2,
        maxfev=_MOST_STEPS,
    )[0]
    peaks_ms = found.reshape(shapes.shape)[:, 0]
    explained = 1 - np.sum(residuals(found) ** 2) / np.sum(np.abs(target) ** 2)
    return Fit(np.sort(peaks_ms), waves(found)[np.argsort(peaks_ms)], float(explained))
