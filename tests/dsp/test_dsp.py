import numpy as np
import pytest
from scipy import signal

from hsaudio.dsp import band_pass, resample, rms, spectrogram, to_db


def tone(frequency_hz, rate_hz=4000):
    return np.sin(2 * np.pi * frequency_hz * np.arange(2 * rate_hz) / rate_hz)


@pytest.mark.parametrize("to_hz", [1000, 4000, 44100])
def test_resampling_keeps_a_tone_in_place(to_hz):
    middle = slice(to_hz // 2, to_hz)
    np.testing.assert_allclose(
        resample(tone(90), 4000, to_hz)[middle], tone(90, to_hz)[middle], atol=1e-3
    )


def test_resampling_gives_the_length_asked_for():
    assert [len(resample(np.ones(3), 48000, 1000, length=n)) for n in (None, 7)] == [1, 7]


@pytest.mark.parametrize(
    ("edges_hz", "kept_hz"),
    [((50, 300), [120]), ((None, 40), [10]), ((400, None), [1200]), ((50, 9000), [120, 1200])],
)
def test_band_pass_keeps_its_band_without_delay(edges_hz, kept_hz):
    filtered = band_pass(tone(10) + tone(120) + tone(1200), 4000, *edges_hz)
    assert rms((filtered - sum(map(tone, kept_hz)))[2000:6000]) < 0.01


def test_band_pass_takes_two_samples_and_a_band_beyond_the_rate():
    assert band_pass(np.ones(2), 4000, 20, 200) == pytest.approx([0, 0], abs=1e-9)
    assert not band_pass(tone(100), 4000, 3000).any()


def test_levels_of_a_sine_and_of_silence():
    assert to_db(rms(tone(100))) == pytest.approx(-3.0103, abs=1e-4)
    assert to_db(rms(np.empty(0))) == -200


def test_the_spectrogram_agrees_with_scipy():
    samples = np.random.default_rng(0).standard_normal(4000)
    window = np.hanning(163)[1:-1]
    frequencies_hz, times_s, expected = signal.stft(samples, 4000, window, 161, 81, nfft=400)
    above_the_mean = frequencies_hz > 300
    found = spectrogram(samples, 4000, times_s[2:-3], frequencies_hz[above_the_mean])
    np.testing.assert_allclose(found, 2 * np.abs(expected[above_the_mean, 2:-3]), atol=1e-3)


def test_an_offset_does_not_show_in_the_spectrogram():
    assert spectrogram(np.ones(400), 4000, np.array([0, 0.05]), np.array([20.0])).max() < 1e-5
