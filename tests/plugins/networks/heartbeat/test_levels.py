import numpy as np
import pytest

from hsaudio_plugins._networks.heartbeat import levels
from hsaudio_plugins._networks.heartbeat.levels import BAND_COUNT, PARTS, band_power
from hsaudio_plugins._weights.files import MODEL_FOLDER


def test_a_click_is_loudest_in_the_frame_and_the_part_centred_on_it():
    power = band_power(1.0 * (np.arange(2000) == 1025))
    assert (len(power), power[:, :BAND_COUNT].sum(axis=1).argmax()) == (50, 25)
    assert power[:, BAND_COUNT:].reshape(50 * PARTS, -1).sum(axis=1).argmax() == 102


@pytest.mark.parametrize("band", [3, 10, 19])
def test_a_tone_is_loudest_in_its_band(band):
    tone = np.sin(2 * np.pi * levels._EDGES_HZ[band + 1] * np.arange(2000) / levels.RATE_HZ)
    assert band_power(tone)[25, :BAND_COUNT].argmax() == band


def test_a_devices_response_cancels_from_each_bands_own_level():
    rng = np.random.default_rng(0)
    power, response = rng.lognormal(0, 1, (200, 44)), 10 ** rng.uniform(-5, -3, 44)
    plain, coloured = (levels.levels(each)[:, :44] for each in (power, power * response))
    np.testing.assert_allclose(coloured, plain, atol=0.01)


def test_the_model_is_under_three_megabytes():
    assert (MODEL_FOLDER / "heartbeat.npz").stat().st_size < 3e6
