import numpy as np
import pytest

from hsaudio_plugins._segmenters.locators import measures
from hsaudio_plugins._segmenters.locators.labelling import label
from hsaudio_plugins._segmenters.locators.traces import TRACE_RATE_HZ, Trace

NOISE = np.random.default_rng(0).standard_normal(8000)
SINE = np.sin(2 * np.pi * 100 * np.arange(8000) / measures.RATE_HZ)


@pytest.mark.parametrize(
    ("measure", "samples", "expected", "tolerance"),
    [
        (measures.variance, SINE, 1 / 2, 1e-6),
        (measures.kurtosis, SINE, 3 / 8, 1e-6),
        (measures.entropy, 3 * NOISE, np.log(3 * np.sqrt(2 * np.pi * np.e)), 0.1),
        (measures.fractal, NOISE, 0, 0.05),
        (measures.simplicity, NOISE, 1 / 6, 0.02),
        (measures.simplicity, np.ones(8000), 1, 1e-6),
    ],
)
def test_a_measure_has_its_known_value(measure, samples, expected, tolerance):
    assert np.median(measure(samples)) == pytest.approx(expected, abs=tolerance)


def trace_of(peaks):
    times_s = np.arange(0, 8, 1 / TRACE_RATE_HZ)
    return Trace(sum(height * (abs(times_s - at_s) < 0.018) for at_s, height in peaks), 0.5)


BEATS = [(0.2 + 0.8 * beat + after_s, 1.0) for beat in range(9) for after_s in (0, 0.3)]


@pytest.mark.parametrize(
    "peaks",
    [
        BEATS,
        [*BEATS[:5], (BEATS[5][0], 0.3), *BEATS[6:]],
        [*BEATS, (2.35, 1.0)],
        [*BEATS[1:], (0.175, 1.0), (0.225, 1.0)],
    ],
    ids=["plain", "one below the threshold", "a stray peak", "one split"],
)
def test_short_steady_intervals_are_systoles(peaks):
    found = label(trace_of(peaks))
    assert found.times_s == pytest.approx([at_s for at_s, _ in BEATS], abs=0.005)
    assert found.is_s1.tolist() == [True, False] * 9
