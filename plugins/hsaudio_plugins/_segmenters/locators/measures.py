"""The thirteen locators. Each takes sound at `RATE_HZ` and gives a value every `HOP` samples."""

from collections.abc import Callable

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, special

from hsaudio.dsp import band_pass, resample, spectrogram
from hsaudio.plugin import Floats
from hsaudio_plugins._maths.envelopes import (
    centred_frames,
    homomorphic_envelope,
    shannon_energy,
    shannon_envelope,
    smooth,
    unit_peak,
)
from hsaudio_plugins._maths.nonlinear.delay_embedding import (
    cao_dimension,
    cao_ratios,
    first_minimum_delay,
)
from hsaudio_plugins._maths.nonlinear.fractal import variance_fractal_dimension
from hsaudio_plugins._maths.nonlinear.recurrence_times import recurrence_times

RATE_HZ = 2000
HOP = 10
_FRAMES_AT_ONCE = 1024
_SIMPLICITY_DIMENSION = 6
# The stretch on which T1's embedding is chosen, and what stands in if it shows none.
_EMBEDDING_S, _LONGEST_DELAY, _LARGEST_DIMENSION = 1, 12, 6
_RADIUS_SDS = 8


def power(samples: Floats) -> Floats:
    """The spectrogram's power from 20 to 300 Hz."""
    return _band_power(samples, np.arange(20.0, 301, 20), 0.03)


def wavelet_power(samples: Floats) -> Floats:
    """The power from 20 to 40 Hz in the db4 approximation that ends at 156 Hz."""
    coarse = _wavelet_parts(resample(samples, RATE_HZ, 2500), "db4", 3)[0]
    coarse = resample(coarse, 2500, RATE_HZ, length=len(samples))
    return _band_power(coarse, np.arange(20.0, 41, 5), 0.07)


def multiscale(samples: Floats) -> Floats:
    """The product of the first three sym5 approximations."""
    approximations = np.cumsum(_wavelet_parts(samples, "sym5", 3)[:3], axis=0)
    return smooth(np.abs(approximations.prod(axis=0)), RATE_HZ, 20)[::HOP]


def homomorphic(samples: Floats) -> Floats:
    """The running geometric mean of the magnitude."""
    return homomorphic_envelope(samples, RATE_HZ)[::HOP]


def shannon(samples: Floats) -> Floats:
    """The smoothed Shannon energy."""
    return shannon_envelope(samples, RATE_HZ)[::HOP]


def wavelet_shannon(samples: Floats) -> Floats:
    """The Shannon energy of the sixth db6 detail, which spans 16 to 31 Hz."""
    return shannon(_wavelet_parts(samples, "db6", 6)[1])


def shannon_homomorphic(samples: Floats) -> Floats:
    """The running geometric mean of the Shannon energy."""
    return homomorphic(shannon_energy(unit_peak(samples)))


def variance(samples: Floats) -> Floats:
    """The running variance."""
    return _sliding(lambda frames: frames.var(axis=1), samples, 0.02)


def kurtosis(samples: Floats) -> Floats:
    """The magnitude of the running fourth cumulant, which is zero for Gaussian noise."""

    def cumulant(frames: Floats) -> Floats:
        squares = (frames - frames.mean(axis=1, keepdims=True)) ** 2
        return np.asarray(np.abs((squares**2).mean(axis=1) - 3 * squares.mean(axis=1) ** 2))

    return _sliding(cumulant, samples, 0.02)


def entropy(samples: Floats) -> Floats:
    """The entropy of the amplitudes, in nats, from a Gaussian kernel density."""

    def of_density(frames: Floats) -> Floats:
        widths = 1.06 * frames.std(axis=1, keepdims=True) * frames.shape[1] ** -0.2 + 1e-12
        scaled = (frames / widths).astype(np.float32)
        kernels = np.exp(-0.5 * np.minimum(np.square(scaled[:, None] - scaled[..., None]), 50))
        densities = kernels.mean(axis=2) / (widths * np.sqrt(2 * np.pi))
        return np.asarray(-np.log(densities).mean(axis=1))

    return _sliding(of_density, samples, 0.02)


def fractal(samples: Floats) -> Floats:
    """The variance fractal dimension, inverted, since heart sounds are smoother than noise."""
    return np.nan_to_num(2 - _sliding(variance_fractal_dimension, samples, 0.08))


def simplicity(samples: Floats) -> Floats:
    """One over the number of directions that the embedded sound effectively uses."""

    def of_spectrum(frames: Floats) -> Floats:
        states = np.ascontiguousarray(sliding_window_view(frames, _SIMPLICITY_DIMENSION, axis=1))
        powers = np.maximum(np.linalg.eigvalsh(states.transpose(0, 2, 1) @ states), 1e-30)
        shares = powers / powers.sum(axis=1, keepdims=True)
        return np.asarray(np.exp(-special.entr(shares).sum(axis=1)))

    return _sliding(of_spectrum, samples, 0.03)


def t1(samples: Floats) -> Floats:
    """The recurrence time of the first kind, with a radius that follows the noise."""
    middle = [samples[len(samples) // 2 :][: _EMBEDDING_S * RATE_HZ]]
    delay = first_minimum_delay(middle, _LONGEST_DELAY) or _LONGEST_DELAY
    dimension = cao_dimension(cao_ratios(middle, delay, _LARGEST_DIMENSION)) or _LARGEST_DIMENSION
    noise = ndimage.uniform_filter1d(band_pass(samples, RATE_HZ, 300) ** 2, RATE_HZ // 2)
    radius = _RADIUS_SDS * np.sqrt(dimension * np.maximum(noise, 0))
    window = round(0.07 * RATE_HZ)
    return recurrence_times(samples, radius, dimension=dimension, delay=delay, window=window)[::HOP]


def _sliding(measure: Callable[[Floats], Floats], samples: Floats, window_s: float) -> Floats:
    frames = centred_frames(samples, round(window_s * RATE_HZ), HOP)
    pieces = np.array_split(frames, len(frames) // _FRAMES_AT_ONCE + 1)
    return np.concatenate([measure(piece) for piece in pieces])


def _band_power(samples: Floats, frequencies_hz: Floats, window_s: float) -> Floats:
    times_s = np.arange(0, len(samples), HOP) / RATE_HZ
    amplitudes = spectrogram(samples, RATE_HZ, times_s, frequencies_hz, window_s)
    return np.asarray((amplitudes**2).sum(axis=0), float)


def _wavelet_parts(samples: Floats, wavelet: str, depth: int) -> list[Floats]:
    """Return the approximation, then the details from coarse to fine, which add up to the sound."""
    return list(pywt.mra(samples, wavelet, depth, transform="dwt", mode="symmetric"))
