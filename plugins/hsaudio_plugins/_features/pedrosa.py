"""The 250 features that Pedrosa (2013) takes from S1's peak to S2's.

Left open in the thesis: the CWT is Morlet magnitudes at 20 frequencies from 200 to 700 Hz. The
interval's interior lacks 20 ms at each end. The bispectrum has 16 equal triangles, up to a sum of 1
kHz. The Lyapunov exponent is in bits per sample, fitted from step 6 to 24.
"""

from itertools import pairwise

import numpy as np
import pywt
from scipy.signal import windows

from hsaudio.plugin import Floats
from hsaudio_plugins._features.cycles import RATE_HZ, Cycle, around, between
from hsaudio_plugins._features.families import (
    BISPECTRUM_NAMES,
    SINGULAR_NAMES,
    Family,
    bin_sums,
    bispectrum_features,
    named,
    ratio,
    singular_features,
)
from hsaudio_plugins._maths.envelopes import shannon_energy
from hsaudio_plugins._maths.nonlinear.complexity import divergence_bits, lyapunov_exponent
from hsaudio_plugins._maths.nonlinear.fractal import rescaled_range_dimension
from hsaudio_plugins._maths.time_frequency.mfcc import COEFFICIENTS, mfcc
from hsaudio_plugins._maths.time_frequency.morlet import morlet_cwt

_POINTS = ("s1", "after_s1", "quarter", "half", "three_quarters", "before_s2", "s2")
_SECTIONS = ("whole", "interior", "early", "mid", "late")
_SOUND_S = 0.04
_LEVELS = 5
_MURMUR_HZ = np.geomspace(200, 700, 20)
_TRIANGLE_S = 0.06
_DIMENSION_OFFSETS_S = np.linspace(-0.005, 0.005, 5)  # a moving average of 10 ms
_EMBEDDING_DIMENSION, _EMBEDDING_DELAY, _DIVERGENCE_STEPS = 10, 8, 24


def _points_s(cycle: Cycle) -> Floats:
    s1_s, s2_s = cycle.peaks
    quarters_s = np.linspace(s1_s, s2_s, 5)[1:-1]
    return np.array([s1_s, s1_s + _SOUND_S / 2, *quarters_s, s2_s - _SOUND_S / 2, s2_s])


def _sections(cycle: Cycle) -> list[Floats]:
    _, first_s, *_, last_s, _ = _points_s(cycle).tolist()
    spans = [cycle.peaks, (first_s, last_s), *pairwise(np.linspace(first_s, last_s, 4))]
    return [between(cycle.samples, *span) for span in spans]


def _shannon(cycle: Cycle) -> Floats:
    energies: Floats = shannon_energy(around(cycle.samples, _points_s(cycle), _SOUND_S))
    return np.asarray(energies.mean(axis=1))


def _murmur_image(cycle: Cycle, margin_s: float = 0) -> Floats:
    s1_s, s2_s = cycle.peaks
    samples = between(cycle.samples, s1_s - margin_s, s2_s + margin_s)
    return np.asarray(np.abs(morlet_cwt(samples.astype(np.float32), RATE_HZ, _MURMUR_HZ)))


def _cwt(cycle: Cycle) -> list[float]:
    triangle = windows.triang(round(_TRIANGLE_S * RATE_HZ) | 1)
    image = _murmur_image(cycle, (_SOUND_S + _TRIANGLE_S) / 2)
    envelope = np.convolve(image.mean(axis=0), triangle / triangle.sum(), "valid") / RATE_HZ
    edge = round(_SOUND_S * RATE_HZ)
    sounds = envelope[:edge].sum(), envelope[-edge:].sum()
    parts = bin_sums(envelope[edge:-edge], 6)
    pairs = bin_sums(parts, 3)
    return [*sounds, *parts, *pairs, ratio(min(sounds), min(pairs)), ratio(min(sounds), max(pairs))]


def _dwt(cycle: Cycle) -> list[float]:
    features = []
    for section in _sections(cycle):
        details = pywt.wavedec(section, "db1", level=_LEVELS)[:0:-1]
        # Halving at each level keeps the coefficients within ±1, as Shannon energy needs.
        scaled = [detail / 2 ** (level / 2) for level, detail in enumerate(details, 1)]
        energies = [shannon_energy(detail).mean() for detail in scaled]
        means = [detail.mean() for detail in scaled]
        features += [*means, *energies, ratio(min(energies), max(energies))]
    return features


def _fractal(cycle: Cycle) -> list[float]:
    centres_s = (_points_s(cycle)[:, None] + _DIMENSION_OFFSETS_S).ravel()
    frames = around(cycle.samples, centres_s, _SOUND_S).reshape(
        len(_POINTS), len(_DIMENSION_OFFSETS_S), -1
    )
    dimensions = rescaled_range_dimension(frames).mean(axis=1)
    sound, central = dimensions[[0, -1]].min(), dimensions[2:5]
    return [*dimensions, ratio(sound, central.min()), ratio(sound, central.max())]


def _lyapunov(cycle: Cycle) -> list[float]:
    return [
        lyapunov_exponent(
            divergence_bits([section], _EMBEDDING_DIMENSION, _EMBEDDING_DELAY, _DIVERGENCE_STEPS)
        )
        for section in _sections(cycle)[:2]
    ]


PEDROSA = (
    Family(named("shannon", _POINTS), _shannon),
    Family(
        named("cwt", ["s1", "s2", *named("part", 6), *named("pair", 3), "over_min", "over_max"]),
        _cwt,
    ),
    Family(named("dwt", _SECTIONS, [*named(("mean", "shannon"), _LEVELS), "min_over_max"]), _dwt),
    Family(SINGULAR_NAMES, lambda cycle: singular_features(_murmur_image(cycle))),
    Family(
        named("mfcc", _SECTIONS, COEFFICIENTS),
        lambda cycle: [mfcc(section, RATE_HZ) for section in _sections(cycle)],
    ),
    Family(BISPECTRUM_NAMES, lambda cycle: bispectrum_features(_sections(cycle)[0], 1000)),
    Family(named("vfd", [*_POINTS, "over_min", "over_max"]), _fractal),
    Family(named("lyapunov", _SECTIONS[:2]), _lyapunov),
)
