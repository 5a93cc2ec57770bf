"""The envelope, its peaks, and the lags at which it repeats."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.time_frequency.morlet import morlet_rows
from hsaudio_plugins._segmenters.sounds import SYSTOLE_LIMITS_S, Flags, heart_band

_SOUND_RATE_HZ = 1000
_DECIMATION = 3
RATE_HZ = _SOUND_RATE_HZ / _DECIMATION
_SCALES_HZ = np.geomspace(15, 150, 11)
_TRIANGLE = signal.windows.triang(round(0.06 * _SOUND_RATE_HZ) + 1)
_BLOCK = round(1.5 * RATE_HZ)
_PEAK_SPACING = round(0.08 * RATE_HZ)
_ACF_PROMINENCE = 1 / 8
_TALL = 0.1


@dataclass(frozen=True, eq=False)
class Peaks:
    """An envelope's peaks. `heights` are shares of a loud sound's; `noisy` ones lie in noise."""

    times_s: Floats
    heights: Floats
    noisy: Flags

    @property
    def tall(self) -> "Peaks":
        """Those that the timing is taken from."""
        kept = (self.heights > _TALL) & ~self.noisy
        return Peaks(self.times_s[kept], self.heights[kept], self.noisy[kept])


def morlet_envelope(recording: Recording) -> Floats:
    """Return a curve at `RATE_HZ` with one peak for each heart sound."""
    samples = heart_band(recording, _SOUND_RATE_HZ).astype(np.float32)
    total = np.zeros(len(samples))
    for row in morlet_rows(samples, _SOUND_RATE_HZ, _SCALES_HZ):
        total += np.abs(row)
    smoothed = ndimage.convolve1d(total, _TRIANGLE)[::_DECIMATION]
    return np.asarray(((smoothed - smoothed.min()) / (smoothed.std() or 1)) ** 2)


def noisy_blocks(envelope: Floats) -> Flags:
    """Return for each block of 1.5 s whether it is far louder than the others."""
    means = np.array([block.mean() for block in _blocks(envelope)])
    return np.asarray(means > envelope.mean() + means.std() + 1e-9)


def find_peaks(envelope: Floats, noisy: Flags) -> Peaks:
    """Return every peak, however faint."""
    frames = signal.find_peaks(envelope, distance=_PEAK_SPACING)[0]
    tops = np.array([block.max() for block in _blocks(envelope)])[~noisy]
    loud = np.median(tops[tops >= 0.01 * tops.max()]) or 1
    return Peaks(frames / RATE_HZ, envelope[frames] / loud, noisy[frames // _BLOCK])


def repeating_lags_s(envelope: Floats, noisy: Flags) -> Floats:
    """Return the lags, rising, at which the quiet blocks' summed autocorrelation has a peak."""
    blocks = np.pad(envelope, (0, -len(envelope) % _BLOCK)).reshape(-1, _BLOCK)[~noisy]
    summed = fft.irfft((np.abs(fft.rfft(blocks, 2 * _BLOCK)) ** 2).sum(axis=0))[:_BLOCK]
    lags_s = np.arange(_BLOCK) / RATE_HZ
    height = np.ptp(summed[lags_s >= SYSTOLE_LIMITS_S[0]])
    lags_s = lags_s[signal.find_peaks(summed, prominence=_ACF_PROMINENCE * height)[0]]
    return np.asarray(lags_s[lags_s >= SYSTOLE_LIMITS_S[0]])


def _blocks(envelope: Floats) -> list[Floats]:
    return np.split(envelope, range(_BLOCK, len(envelope), _BLOCK))
