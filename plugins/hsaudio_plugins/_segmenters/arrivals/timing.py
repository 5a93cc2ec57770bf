"""The timing map: evidence for each pair of systole and period, before any beat is known.

A map has a row for each of `SYSTOLES_S` and a column for each of `PERIODS_S`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from scipy import fft, ndimage

from hsaudio.plugin import Floats, Job, NothingToMeasureError
from hsaudio_plugins._segmenters.arrivals.features import FRAME_RATE_HZ, even_peaks, even_wigner
from hsaudio_plugins._segmenters.sounds import SYSTOLE_LIMITS_S

Remedy = Literal["least-peak", "inhibition"]

_FRAMES_PER_STEP = 2
STEP_S = _FRAMES_PER_STEP / FRAME_RATE_HZ
_SYSTOLES = np.arange(round(SYSTOLE_LIMITS_S[0] / STEP_S), round(SYSTOLE_LIMITS_S[1] / STEP_S) + 1)
_PERIODS = np.arange(round(0.24 / STEP_S), round(1.774 / STEP_S) + 1)
SYSTOLES_S, PERIODS_S = _SYSTOLES * STEP_S, _PERIODS * STEP_S
_S, _C = np.meshgrid(_SYSTOLES, _PERIODS, indexing="ij")
PLAUSIBLE = (_C > 1.8 * _S) & (_C < 4.5 * _S)

LONGEST_S = {"systole": 0.75, "diastole": 1.5, "period": 2.25}

_SMOOTHING_SD_S = 0.012
_KERNEL_SDS_S = (0.2, 0.4)
_KEPT_SPANS_S = (0.25, 0.35)
_SITE_FLOOR = 0.05
_INHIBITION_NORM, _INHIBITION_GAIN = 4, 3
_UNIFORM_SHARE = 0.04


@dataclass(frozen=True, eq=False)
class Timing:
    """A map as measured, the same without its aliases, and how many recordings went into it."""

    measured: Floats
    cleaned: Floats
    sites: int

    @property
    def peak_s(self) -> tuple[float, float]:
        """The likeliest systole and period."""
        row, column = np.unravel_index(self.cleaned.argmax(), self.cleaned.shape)
        return float(SYSTOLES_S[row]), float(PERIODS_S[column])

    def log_density(self, interval: str, lengths_s: Floats) -> Floats:
        """Return the log density of "systole", "diastole" or "period", with a uniform part."""
        steps = {"systole": _S, "diastole": _C - _S, "period": _C}[interval][PLAUSIBLE]
        masses = np.bincount(steps, self.cleaned[PLAUSIBLE], steps.max() + 2)
        own = np.interp(lengths_s / STEP_S, np.arange(len(masses)), masses)
        own *= (1 - _UNIFORM_SHARE) / (masses.sum() * STEP_S)
        return np.asarray(np.log(own + _UNIFORM_SHARE / LONGEST_S[interval]))


def find_timing(wigner: Floats, other_sites: Sequence[Job], remedy: Remedy) -> Timing:
    """Return the timing from one recording's feature and from any other chest sites."""
    maps = [filtration(wigner)]
    for site in other_sites:
        try:
            maps.append(filtration(even_wigner(site.recording)))
        except NothingToMeasureError:
            continue
    # Noise lifts the whole map, which would blur the intervals that are read from it.
    maps = [np.maximum(each - np.median(each[PLAUSIBLE]), 0) for each in maps]
    maps = [each / each[PLAUSIBLE].max() for each in maps if each[PLAUSIBLE].max() > 0]
    if not maps:
        raise NothingToMeasureError("no sound repeats within the span of a beat")
    # The floor keeps one poor site from vetoing the others.
    measured = np.maximum(np.prod(np.add(maps, _SITE_FLOOR), axis=0) - _SITE_FLOOR ** len(maps), 0)
    measured = measured / measured[PLAUSIBLE].max()
    cleaned = least_peak(measured) if remedy == "least-peak" else inhibit(measured)
    return Timing(measured, cleaned if cleaned.any() else measured * PLAUSIBLE, len(maps))


def filtration(features: Floats) -> Floats:
    """Return the mean product of four taps, which land on S1, S2 and the next S1 and S2."""
    count = features.shape[1] // _FRAMES_PER_STEP
    steps = features[:, : count * _FRAMES_PER_STEP].reshape(len(features), count, -1).mean(axis=2)
    size = fft.next_fast_len(count + _PERIODS[-1], real=True)
    sums = np.zeros(_S.shape)
    for row, systole in enumerate(_SYSTOLES[count > _SYSTOLES]):
        # With the systole fixed, the sum is the autocorrelation of a product of two taps.
        spectra = fft.rfft(steps[:, :-systole] * steps[:, systole:], size)
        sums[row] = fft.irfft((spectra.real**2 + spectra.imag**2).sum(axis=0), size)[_PERIODS]
    terms = count - _S - _C
    # A mean of few terms would stand out by chance.
    return np.asarray(np.maximum(sums, 0) * (terms > 0) / np.maximum(terms, count / 2 + 1))


def least_peak(measured: Floats) -> Floats:
    """Keep a box around the tall peak of least systole and period, as aliases lie beyond it."""
    smoothed = ndimage.gaussian_filter(measured, _SMOOTHING_SD_S / STEP_S)
    is_peak = (smoothed == ndimage.maximum_filter(smoothed, 3)) & ndimage.binary_erosion(PLAUSIBLE)
    evened = even_peaks(smoothed * PLAUSIBLE, [width_s / STEP_S for width_s in _KERNEL_SDS_S])
    is_peak &= evened >= min(1, evened[is_peak].max(initial=0))
    costs = np.where(is_peak, 2 * _S + _C, np.inf) if is_peak.any() else -smoothed * PLAUSIBLE
    kept = PLAUSIBLE.copy()
    for steps, span_s in zip((_S, _C), _KEPT_SPANS_S, strict=True):
        kept &= np.abs(steps - steps.flat[costs.argmin()]) * STEP_S <= span_s / 2
    return np.asarray(measured * kept)


def inhibit(measured: Floats) -> Floats:
    """Let each cell of a map with a peak of 1 suppress the cells where its aliases fall."""
    measured = measured * PLAUSIBLE
    possible = 2 * _S <= _C + 2
    powers = np.where(possible, 0, measured) ** _INHIBITION_NORM
    for periods, systoles, reflected, sign in product(range(4), (0, 1), (0, 1), (-1, 0, 1)):
        alias_s, alias_c = sign * _S + reflected * _C, systoles * _S + periods * _C
        cast = possible & np.isin(alias_s, _SYSTOLES) & np.isin(alias_c, _PERIODS)
        # Smoothing would turn an alias that lies beside its source against it.
        cast &= np.abs(alias_s - _S) + np.abs(alias_c - _C) > 4 * _SMOOTHING_SD_S / STEP_S
        cells = alias_s[cast] - _SYSTOLES[0], alias_c[cast] - _PERIODS[0]
        np.add.at(powers, cells, measured[cast] ** _INHIBITION_NORM)
    inhibition = ndimage.gaussian_filter(powers ** (1 / _INHIBITION_NORM), _SMOOTHING_SD_S / STEP_S)
    return np.asarray(np.maximum(measured - (_INHIBITION_GAIN * inhibition) ** 2, 0))
