"""Checks the separator's heart against the sound itself, so that none is erased or invented."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from hsaudio.dsp import restore_repeating
from hsaudio.plugin import Floats
from hsaudio_plugins._networks.separator.network import HOP, RATE_HZ, SHORT, sound_of, spectra

Frames = NDArray[np.bool_]

FRAME_S = HOP / RATE_HZ

# Each band's first bin. The lowest holds only rumble, and the rest grow with pitch.
_FIRST_BINS = np.array([0, 1, 3, 4, 6, 8, 11, 15, 20, 26, 35])
_REACH_S = 1.0  # A heart is recognised this far from one of its sounds.
_PEAK_QUANTILE, _MAIN_BAND_SHARE = 0.88, 0.02
# Noise hides the heart if it lasts longer than a knock, is nearly as loud as the heart's peaks,
# and leaves them clear in too few of the bands in which they sound.
_LASTING_FRAMES, _LOUD, _CLEAR, _CLEAR_QUANTILE = 17, 0.7, 6, 0.5
_MARGIN_FRAMES, _FADE_FRAMES, _EVEN_FRAMES = 9, 5, 19
_LEAST_GENTLE_GAIN = 0.5
_NOISE_LEVEL = 0.7  # Against the heart's RMS.


class Guarded(NamedTuple):
    """The sound, and the frames in which no heart was recognised or noise hid it."""

    sound: Floats
    unrecognised: Frames
    hidden: Frames


def guarded(mixture: Floats, heart: Floats, sounds_s: Floats) -> Guarded:
    """Put back what repeats, and where the heart is in doubt use the mixture, turned down."""
    heart = restore_repeating(mixture, heart, RATE_HZ)
    whole, kept = (spectra(np.pad(x, (0, -len(x) % HOP)), SHORT) for x in (mixture, heart))
    times_s = (np.arange(len(whole)) + 0.5) * FRAME_S
    recognised = np.asarray((np.abs(times_s[:, None] - sounds_s) < _REACH_S).any(axis=1))
    heart_power = _band_power(kept)
    hidden = _hidden(heart_power, _band_power(whole - kept), recognised)
    clear = recognised & ~hidden
    if clear.all():
        return Guarded(heart, ~recognised, hidden)
    gains = _gentle_gains(_band_power(whole))
    # Beats that were put back stay whole, but one that was drawn in noise must not.
    fallback = np.where(hidden[:, None], gains * whole, kept + gains * (whole - kept))
    if clear.any():
        most = _NOISE_LEVEL**2 * heart_power[clear].sum(axis=1).mean()
        own = np.where(hidden[:, None], 0, kept)
        fallback = own + (fallback - own) * _even_gains(_band_power(fallback - own), most)
    shares = ndimage.uniform_filter1d(1.0 - clear, _FADE_FRAMES)[:, None]
    change = sound_of(shares * (fallback - kept), SHORT)[: len(heart)]
    return Guarded(heart + change, ~recognised, hidden)


def _band_power(spectrum: NDArray[np.inexact]) -> Floats:
    power = np.add.reduceat(spectrum.real**2 + spectrum.imag**2, _FIRST_BINS, axis=1)
    return np.asarray(power[:, 1:].astype(float) + 1e-30)


def _hidden(heart: Floats, removed: Floats, recognised: Frames) -> Frames:
    if not recognised.any():
        return recognised
    peaks = np.quantile(heart[recognised], _PEAK_QUANTILE, axis=0)
    # A median is at most twice the mean, so most blocks are spared the slow filter.
    if _smooth(removed, _LASTING_FRAMES + 2).sum(axis=1).max() < _LOUD * peaks.sum() / 3:
        return np.zeros_like(recognised)
    noise = ndimage.median_filter(_smooth(removed, 3), (_LASTING_FRAMES, 1), mode="nearest")
    clearances = (peaks / noise)[:, peaks >= _MAIN_BAND_SHARE * peaks.max()]
    hidden = np.quantile(clearances, _CLEAR_QUANTILE, axis=1) < _CLEAR
    hidden &= noise.sum(axis=1) > _LOUD * peaks.sum()
    return np.asarray(ndimage.maximum_filter1d(hidden, _MARGIN_FRAMES) & recognised)


def _gentle_gains(power: Floats) -> Floats:
    """Return a gain for each bin that lowers steady noise by up to 6 dB, and nothing else."""
    power = _smooth(power, 5)
    shares = np.clip(1 - 2 * np.quantile(power, 0.15, axis=0) / power, _LEAST_GENTLE_GAIN**2, 1)
    bands = np.searchsorted(_FIRST_BINS[2:], np.arange(SHORT // 2 + 1), "right")
    return np.asarray(np.sqrt(shares)[:, bands])


def _even_gains(power: Floats, most: float) -> Floats:
    """Return gains that hold the power under a limit, and change too slowly to shape a beat."""
    level = ndimage.maximum_filter1d(_smooth(power.sum(axis=1), _EVEN_FRAMES), _EVEN_FRAMES)
    return np.asarray(np.sqrt(np.minimum(most / _smooth(level, _EVEN_FRAMES), 1))[:, None])


def _smooth(values: Floats, frames: int) -> Floats:
    # A running sum, as in uniform_filter1d, would leave negative power in silence after a knock.
    return np.asarray(ndimage.convolve1d(values, np.ones(frames) / frames, axis=0, mode="nearest"))
