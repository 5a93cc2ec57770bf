import numpy as np
import pytest

from hsaudio.dsp import rms
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._networks.separator.cycle import SoundTimes
from hsaudio_plugins._networks.separator.network import RATE_HZ, run_network
from hsaudio_plugins._weights.files import MODEL_FOLDER, load_weights


def test_the_model_stays_small():
    assert (MODEL_FOLDER / "separator.npz").stat().st_size < 1.5e6


def test_numpy_agrees_with_the_network_as_trained():
    torch = pytest.importorskip("torch")
    from training.separator.network import Separator

    made = synthesize(Heart(noise_db=-6, breathing_db=-3), 5.12, RATE_HZ)
    samples, sounds = made.recording.samples, SoundTimes.of(made.marks)
    mixture, weights, network = samples / rms(samples), load_weights("separator"), Separator()
    network.load_state_dict({name: torch.tensor(weight) for name, weight in weights.items()})
    with torch.no_grad():
        _, *expected = network.eval()(torch.tensor(mixture[None]), [sounds])
    np.testing.assert_allclose(
        run_network(mixture, sounds, weights), np.vstack(expected), atol=2e-3
    )
