import numpy as np
import pytest

from hsaudio_plugins._maths.time_frequency.morlet import morlet_cwt, s_transform

RATE_HZ = 2000
TIMES_S = np.arange(512) / RATE_HZ


def test_a_sine_reads_as_its_own_amplitude_and_phase():
    wave = 0.3 * np.exp(1j * (2 * np.pi * 128 * TIMES_S + 1))
    (row,) = morlet_cwt(wave.real, RATE_HZ, np.array([128.0]))
    assert np.allclose(row[100:400], wave[100:400], atol=1e-4)


def test_one_transform_resolves_both_two_tones_and_a_gap():
    frequencies_hz = np.array([64.0, 128.0, 192.0])
    tones = np.sin(2 * np.pi * 64 * TIMES_S) + np.sin(2 * np.pi * 192 * TIMES_S)
    low, middle, high = np.abs(morlet_cwt(tones, RATE_HZ, frequencies_hz))[:, 256]
    assert middle < 0.1 * min(low, high)

    gapped = np.sin(2 * np.pi * 128 * TIMES_S)
    gapped[224:288] = 0
    row = np.abs(morlet_cwt(gapped, RATE_HZ, frequencies_hz))[1]
    assert row[256] < 0.05 * row[128]


@pytest.mark.parametrize("frequency_hz", [25.0, 90.0, 400.0])
@pytest.mark.parametrize("index", [3, 300])
def test_s_transform_follows_its_integral(frequency_hz, index):
    samples = np.random.default_rng(0).standard_normal(512)
    window = np.exp(-0.5 * ((TIMES_S - TIMES_S[index]) * frequency_hz) ** 2)
    integrand = samples * window * np.exp(-2j * np.pi * frequency_hz * TIMES_S)
    direct = frequency_hz / np.sqrt(2 * np.pi) * abs(integrand.sum()) / RATE_HZ
    found = s_transform(samples, RATE_HZ, np.array([frequency_hz]))[0, index]
    assert found == pytest.approx(2 * direct, rel=1e-2)
