"""The landmarks of an ECG: R peaks of either polarity, and T waves."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from hsaudio.dsp import band_pass, resample
from hsaudio.plugin import Floats, NothingToMeasureError, Recording
from hsaudio_plugins._maths.envelopes import centred_frames, finest_peaks

_RATE_HZ = 500
_QRS = round(0.1 * _RATE_HZ)
_REFRACTORY = round(0.24 * _RATE_HZ)
_LONGEST_CYCLE = 2 * _RATE_HZ
# A complex's strength against its neighbours', and against the quiet between them.
_LEAST_SHARE = 0.45
_LEAST_CONTRAST = 3.5
_TALL_SHARE = 0.5


def r_peaks_s(ecg: Recording, at_least: int = 2) -> Floats:
    """Return the time of each R peak, finer than a sample. Too few is nothing to measure."""
    lead = _lead(ecg)
    complexes = _find_complexes(lead)
    if len(complexes) < at_least:
        raise NothingToMeasureError(
            f"needs {at_least} R peaks in the ECG, but found {len(complexes)}"
        )
    cuts = centred_frames(band_pass(lead, _RATE_HZ, 3, 45, order=2), _QRS + 1)[complexes]
    cuts = _polarity(np.median(cuts, axis=0)) * cuts
    return np.maximum(complexes - _QRS // 2 + finest_peaks(cuts), 0) / _RATE_HZ


def r_to_t_s(ecg: Recording, peaks_s: Floats) -> float:
    """Return the time from R peak to the top of the T wave, in the median of two or more beats."""
    cycle_s = min(float(np.median(np.diff(peaks_s))), _LONGEST_CYCLE / _RATE_HZ)
    # Repolarisation scales with the root of the cycle (Bazett).
    delays = np.arange(*np.round(np.array([0.17, 0.36]) * np.sqrt(cycle_s) * _RATE_HZ), dtype=int)
    waves = band_pass(_lead(ecg), _RATE_HZ, 1, 15, order=2)
    starts = np.round(peaks_s * _RATE_HZ).astype(int)
    typical = np.median(waves.take(starts[:, None] + delays, mode="clip"), axis=0)
    bulge = typical - np.linspace(typical[0], typical[-1], len(typical))
    return float(delays[np.abs(bulge).argmax()] / _RATE_HZ)


def _polarity(typical: Floats) -> float:
    """Return the sign of a complex's first tall wave, since its S may be deeper than R is high."""
    sizes = np.abs(typical)
    return float(np.sign(typical[np.argmax(sizes >= _TALL_SHARE * sizes.max())]))


def _lead(ecg: Recording) -> Floats:
    return resample(ecg.samples - np.median(ecg.samples), ecg.rate_hz, _RATE_HZ)


def _find_complexes(lead: Floats) -> NDArray[np.intp]:
    power = band_pass(lead, _RATE_HZ, 10, 24, order=2) ** 2
    strength = np.sqrt(ndimage.gaussian_filter1d(power, _QRS / 4))
    peaks: NDArray[np.intp] = signal.find_peaks(strength, distance=_REFRACTORY)[0]
    if not peaks.size:
        return peaks
    # The median keeps a jolt of the electrodes from hiding the beats around it.
    tallest = ndimage.maximum_filter1d(strength, _LONGEST_CYCLE)[:: _RATE_HZ // 2]
    usual = ndimage.median_filter(tallest, 21, mode="mirror")[peaks // (_RATE_HZ // 2)]
    least = np.maximum(_LEAST_SHARE * usual, 0.01 * strength.max())
    peaks = peaks[np.flatnonzero(strength[peaks] > least)]
    if peaks.size and np.median(strength[peaks]) < _LEAST_CONTRAST * np.percentile(strength, 20):
        return peaks[:0]
    return peaks
