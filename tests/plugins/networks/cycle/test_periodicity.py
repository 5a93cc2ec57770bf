import numpy as np
import pytest

from hsaudio_plugins._networks.cycle.periodicity import periodicity

FRAMES = np.arange(500)


@pytest.mark.parametrize("period", [20, 50, 75])
def test_pulses_score_the_share_that_has_a_successor(period):
    envelope = 1.0 * (FRAMES[: 6 * period] % period < 4)
    assert periodicity(envelope) == pytest.approx(5 / 6)


@pytest.mark.parametrize(
    "envelope",
    [
        np.random.default_rng(0).exponential(size=500),
        1 + np.sin(2 * np.pi * FRAMES / 200),
        1 + 0.01 * np.sin(2 * np.pi * FRAMES / 40),
        1.0 * (FRAMES % 120 < 4),
        np.zeros(500),
    ],
    ids=["noise", "breathing", "ripple", "too slow", "silence"],
)
def test_other_sound_scores_low(envelope):
    assert periodicity(envelope) < 0.2
