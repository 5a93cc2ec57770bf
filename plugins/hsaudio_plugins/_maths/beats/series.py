"""Series with a value per beat: pulse transit time, and any series' trend and breathing."""

import numpy as np
from scipy import signal

from hsaudio.dsp import band_pass, resample
from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.beats.waves import fit_waves
from hsaudio_plugins._maths.envelopes import finest_peaks

_PULSE_RATE_HZ = 500
_PULSE_TOP_HZ = 15
_LONGEST_CYCLE_S = 2
_SERIES_RATE_HZ = 4
_TREND_HZ = 0.02
_BREATHING_HZ, _STEP_HZ, _BREATHS_PER_BEAT = (0.08, 0.7), 0.002, 0.45
_PIECE_S, _FEWEST_BREATHS, _FEWEST_BREATHING_BEATS = 30, 2.5, 12
_CHANCE = 0.005
_FEWEST_BEATS = 5
_LEAST_SWING_MS = 0.5  # less is within the error of the timing


def nearest(index: int, count: int, total: int) -> slice:
    """Return the `count` beats around one of `total`, moved inwards at the ends."""
    first = max(min(index - count // 2, total - count), 0)
    return slice(first, first + count)


def pulse_transit_s(pulse: Recording, r_peaks_s: Floats) -> Floats:
    """Return the time from each R peak to the pulse's foot: the last minimum before its crest."""
    wave = resample(pulse.samples - np.median(pulse.samples), pulse.rate_hz, _PULSE_RATE_HZ)
    wave = band_pass(wave, _PULSE_RATE_HZ, high_hz=_PULSE_TOP_HZ, order=2)
    ends_s = np.minimum(np.append(r_peaks_s[1:], np.inf), r_peaks_s + _LONGEST_CYCLE_S)
    transits_s = np.full(len(r_peaks_s), np.nan)
    for index, (start_s, end_s) in enumerate(zip(r_peaks_s, ends_s, strict=True)):
        first = round(start_s * _PULSE_RATE_HZ)
        cycle = wave[first : round(end_s * _PULSE_RATE_HZ)]
        feet = signal.find_peaks(-cycle[: cycle.argmax() if cycle.size else 0])[0]
        # A ripple on the upstroke is no foot.
        feet = [at for at in feet if cycle[at] < cycle.min() + np.ptp(cycle) / 3]
        if feet:
            foot = feet[-1] - 1 + finest_peaks(-cycle[None, feet[-1] - 1 : feet[-1] + 2])[0]
            transits_s[index] = (first + foot) / _PULSE_RATE_HZ - start_s
    return transits_s


def trend(values: Floats, times_s: Floats) -> Floats:
    """Return what changes slower than 0.02 Hz, at each beat; NaN if there are too few values."""
    if np.isfinite(values).sum() < _FEWEST_BEATS:
        return np.full(len(values), np.nan)
    grid_s, even = _evenly(values, times_s)
    # Mirrored, since the filter's own padding would pin the trend to the first and last beat.
    margin = round(2 * _SERIES_RATE_HZ / _TREND_HZ)
    slow = band_pass(np.pad(even, margin, "reflect"), _SERIES_RATE_HZ, high_hz=_TREND_HZ, order=2)
    return np.interp(times_s, grid_s, slow[margin:-margin])


def breathing(values_ms: Floats, times_s: Floats) -> tuple[float, float]:
    """Return breaths per minute and the amplitude of their swing; NaN unless it beats chance.

    The rate of breathing wanders, so each half minute is fitted alone, and half must show it.
    """
    known = np.flatnonzero(np.isfinite(values_ms))
    pieces = np.array_split(known, max(round(np.ptp(times_s) / _PIECE_S), 1))
    found = [wave for each in pieces if (wave := _breath(values_ms[each], times_s[each]))]
    if 2 * len(found) < len(pieces):
        return np.nan, np.nan
    hertz, swing_ms = np.median(found, axis=0).tolist()
    return 60 * hertz, swing_ms


def _breath(values_ms: Floats, times_s: Floats) -> tuple[float, float] | None:
    if len(values_ms) < _FEWEST_BREATHING_BEATS:
        return None
    duration_s = float(np.ptp(times_s))
    low_hz = max(_BREATHING_HZ[0], _FEWEST_BREATHS / duration_s)
    high_hz = min(_BREATHING_HZ[1], _BREATHS_PER_BEAT / float(np.median(np.diff(times_s))))
    if (hertz := np.arange(low_hz, high_hz, _STEP_HZ)).size == 0:
        return None
    drift_ms = np.polynomial.Polynomial.fit(times_s, values_ms, 2)(times_s)
    swings_ms, chances = fit_waves(times_s, values_ms - drift_ms, hertz)
    best = chances.argmin()
    # What only wanders has slow waves too, but not in its steps from beat to beat.
    by_steps = fit_waves(times_s[1:], np.diff(values_ms), hertz).chances[best]
    tries = 1 + 2 * duration_s * (high_hz - low_hz)
    if max(tries * chances[best], by_steps) > _CHANCE or swings_ms[best] < _LEAST_SWING_MS:
        return None
    return hertz[best], swings_ms[best]


def _evenly(values: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(values)
    grid_s = np.arange(times_s[0], times_s[-1], 1 / _SERIES_RATE_HZ)
    return grid_s, np.interp(grid_s, times_s[known], values[known])
