"""Bentley's two sets. With no ECG, they are aligned on S1 and lack his two ECG intervals.

Left open in the thesis: the R peak lies 286 ms into the frame or, without an ECG, S1's peak 336 ms.
The DWT is four-tap Daubechies, periodic, in seven levels, and gives magnitudes, since signs cancel
between beats. The mean over beats replaces one picked by eye.
"""

import numpy as np
import pywt

from hsaudio.dsp import resample
from hsaudio.plugin import Floats
from hsaudio_plugins._features.cycles import RATE_HZ, Cycle, between
from hsaudio_plugins._features.families import Family, named
from hsaudio_plugins._maths.time_frequency import morphology

_LEAD_S = 0.05
_UNHEARD = morphology.Sound(np.nan, np.nan, np.nan)
_S1_IN_FRAME_S = 0.336  # which centres an ordinary systole
_R_PEAK_IN_FRAME_S = 0.286  # which puts an ordinary S1 in that same place
_UNTAPERED = 384
_LEVELS = 7


def _cut(cycle: Cycle, start_s: float, end_s: float) -> Floats:
    return resample(between(cycle.samples, start_s, end_s), RATE_HZ, morphology.RATE_HZ)


def _morphology(cycle: Cycle) -> list[float]:
    start_s = cycle.s1[0] - _LEAD_S
    end_s = max(cycle.end_s - _LEAD_S, cycle.s2[1])
    s1_s, s2_s = ((first - start_s, last - start_s) for first, last in (cycle.s1, cycle.s2))
    shape = morphology.beat_morphology(_cut(cycle, start_s, end_s), s1_s, s2_s)
    s1, s2 = shape.s1 or _UNHEARD, shape.s2 or _UNHEARD
    return [
        bool(shape.s1) + bool(shape.s2),
        len(shape.extras_s),
        *(s1.peak_hz, s2.peak_hz, s1.top_hz, s2.top_hz),
        1000 * (s2.peak_s - s1.peak_s),
        1000 * (start_s + s1.peak_s - cycle.r_peak_s),
        1000 * (start_s + s2.peak_s - cycle.t_wave_s),
    ]


def _wavelets(cycle: Cycle) -> Floats:
    """Return magnitudes: signs differ from beat to beat, so their mean would say nothing."""
    start_s = cycle.r_peak_s - _R_PEAK_IN_FRAME_S
    if np.isnan(start_s):
        start_s = cycle.peaks[0] - _S1_IN_FRAME_S
    frame = _cut(cycle, start_s, start_s + morphology.CYCLE / morphology.RATE_HZ)
    tapered = morphology.tapered_cycle(frame, _UNTAPERED)
    return np.asarray(
        np.abs(np.concatenate(pywt.wavedec(tapered, "db2", "periodization", _LEVELS)))
    )


_SHAPE_NAMES = (
    *("main_sounds", "extra_sounds"),
    *("s1_peak_hz", "s2_peak_hz", "s1_top_hz", "s2_top_hz", "s1_s2_ms"),
)
_WAVELET_NAMES = named("approximation", morphology.CYCLE >> _LEVELS) + [
    name
    for level in range(_LEVELS, 0, -1)
    for name in named(f"detail_{level}", morphology.CYCLE >> level)
]

BENTLEY_MORPHOLOGY = (Family(_SHAPE_NAMES, _morphology, ("r_s1_ms", "t_s2_ms")),)
BENTLEY_DWT = (Family(_WAVELET_NAMES, _wavelets),)
