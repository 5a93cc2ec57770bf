from typing import get_args

import numpy as np
import pytest

from hsaudio.plugin import TIME_AXIS, Job, NothingToMeasureError, Recording, UsageError
from hsaudio_plugins.analysis._time_frequency import Transform
from hsaudio_plugins.analysis.spectra.spectrogram import Spectrogram

TRANSFORMS = get_args(Transform)


def recording(wave, duration_s, rate_hz=2000):
    return Recording(wave(np.arange(round(duration_s * rate_hz)) / rate_hz), rate_hz)


def tone(frequency_hz):
    return lambda t: np.sin(2 * np.pi * frequency_hz * t)


def level_at(image, time_s, frequency_hz):
    return image.values[np.abs(image.y - frequency_hz).argmin(), np.abs(image.x - time_s).argmin()]


@pytest.mark.parametrize("rate_hz", [1000, 44_100])
@pytest.mark.parametrize("transform", TRANSFORMS)
def test_a_burst_is_drawn_at_its_time_and_frequency(transform, rate_hz):
    burst = recording(
        lambda t: 0.2 + 0.5 * tone(90)(t) * np.exp(-0.5 * ((t - 1.5) / 0.02) ** 2), 2, rate_hz
    )
    image = Spectrogram(transform=transform).run(Job(burst, start_s=1, end_s=1.8)).main
    rows, columns = np.nonzero(image.values >= image.values.max() - 1)
    assert image.x_axis == TIME_AXIS
    assert (image.x[0], image.x[-1]) == pytest.approx((1, 1.8), abs=0.004)
    assert image.x[columns].mean() == pytest.approx(1.5, abs=0.01)
    assert image.y[rows].mean() == pytest.approx(90, rel=0.3 if transform == "dwt" else 0.03)
    assert image.y[-1] <= rate_hz / 2


@pytest.mark.parametrize("transform", ["stft", "cwt", "s"])
def test_a_steady_tone_reads_as_its_own_level(transform):
    image = (
        Spectrogram(transform=transform).run(Job(recording(lambda t: 0.1 * tone(150)(t), 1))).main
    )
    assert level_at(image, 0.5, 150) == pytest.approx(-20, abs=0.1)


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_a_long_picture_is_bounded_and_shows_no_seams(transform):
    image = Spectrogram(transform=transform).run(Job(recording(tone(93), 15))).main
    assert image.values.shape[0] <= 112
    assert image.values.shape[1] <= 600
    assert np.ptp(image.values.max(axis=0)[30:-30]) < (3 if transform == "dwt" else 0.3)


def test_one_click_in_a_minute_is_kept():
    samples = np.zeros(120_000)
    samples[77_777] = 1
    image = Spectrogram().run(Job(Recording(samples, 2000))).main
    assert image.x[image.values.max(axis=0).argmax()] == pytest.approx(38.889, abs=0.06)


@pytest.mark.parametrize(("window_ms", "parts_tones"), [(64, True), (16, False)])
def test_a_window_resolves_either_close_tones_or_a_gap(window_ms, parts_tones):
    def picture(wave):
        return Spectrogram(window_ms=window_ms).run(Job(recording(wave, 0.256))).main

    tones = picture(lambda t: tone(64)(t) + tone(192)(t))
    gap = picture(lambda t: tone(128)(t) * (abs(t - 0.128) > 0.016))
    assert (level_at(tones, 0.128, 128) < -30) == parts_tones
    assert (level_at(gap, 0.128, 128) < -30) != parts_tones


def test_the_phase_follows_a_tone_and_is_blank_elsewhere():
    job = Job(recording(lambda t: np.cos(2 * np.pi * 50 * t), 1), start_s=0.3, end_s=0.7)
    image = Spectrogram(transform="cwt", view="phase").run(job).main
    phases = image.values[np.abs(image.y - 50).argmin()]
    assert np.allclose(np.exp(1j * phases), np.exp(2j * np.pi * 50 * image.x), atol=0.02)
    assert np.isnan(image.values[image.y > 150]).all()


def test_phase_needs_the_wavelet_transform():
    with pytest.raises(UsageError, match="needs the transform cwt"):
        Spectrogram(view="phase")


def test_an_offset_alone_is_silence():
    with pytest.raises(NothingToMeasureError, match="silent"):
        Spectrogram().run(Job(Recording(np.full(4000, 0.3), 4000)))
