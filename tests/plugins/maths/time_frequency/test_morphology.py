import numpy as np
import pytest

from hsaudio_plugins._maths.time_frequency.morphology import (
    CYCLE,
    RATE_HZ,
    beat_morphology,
    tapered_cycle,
)

TIMES_S = np.arange(400) / RATE_HZ
NOISE = 0.003 * np.random.default_rng(0).standard_normal(400)
S1_S, S2_S = (0.05, 0.15), (0.36, 0.44)


def burst(at_s, frequency_hz, width_s=0.015):
    offsets_s = TIMES_S - at_s
    return np.cos(2 * np.pi * frequency_hz * offsets_s) * np.exp(-0.5 * (offsets_s / width_s) ** 2)


def test_each_sound_has_its_time_and_frequencies():
    s1, s2, extras_s = beat_morphology(burst(0.1, 45) + burst(0.4, 90) + NOISE, S1_S, S2_S)
    assert (s1.peak_s, s2.peak_s) == pytest.approx((0.1, 0.4), abs=0.003)
    assert (s1.peak_hz, s2.peak_hz) == pytest.approx((45, 90), abs=3)
    # The spectrum of such a burst falls to a twentieth 18 Hz from its middle.
    assert (s1.top_hz, s2.top_hz) == pytest.approx((63, 108), abs=5)
    assert extras_s == ()


def test_a_third_sound_is_extra_and_a_silent_s2_is_absent():
    found = beat_morphology(burst(0.1, 45) + 0.3 * burst(0.6, 35) + NOISE, S1_S, S2_S)
    assert found.s2 is None
    assert found.extras_s == pytest.approx((0.6,), abs=0.005)


def test_the_taper_leaves_the_beat_and_fades_its_neighbours():
    window = tapered_cycle(np.ones(CYCLE), 384)
    assert np.all(window[64:448] == 1)
    assert window[[0, 32, -1]] == pytest.approx([0, 0.5, 0], abs=0.01)
