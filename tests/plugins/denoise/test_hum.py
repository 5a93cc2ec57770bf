import numpy as np
import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Job, NothingToMeasureError
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.denoise.hum import Hum


@pytest.mark.parametrize(
    ("mains_hz", "drift_hz", "orders"),
    [(50, 0, (1,)), (60.2, 0, (1, 2, 3, 5)), (49.8, 0.1, (1, 3, 5, 7)), (60, 0.03, (2, 4, 20))],
)
def test_hum_as_loud_as_the_heart_falls_by_30_db(mains_hz, drift_hz, orders):
    heart = synthesize(Heart(noise_db=-25), 14).recording
    times_s = np.arange(len(heart.samples)) / heart.rate_hz
    phase = 2 * np.pi * np.cumsum(mains_hz + drift_hz * np.sin(times_s / 3)) / heart.rate_hz
    hum = sum(np.sin(order * phase + order) / order for order in orders)
    hum *= rms(heart.samples) / rms(hum)
    result = Hum().run(Job(heart.with_samples(heart.samples + hum)))
    assert to_db(rms(result - heart.samples) / rms(hum)) < -30


@pytest.mark.parametrize("heart", [Heart(), Heart(bpm=60, irregularity=0), Heart(noise_db=10)])
def test_a_steady_heart_or_noise_is_not_taken_for_hum(heart):
    with pytest.raises(NothingToMeasureError, match="no mains hum"):
        Hum().run(Job(synthesize(heart).recording))
