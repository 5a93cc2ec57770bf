"""The 207 features that Ahlström (2008) takes from S1's start to S2's end.

Left open in the thesis: wavelets run at 44.1 kHz, so that detail 6 is its band, and the state space
at 1.5 kHz. The Gaussian mixture takes 25 rounds from slices along the main axis, and lists the
heaviest component first. Recurrence has dimension 4, delay 3.3 ms and radius 0.2 standard
deviations.
"""

import numpy as np
import pywt

from hsaudio.dsp import resample
from hsaudio.plugin import Floats
from hsaudio_plugins._features.cycles import RATE_HZ, Cycle, around, between
from hsaudio_plugins._features.families import (
    BISPECTRUM_NAMES,
    SINGULAR_NAMES,
    Family,
    bin_means,
    bin_sums,
    bispectrum_features,
    named,
    ratio,
    singular_features,
)
from hsaudio_plugins._features.gaussian_mixture import fit_mixture
from hsaudio_plugins._maths.envelopes import shannon_energy, shannon_envelope
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed
from hsaudio_plugins._maths.nonlinear.fractal import variance_fractal_dimension
from hsaudio_plugins._maths.nonlinear.recurrence_plot import (
    RecurrenceMeasures,
    recurrence_measures,
    recurrence_plot,
)
from hsaudio_plugins._maths.time_frequency.morlet import s_transform

_ENVELOPE_POINTS = (
    *("before_s1", "s1", "after_s1"),
    *("quarter", "half", "three_quarters"),
    *("before_s2", "s2", "after_s2"),
)
_WAVELET_RATE_HZ = 44_100  # the thesis's, at which detail 6 is the band of murmurs
_LEVELS, _MURMUR_LEVEL, _TIME_BINS = 10, 6, 9
_IMAGE_RATE_HZ = 500
_IMAGE_HZ = np.arange(5.0, 150.1, 5)
_CELLS = 4
_STATE_RATE_HZ = 1500
_DIMENSION, _DELAY = 4, 5  # 3.3 ms
_COMPONENTS = 5
_RADIUS_SD = 0.2
_FRACTAL_WINDOW_S = 0.04
_SYSTOLIC_POINTS = 5


def _region(cycle: Cycle, rate_hz: int = RATE_HZ) -> Floats:
    return resample(between(cycle.samples, cycle.s1[0], cycle.s2[1]), RATE_HZ, rate_hz)


def _systolic_times_s(cycle: Cycle, count: int) -> Floats:
    return np.linspace(cycle.s1[1], cycle.s2[0], count + 2)[1:-1]


def _envelope(cycle: Cycle) -> Floats:
    (s1_start, s1_end), (s2_start, s2_end), (s1_s, s2_s) = cycle.s1, cycle.s2, cycle.peaks
    times_s = [s1_start, s1_s, s1_end, *_systolic_times_s(cycle, 3), s2_start, s2_s, s2_end]
    # Clipped, so that something louder beside the beat does not set the scale.
    envelope = shannon_envelope(cycle.samples.clip(-1, 1), RATE_HZ)
    return np.asarray(envelope[np.round(np.array(times_s) * RATE_HZ).astype(int)])


def _wavelets(cycle: Cycle) -> list[float]:
    bands = pywt.wavedec(_region(cycle, _WAVELET_RATE_HZ), "db2", level=_LEVELS)[::-1]
    norm = np.linalg.norm(np.concatenate(bands))
    entropies = [shannon_energy(band / norm).sum() for band in bands]
    return [*entropies, *bin_sums(np.abs(bands[_MURMUR_LEVEL - 1]), _TIME_BINS)]


def _image(cycle: Cycle) -> Floats:
    image = s_transform(_region(cycle, _IMAGE_RATE_HZ), _IMAGE_RATE_HZ, _IMAGE_HZ)
    cells = bin_means(bin_means(image, _CELLS).T, _CELLS)
    return np.concatenate([cells.ravel(), singular_features(image)])


def _states(samples: Floats) -> Floats:
    return embed(resample(samples, RATE_HZ, _STATE_RATE_HZ), _DIMENSION, _DELAY)


def _mixtures(cycle: Cycle) -> list[Floats]:
    features = []
    for samples in (_region(cycle), between(cycle.samples, cycle.s1[1], cycle.s2[0])):
        if mixture := fit_mixture(_states(samples), _COMPONENTS):
            features += [mixture.centres, np.linalg.eigvalsh(mixture.covariances)[:, ::-1]]
        else:
            features += [np.full((_COMPONENTS, _DIMENSION), np.nan)] * 2
    return features


def _fractal(cycle: Cycle) -> list[float]:
    s1_s, s2_s = cycle.peaks
    times_s = np.array([s1_s, *_systolic_times_s(cycle, _SYSTOLIC_POINTS), s2_s])
    dimensions = variance_fractal_dimension(around(cycle.samples, times_s, _FRACTAL_WINDOW_S))
    return [*dimensions, ratio(dimensions[[0, -1]].min(), dimensions[1:-1].min())]


def _recurrence(cycle: Cycle) -> RecurrenceMeasures:
    states = _states(_region(cycle))
    return recurrence_measures(recurrence_plot(states, _RADIUS_SD * float(states.std())))


AHLSTROM = (
    Family(named("envelope", _ENVELOPE_POINTS), _envelope),
    Family(
        [
            *named("entropy", [*named("detail", _LEVELS), "approximation"]),
            *named(f"detail_{_MURMUR_LEVEL}_bin", _TIME_BINS),
        ],
        _wavelets,
    ),
    Family([*named("s_transform_time", _CELLS, "band", _CELLS), *SINGULAR_NAMES], _image),
    Family(BISPECTRUM_NAMES, lambda cycle: bispectrum_features(_region(cycle), 300)),
    Family(
        named("mixture", ("whole", "systole"), ("centre", "variance"), _COMPONENTS, _DIMENSION),
        _mixtures,
    ),
    Family(named("vfd", ["s1", *named("systole", _SYSTOLIC_POINTS), "s2", "ratio"]), _fractal),
    Family(named("rqa", RecurrenceMeasures._fields), _recurrence),
)
