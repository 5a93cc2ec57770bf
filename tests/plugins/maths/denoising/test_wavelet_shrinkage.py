import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from hsaudio_plugins._maths.denoising.wavelet_shrinkage import (
    shrink,
    threshold,
    wavelet_denoise,
    white_noise_level,
)


@pytest.mark.parametrize("mode", ["soft", "hard"])
def test_shrink_agrees_with_pywavelets(mode):
    values = np.linspace(-3, 3, 50)
    np.testing.assert_allclose(shrink(values, 1.1, mode), pywt.threshold(values, 1.1, mode))


@given(st.integers(0, 1000))
def test_rigrsure_minimises_steins_risk(seed):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal(60) + 5 * (rng.random(60) < 0.2)

    def risk(limit):
        return sum(1 - 2 * (abs(v) <= limit) + min(abs(v), limit) ** 2 for v in values)

    assert threshold(values, "rigrsure", 120) == pytest.approx(min(np.abs(values), key=risk))


@pytest.mark.parametrize(
    ("rule", "length", "expected"),
    [("sqtwolog", 1024, 3.7233), ("minimaxi", 1024, 2.2226), ("minimaxi", 32, 0)],
)
def test_fixed_rules_depend_on_the_length_alone(rule, length, expected):
    assert threshold(np.ones(4), rule, length) == pytest.approx(expected, abs=1e-4)


def test_heursure_is_universal_for_noise_and_sure_for_signal():
    noise = np.random.default_rng(0).standard_normal(1024)
    signal = noise + 6 * (np.arange(1024) % 4 == 0)
    assert threshold(noise, "heursure", 2048) == pytest.approx(3.7233, abs=1e-4)
    assert threshold(signal, "heursure", 2048) == threshold(signal, "rigrsure", 2048) < 2


@pytest.mark.parametrize("rescaling", ["one", "sln", "mln"])
def test_denoising_equals_the_recipe_written_out(rescaling):
    samples = np.random.default_rng(0).standard_normal(1001).cumsum()
    approximation, *details = pywt.wavedec(samples, "db4", level=3)
    sigmas = [np.median(np.abs(detail)) / 0.6745 for detail in details]
    sigmas = {"one": [1] * 3, "sln": sigmas[-1:] * 3, "mln": sigmas}[rescaling]
    limits = np.sqrt(2 * np.log(1001)) * np.array(sigmas)
    expected = pywt.waverec([approximation, *map(pywt.threshold, details, limits)], "db4")
    found = wavelet_denoise(samples, "db4", 3, rule="sqtwolog", rescaling=rescaling)
    np.testing.assert_allclose(found, expected[:1001], atol=1e-9)


def test_white_noise_is_measured_under_a_loud_tone():
    noise = 0.1 * np.random.default_rng(0).standard_normal(8000)
    assert white_noise_level(noise + 5 * np.sin(np.arange(8000) / 5)) == pytest.approx(0.1, 0.05)
