"""Fits a short sound with one or two chirplets: gliding tones under Gaussian envelopes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import leastsq

from hsaudio.plugin import Floats

Complexes = NDArray[np.complexfloating]

# A chirplet's six parameters are its centre, the log of its width, its angular frequency there,
# the glide of that, and its complex amplitude. Times are in milliseconds.
_PARAMETERS = 6
_WIDTH_MS = 8.0
_LOG_WIDTHS = np.log(2), np.log(30)
_FIRST_GUESSES_MS = (-55, -35, -18, 18, 35, 55)
_MOST_STEPS = 40


class Fit(NamedTuple):
    """The chirplets in order of time, as analytic signals, and the share of energy they explain."""

    centres_ms: Floats
    waves: Complexes
    explained: float


def fit_one_and_two(analytic: Complexes, times_ms: Floats) -> tuple[Fit, Fit]:
    """Return the best single chirplet and the best pair that least squares finds."""
    scale = np.abs(analytic).max()
    target = analytic / scale
    peak_ms = float(times_ms[np.abs(target).argmax()])
    pairs = [
        _refined(target, times_ms, [peak_ms, peak_ms + offset_ms])
        for offset_ms in _FIRST_GUESSES_MS
        if times_ms[0] < peak_ms + offset_ms < times_ms[-1]
    ]
    one, two = _refined(target, times_ms, [peak_ms]), max(pairs, key=lambda fit: fit.explained)
    return one._replace(waves=scale * one.waves), two._replace(waves=scale * two.waves)


def _refined(target: Complexes, times_ms: Floats, centres_ms: list[float]) -> Fit:
    def residuals(parameters: Floats) -> Floats:
        return (_waves(parameters, times_ms).sum(axis=0) - target).view(float)

    def slopes(parameters: Floats) -> Floats:
        return _slopes(parameters, times_ms).view(float)

    guess = np.concatenate([_guess(target, times_ms, centre_ms) for centre_ms in centres_ms])
    # With full output, running out of steps is no warning; the fit says how good it is.
    found = leastsq(
        residuals,
        guess,
        Dfun=slopes,
        col_deriv=True,
        full_output=True,
        ftol=1e-3,
        maxfev=_MOST_STEPS,
    )[0]
    order = np.argsort(found[::_PARAMETERS])
    explained = 1 - np.sum(residuals(found) ** 2) / np.sum(np.abs(target) ** 2)
    return Fit(found[::_PARAMETERS][order], _waves(found, times_ms)[order], float(explained))


def _guess(target: Complexes, times_ms: Floats, centre_ms: float) -> Floats:
    """Return the steady chirplet that is most like the sound around a time."""
    window = np.exp(-0.5 * ((times_ms - centre_ms) / _WIDTH_MS) ** 2)
    turn = np.angle(np.vdot((window * target)[:-1], (window * target)[1:]))
    frequency = turn / (times_ms[1] - times_ms[0])
    wave = window * np.exp(1j * frequency * (times_ms - centre_ms))
    amplitude = np.vdot(wave, target) / (window @ window)
    return np.array([centre_ms, np.log(_WIDTH_MS), frequency, 0, amplitude.real, amplitude.imag])


def _shapes(parameters: Floats, times_ms: Floats) -> tuple[Floats, Floats, Complexes, Complexes]:
    """Return each chirplet's time from its centre, inverse variance, unit wave and amplitude."""
    centre, log_width, frequency, glide, real, imaginary = parameters.reshape(-1, _PARAMETERS).T[
        ..., None
    ]
    offsets = times_ms - centre
    sharpness = np.exp(-2 * log_width.clip(*_LOG_WIDTHS))
    unit = np.exp(offsets * (1j * frequency + offsets * (1j * glide - sharpness / 2)))
    return offsets, sharpness, unit, real + 1j * imaginary


def _waves(parameters: Floats, times_ms: Floats) -> Complexes:
    *_, unit, amplitude = _shapes(parameters, times_ms)
    return amplitude * unit


def _slopes(parameters: Floats, times_ms: Floats) -> Complexes:
    """Return how the sum of the chirplets moves with each parameter."""
    offsets, sharpness, unit, amplitude = _shapes(parameters, times_ms)
    _, log_width, frequency, glide, *_ = parameters.reshape(-1, _PARAMETERS).T[..., None]
    wave = amplitude * unit
    is_free = log_width == log_width.clip(*_LOG_WIDTHS)
    slopes = [
        wave * (offsets * (sharpness - 2j * glide) - 1j * frequency),
        wave * offsets**2 * (sharpness * is_free),
        1j * wave * offsets,
        1j * wave * offsets**2,
        unit,
        1j * unit,
    ]
    return np.stack(slopes, axis=1).reshape(len(parameters), -1)
