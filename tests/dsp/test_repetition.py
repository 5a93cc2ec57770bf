import numpy as np
import pytest

from hsaudio.dsp import band_pass, restore_repeating, rms, to_db
from hsaudio.dsp.bands import Bands
from hsaudio.dsp.repetition import lost_share

RATE_HZ = 2000
TIMES_S = np.arange(10 * RATE_HZ) / RATE_HZ


def bursts(starts_s, band_hz, seed, length_s=0.08):
    noise = band_pass(np.random.default_rng(seed).standard_normal(len(TIMES_S)), RATE_HZ, *band_hz)
    ages = (TIMES_S[:, None] - starts_s) / length_s
    return (np.sin(np.pi * ages.clip(0, 1)) ** 2).sum(axis=1) * noise / noise.std()


def hiss(seed):
    return 0.02 * np.random.default_rng(seed).standard_normal(len(TIMES_S))


def kept_db(result, part):
    return to_db(abs(result @ part) / (part @ part))


@pytest.mark.parametrize("rate_hz", [500, 2000, 44100])
def test_gains_of_one_give_the_sound_back(rate_hz):
    sound = np.random.default_rng(0).standard_normal(rate_hz + 7)
    bands = Bands(sound, rate_hz)
    inner = slice(rate_hz // 50, -rate_hz // 50)
    assert bands.scaled(np.ones_like(bands.power))[inner] == pytest.approx(sound[inner], abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_what_repeats_comes_back_and_a_knock_does_not(seed):
    rng = np.random.default_rng(seed)
    starts_s = np.cumsum(rng.uniform(0.4, 1.2) * rng.normal(1, 0.03, 25)) - 0.3
    beats, rub = bursts(starts_s, (30, 120), 1), 0.5 * bursts(starts_s + 0.15, (300, 700), 2)
    knock = 2 * bursts(starts_s[4:5] + 0.27, (200, 800), 3)
    result = restore_repeating(beats + rub + knock + hiss(4), beats, RATE_HZ)
    assert kept_db(result, rub) > -2
    assert kept_db(result, knock) < -15
    assert kept_db(result, beats) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_noise_that_keeps_no_time_stays_out(seed):
    beats = bursts(np.arange(0.2, 10, 0.8), (30, 120), 1)
    noise = hiss(seed) + bursts(np.random.default_rng(seed).uniform(0, 10, 12), (150, 800), 2, 0.3)
    result = restore_repeating(beats + noise, beats, RATE_HZ)
    assert to_db(rms(result - beats) / rms(noise)) < -25


@pytest.mark.parametrize(("gain", "share"), [(0, 1), (0.5, 0.72), (1, 0)])
def test_the_lost_share_is_one_of_energy(gain, share):
    beats = bursts(np.arange(0.2, 10, 0.8), (30, 120), 1)
    assert lost_share(beats + hiss(0), gain * beats, RATE_HZ) == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("sound", [np.zeros(9000), np.ones(1), hiss(0), hiss(0)[:300]])
def test_without_a_beat_nothing_is_lost(sound):
    assert lost_share(sound, 0 * sound, RATE_HZ) == 0
    assert not restore_repeating(sound, 0 * sound, RATE_HZ).any()
