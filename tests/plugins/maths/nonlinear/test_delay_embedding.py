import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

from hsaudio_plugins._maths.nonlinear.delay_embedding import (
    embed,
    embed_all,
    first_minimum_delay,
    mutual_information,
    nearest_neighbours,
)


def test_a_state_holds_delayed_samples():
    assert embed(np.arange(6.0), 3, 2).tolist() == [[0, 2, 4], [1, 3, 5]]


def test_no_state_straddles_two_segments():
    segments = [np.arange(3.0), np.array([7.0]), np.array([8.0, 9.0])]
    assert embed_all(segments, 2, 1).tolist() == [[0, 1], [1, 2], [8, 9]]


def test_mutual_information_agrees_with_scikit_learn():
    levels = np.random.default_rng(0).integers(0, 8, 2001)
    levels = levels[1:] + levels[:-1]
    nats = mutual_info_score(levels[:-1], levels[1:])
    assert mutual_information([levels.astype(float)], 1) == pytest.approx(nats / np.log(2))


def test_a_noisy_tone_tells_least_of_itself_a_quarter_period_later():
    noise = 0.3 * np.random.default_rng(0).standard_normal(20_000)
    assert first_minimum_delay([np.sin(2 * np.pi * np.arange(20_000) / 28.1) + noise], 30) == 7


def test_a_flat_sound_has_no_delay():
    assert first_minimum_delay([np.ones(100)], 10) is None


def test_neighbours_on_the_same_pass_and_copies_do_not_count():
    states = np.array([[0.0], [0.1], [5.0], [0.0], [1.0]])
    ones, others = nearest_neighbours(states, exclusion=1)
    assert dict(zip(ones, others, strict=True)) == {0: 4, 1: 3, 2: 4, 3: 1, 4: 1}
