import numpy as np
import pytest

from hsaudio.dsp import rms
from hsaudio_plugins._networks.separator.look_alikes import average_look_alikes


@pytest.fixture
def repeating():
    cycle = np.convolve(np.random.default_rng(0).standard_normal(900), np.hanning(15), "same")
    return np.resize(cycle / rms(cycle), 10240).astype(np.float32)


def test_what_repeats_stays_and_noise_falls_by_the_root_of_five(repeating):
    noise = np.random.default_rng(1).standard_normal(len(repeating), dtype=np.float32)
    same, quieter = average_look_alikes(
        repeating + 0.05 * noise[::-1], np.stack([repeating, noise])
    )
    np.testing.assert_allclose(same[256:-256], repeating[256:-256], atol=1e-4)
    assert rms(quieter) == pytest.approx(5**-0.5, abs=0.05)


def test_a_piece_is_never_its_own_look_alike(repeating):
    click = np.zeros_like(repeating)
    click[5000] = 1
    (echoes,) = average_look_alikes(repeating, click[None])
    assert not echoes[4800:5200].any()
