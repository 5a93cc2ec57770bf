import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.signal import lfilter

from hsaudio_plugins._maths.nonlinear.complexity import (
    correlation_dimension,
    divergence_bits,
    lyapunov_exponent,
    phase_randomised,
    sample_entropy,
    surrogate_test,
)
from hsaudio_plugins._maths.nonlinear.delay_embedding import cao_dimension, cao_ratios, embed


@pytest.fixture(scope="module")
def henon():
    x = [0.1, 0.1]
    for _ in range(4100):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    return np.array(x[100:])


def test_sample_entropy_follows_the_direct_formula():
    samples = np.random.default_rng(0).standard_normal(120).cumsum()
    tolerance = 0.2 * samples.std()
    starts = range(len(samples) - 4)

    def matches(length):
        return sum(
            all(abs(samples[i + 2 * k] - samples[j + 2 * k]) <= tolerance for k in range(length))
            for i in starts
            for j in starts
            if i != j
        )

    assert sample_entropy([samples], 2, 2) == pytest.approx(-np.log(matches(3) / matches(2)))


def test_white_noise_has_the_sample_entropy_of_theory():
    # Two samples lie within 0.2 SD with probability erf(0.1) = 0.1125.
    noise = np.random.default_rng(0).standard_normal(5000)
    assert sample_entropy([noise]) == pytest.approx(-np.log(0.1125), abs=0.05)


def test_henon_map_unfolds_in_two_dimensions(henon):
    assert cao_dimension(cao_ratios([henon], 1, most=4)) == 2


def test_henon_map_has_its_known_dimension(henon):
    assert correlation_dimension(embed(henon, 2, 1), 0.1, 5) == pytest.approx(1.21, abs=0.05)


def test_lorenz_flow_has_its_known_dimension():
    def flow(state, _):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    x = odeint(flow, (1, 1, 20), np.arange(0, 400, 0.04))[200:, 0]
    assert correlation_dimension(embed(x, 4, 3), 2, 25) == pytest.approx(2.05, abs=0.1)


def test_henon_map_has_its_known_lyapunov_exponent(henon):
    bits = lyapunov_exponent(divergence_bits(np.array_split(henon, 4), 2, 1, steps=8))
    assert bits * np.log(2) == pytest.approx(0.42, abs=0.03)


def test_a_tone_does_not_diverge():
    tone = np.sin(0.3 * np.arange(2000))
    assert lyapunov_exponent(divergence_bits([tone], 2, 5, 20)) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("count", [64, 65])
def test_a_surrogate_keeps_the_spectrum_but_not_the_waveform(henon, count):
    surrogate = phase_randomised(henon[:count], np.random.default_rng(0))
    assert np.allclose(np.abs(np.fft.rfft(surrogate)), np.abs(np.fft.rfft(henon[:count])))
    assert not np.allclose(surrogate, henon[:count], atol=0.5)


def test_surrogates_expose_the_henon_map(henon):
    assert surrogate_test([henon[:500]], sample_entropy, 19) == 0.05


def test_surrogates_seldom_accuse_smooth_linear_noise():
    noises = np.random.default_rng(1).standard_normal((12, 2, 500))
    smooth = lfilter([1], [1, -1.85, 0.92], noises)[..., 200:]
    p_values = np.array([surrogate_test(list(each), sample_entropy, 19) for each in smooth])
    assert (p_values <= 0.05).sum() <= 2


@pytest.mark.parametrize("samples", [np.zeros(200), np.arange(2.0), np.empty(0)])
def test_flat_or_short_sound_has_no_measures(samples):
    assert np.isnan(sample_entropy([samples]))
    assert np.isnan(correlation_dimension(embed(samples, 3, 1), 0.1, 1))
    assert np.isnan(lyapunov_exponent(divergence_bits([samples], 3, 1, 8)))
    assert np.isnan(surrogate_test([samples], sample_entropy, 3))
    assert cao_dimension(cao_ratios([samples], 1)) is None
