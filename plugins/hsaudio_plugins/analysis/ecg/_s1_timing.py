"""The two ways of Ahlström (2008) to time S1 after each R peak, finer than a millisecond."""

import numpy as np
from scipy import ndimage, signal

from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.beats.alignment import align, cut
from hsaudio_plugins._maths.beats.series import nearest
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import wavelet_denoise
from hsaudio_plugins._maths.envelopes import finest_peaks, hilbert_envelope, smooth
from hsaudio_plugins._segmenters.sounds import Indices, heart_band
from hsaudio_plugins.analysis._tables import spread

_RATE_HZ = 2000
_LONGEST_CUT_S, _CUT_SHARE = 0.25, 0.35
_REACH = round(0.03 * _RATE_HZ)
_TEMPLATE_BEATS = 50
_COARSE_REACH, _FINE_REACH = round(0.025 * _RATE_HZ), round(0.002 * _RATE_HZ)
_NEIGHBOURHOOD_S = 5
_OUTLIER_SDS = 3
_LEAST_SD_S = 0.002
_S1_TOP_HZ, _S1_SAMPLES = 200, round(0.04 * _RATE_HZ)
_LEAST_RISE_SDS, _LEAST_QUANTILE = 6, 0.75


def s1_delays_s(recording: Recording, r_peaks_s: Floats) -> tuple[Floats, Floats]:
    """Return the time from each R peak to S1: by ensemble averaging, and by multiresolution.

    A delay is NaN where the sound is missing or silent, if it is not positive, or if it strays
    from its neighbours. All are NaN unless a sound keeps time with the R peaks.
    """
    sound = heart_band(recording, _RATE_HZ, _RATE_HZ)
    samples = wavelet_denoise(sound, "db6", 4)
    cycle_s = float(np.median(np.diff(r_peaks_s)))
    # At fast rates, the full length would take in S2.
    length = round(min(_LONGEST_CUT_S, _CUT_SHARE * cycle_s) * _RATE_HZ)
    starts = np.round(r_peaks_s * _RATE_HZ).astype(np.intp)
    usable = (starts + length <= len(samples)) & (
        np.ptp(cut(samples, starts, length), axis=1) > 1e-4
    )
    delays_s = np.full((2, len(starts)), np.nan)
    if usable.any() and _keeps_time(sound, starts[usable], length):
        for row_s, find in zip(delays_s, (_by_ensemble, _by_multiresolution), strict=True):
            found_s = find(samples, starts[usable], length) / _RATE_HZ - r_peaks_s[usable]
            row_s[usable] = without_strays(found_s, r_peaks_s[usable])
    delays_s[delays_s <= 0] = np.nan
    return delays_s[0], delays_s[1]


def without_strays(delays_s: Floats, times_s: Floats) -> Floats:
    """Return the delays, with NaN for those over 3 SD from the median of the 5 s around them.

    The SD is the spread of all such distances, as the few beats of one window would give a poor
    one, and a plain SD would grow with the strays.
    """
    bounds = np.searchsorted(times_s, times_s[:, None] + np.array([-0.5, 0.5]) * _NEIGHBOURHOOD_S)
    strays_s = delays_s - [np.median(delays_s[low:high]) for low, high in bounds]
    limit_s = _OUTLIER_SDS * max(float(spread(strays_s)), _LEAST_SD_S)
    return np.where(np.abs(strays_s) > limit_s, np.nan, delays_s)


def _keeps_time(sound: Floats, starts: Indices, length: int) -> bool:
    """Return whether, at some delay, the median beat is louder than chance would have it."""
    powers = ndimage.uniform_filter1d(smooth(sound, _RATE_HZ, _S1_TOP_HZ) ** 2, _S1_SAMPLES)
    # The cube root makes the power of noise nearly normal.
    levels = np.cbrt(powers)
    usual = levels[starts[0] : starts[-1] + length : _S1_SAMPLES // 4]
    loudest = np.median(cut(levels, starts, length), axis=0).max()
    by_chance = np.median(usual) + _LEAST_RISE_SDS * spread(usual) / np.sqrt(len(starts))
    return bool(loudest > max(by_chance, np.quantile(usual, _LEAST_QUANTILE)))


def _by_ensemble(samples: Floats, starts: Indices, length: int) -> Floats:
    """Return where the loudest point of a template lies, once it best matches each beat."""
    aligned = align(samples, starts, length, _REACH)
    cuts = cut(samples, aligned, length)
    wide = cut(samples, starts - _REACH, length + 2 * _REACH)
    matches = []
    for index, beat in enumerate(wide):
        template = cuts[nearest(index, _TEMPLATE_BEATS, len(cuts))].mean(axis=0)
        matches.append(np.correlate(beat, template))
    loudest = hilbert_envelope(cuts.mean(axis=0)).argmax()
    return np.asarray(starts - _REACH + finest_peaks(np.array(matches)) + loudest)


def _by_multiresolution(samples: Floats, starts: Indices, length: int) -> Floats:
    """Return the first of the three tallest crests near each envelope peak, at a finer scale."""
    loudest = starts + cut(hilbert_envelope(samples), starts, length).argmax(axis=1)
    crests = loudest.copy()
    coarse = cut(smooth(samples, _RATE_HZ, 200), loudest - _COARSE_REACH, 2 * _COARSE_REACH + 1)
    for index, row in enumerate(coarse):
        peaks = signal.find_peaks(row, height=0.3 * row.max())[0]
        if peaks.size:
            crests[index] += peaks[np.argsort(row[peaks])[-3:]].min() - _COARSE_REACH
    fine = cut(smooth(samples, _RATE_HZ, 400), crests - _FINE_REACH, 2 * _FINE_REACH + 1)
    return np.asarray(crests - _FINE_REACH + finest_peaks(fine))
