import numpy as np
import pytest

from hsaudio.plugin import NothingToMeasureError, Recording
from hsaudio.synthetic import DEMOS, synthesize
from hsaudio_plugins._networks.listener import bands
from hsaudio_plugins._networks.listener.embedding import embedding, embedding_names
from hsaudio_plugins._weights.files import MODEL_FOLDER


def test_a_click_is_loudest_in_the_frame_centred_on_it():
    power = bands.power_spectra((np.arange(2000) == 1020).astype(float)).sum(axis=1)
    assert (len(power), power.argmax()) == (50, 25)
    assert power[24] == pytest.approx(power[26], rel=0.5)


@pytest.mark.parametrize("band", [3, 12, 23])
def test_a_tone_is_loudest_in_its_band(band):
    tone = np.sin(2 * np.pi * bands.BAND_CENTRES_HZ[band] * np.arange(2000) / bands.RATE_HZ)
    assert (bands.power_spectra(tone) @ bands.band_weights())[25].argmax() == band


def test_a_devices_response_cancels_from_the_contrast():
    rng = np.random.default_rng(0)
    power, response = rng.lognormal(0, 1, (200, 24)), 10 ** rng.uniform(-5, -3, 24)
    np.testing.assert_allclose(bands.contrast(power * response), bands.contrast(power), atol=0.01)


def test_the_model_is_under_one_and_a_half_megabytes():
    assert (MODEL_FOLDER / "listener.npz").stat().st_size < 1.5e6


def test_like_hearts_have_near_embeddings():
    first, second, murmur = (
        embedding(synthesize(DEMOS[name], seed=seed).recording)
        for name, seed in [("normal", 0), ("normal", 1), ("murmur", 0)]
    )
    assert len(first) == len(set(embedding_names()))
    assert 3 * np.linalg.norm(first - second) < np.linalg.norm(first - murmur)


def test_noise_has_no_embedding():
    with pytest.raises(NothingToMeasureError, match="no beats"):
        embedding(Recording(np.random.default_rng(0).standard_normal(20000), 4000))
