"""The test signals are those of Bentley's thesis: 512 samples at 512 Hz."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import chirp, hilbert

from hsaudio_plugins._maths.time_frequency.wigner import (
    choi_williams,
    pseudo_wigner,
    wigner,
    wigner_frequencies_hz,
)

TIMES_S = np.arange(512) / 512
FREQUENCIES_HZ = wigner_frequencies_hz(512)
FAMILY = [wigner, partial(pseudo_wigner, width=16), choi_williams]


def tone(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * TIMES_S)


def burst(at_s):
    return tone(100) * np.exp(-0.5 * ((TIMES_S - at_s) / 0.02) ** 2)


def row_at(frequency_hz):
    return np.searchsorted(FREQUENCIES_HZ, frequency_hz)


@pytest.mark.parametrize("distribution", FAMILY)
def test_the_time_marginal_is_the_squared_envelope(distribution):
    samples = np.random.default_rng(0).standard_normal(512)
    assert np.allclose(distribution(samples).mean(axis=0), np.abs(hilbert(samples)) ** 2, atol=1e-3)


@pytest.mark.parametrize("distribution", [wigner, choi_williams])
def test_the_frequency_marginal_is_the_energy_spectrum(distribution):
    samples = burst(0.4) + burst(0.55)
    energy = np.abs(np.fft.fft(hilbert(samples), 1024)[:512]) ** 2
    assert np.allclose(2 * distribution(samples).sum(axis=1), energy, atol=1e-3 * energy.max())


@pytest.mark.parametrize("distribution", FAMILY)
def test_steps_in_frequency_are_placed(distribution):
    n = np.arange(512)
    steps = np.select([n < 32, n <= 192, n < 320, n <= 480], [0, tone(16), tone(72), tone(128)])
    power = distribution(steps)
    # A mean over time cancels the cross-terms, which oscillate.
    peaks = [power[:, at - 32 : at + 32].mean(axis=1).argmax() for at in (112, 256, 400)]
    assert FREQUENCIES_HZ[peaks] == pytest.approx([16, 72, 128], abs=1)


def test_wigner_follows_a_chirp_with_nothing_at_zero_frequency():
    sweep = chirp(TIMES_S - 0.064, 10, 0.896, 100) * (abs(TIMES_S - 0.512) < 0.448)
    power = wigner(sweep)[:, 100:420]
    expected_hz = 10 + 90 * (TIMES_S[100:420] - 0.064) / 0.896
    assert np.abs(FREQUENCIES_HZ[power.argmax(axis=0)] - expected_hz).max() < 1
    assert np.abs(power[0]).max() < 0.05 * power.max()


def test_choi_williams_suppresses_the_cross_term_between_two_tones():
    def cross_share(distribution):
        power = np.abs(distribution(tone(8) + tone(24))[:, 192:320]).max(axis=1)
        return power[row_at(16)] / power[row_at(8)]

    assert cross_share(wigner) == pytest.approx(2, abs=0.2)
    assert cross_share(choi_williams) < 0.35


@pytest.mark.parametrize(
    ("distribution", "low", "high"), [*zip(FAMILY, (1.9, 0, 0.3), (2.1, 0.01, 0.4), strict=True)]
)
def test_the_cross_term_between_two_sounds(distribution, low, high):
    power = np.abs(distribution(burst(0.25) + burst(0.75))).max(axis=0)
    assert low <= power[256] / power[128] <= high


def test_choi_williams_follows_the_direct_sum():
    samples = np.random.default_rng(0).standard_normal(32)
    z = np.pad(hilbert(samples), 32)
    expected = np.zeros(16)
    for lag in range(-7, 8):
        offsets = np.arange(-abs(lag), abs(lag) + 1)
        kernel = np.exp(-(offsets**2) / (2 * (2 * 0.165 * (lag or 1)) ** 2))
        smoothed = kernel @ (z[42 + offsets + lag] * z[42 + offsets - lag].conj()) / kernel.sum()
        expected += (smoothed * np.exp(-2j * np.pi * lag * np.arange(16) / 16)).real
    assert np.allclose(choi_williams(samples, lags=8)[:, 10], expected, atol=1e-4)
