"""The two features, energy and a pseudo Wigner-Ville distribution, with their peaks evened out."""

import numpy as np
from scipy import ndimage

from hsaudio.dsp import resample
from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.envelopes import analytic_signal, centred_frames
from hsaudio_plugins._segmenters.sounds import heart_band

FRAME_RATE_HZ = 250
BANDS_HZ = np.geomspace(10, 100, 32)
_OVERSAMPLING = 4
_ENERGY_SD_S = 0.02
_LAG_SD_S = 0.012
_KERNEL_SD_S = 0.05
_KERNEL_SD_BANDS = 16
_WIGNER_FLOOR = 12  # at 1, the rumble in the lowest bands grows as tall as the heart sounds
_FRAMES_AT_ONCE = 1 << 14


def energy(recording: Recording) -> Floats:
    """Return the smoothed energy of each frame, scaled to a mean of 1."""
    rate_hz = FRAME_RATE_HZ * _OVERSAMPLING
    power = heart_band(recording, rate_hz) ** 2
    smoothed = ndimage.gaussian_filter1d(power, _ENERGY_SD_S * rate_hz)[::_OVERSAMPLING]
    return np.asarray(smoothed / (smoothed.mean() or 1))


def even_energy(energies: Floats) -> Floats:
    """Return the energy with its peaks evened out."""
    return even_peaks(energies, [_KERNEL_SD_S * FRAME_RATE_HZ])


def even_wigner(recording: Recording) -> Floats:
    """Return the distribution's modulus, a row per band, with its peaks evened out."""
    rate_hz = FRAME_RATE_HZ * _OVERSAMPLING
    band = heart_band(recording, rate_hz)
    sound = resample(band, rate_hz, FRAME_RATE_HZ, length=len(band[::_OVERSAMPLING]))
    moduli = np.abs(wigner_in_bands(sound))
    return even_peaks(moduli, [_KERNEL_SD_BANDS, _KERNEL_SD_S * FRAME_RATE_HZ], _WIGNER_FLOOR)


def wigner_in_bands(samples: Floats) -> Floats:
    """Return the distribution at `BANDS_HZ` alone, cheaply enough for a long recording."""
    reach = round(3 * _LAG_SD_S * FRAME_RATE_HZ)
    lags_s = np.arange(-reach, reach + 1) / FRAME_RATE_HZ
    waves = np.exp(-0.5 * (lags_s / _LAG_SD_S) ** 2 - 4j * np.pi * np.outer(BANDS_HZ, lags_s))
    frames = centred_frames(analytic_signal(samples), len(lags_s))
    pieces = (frames[at : at + _FRAMES_AT_ONCE] for at in range(0, len(frames), _FRAMES_AT_ONCE))
    return np.hstack(
        [np.float32((waves @ (each * each[:, ::-1].conj()).T).real) for each in pieces]
    )


def even_peaks(values: Floats, widths: list[float], floor: float = 1) -> Floats:
    """Divide non-negative values by the tallest Gaussian that any local maximum casts on them.

    The divisor is never below `floor` times the mean. So a lone peak above that becomes 1, and one
    beside a taller peak stays lower. `widths` holds the Gaussian's standard deviation per axis.
    """
    cast = np.where(values == ndimage.maximum_filter(values, 3), values, 0)
    for axis, width in enumerate(widths):
        source = np.moveaxis(cast, axis, 0)
        spread = source.copy(order="K")
        for shift in range(1, min(round(4 * width), len(source))):
            fallen = source * float(np.exp(-0.5 * (shift / width) ** 2))
            np.maximum(spread[shift:], fallen[:-shift], out=spread[shift:])
            np.maximum(spread[:-shift], fallen[shift:], out=spread[:-shift])
        cast = np.moveaxis(spread, 0, axis)
    return values / np.maximum(cast, floor * float(values.mean()) or 1.0)
