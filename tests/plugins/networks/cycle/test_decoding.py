import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio_plugins._networks.cycle import durations
from hsaudio_plugins._networks.cycle.decoding import decode
from hsaudio_plugins._networks.cycle.durations import NO_HEART, Chain, Durations, posterior
from hsaudio_plugins._networks.layers import sigmoid, softmax

BEAT = np.repeat([0, 1, 2, 3], [6, 9, 5, 22])
TIMING = Durations((0.12, 0.18, 0.1, 0.44), (0.2, 0.15, 0.2, 0.15))


def chances(phase_logits, heart_logit):
    heart = sigmoid(heart_logit + np.zeros(len(phase_logits)))[:, None]
    return np.hstack([heart * softmax(phase_logits), 1 - heart])


def transitions():
    """Return the matrix of chances to go from a row's state to a column's."""
    return Chain.of([TIMING]).forward(np.eye(len(durations._PHASE_OF_STATE))).T


def test_the_chain_goes_back_by_the_same_chances_as_forward():
    moves = transitions()
    np.testing.assert_allclose(moves.sum(axis=1), 1)
    np.testing.assert_allclose(Chain.of([TIMING]).backward(np.eye(len(moves))), moves, atol=1e-15)


def test_posterior_equals_the_plain_forward_backward_sum():
    likelihoods = np.random.default_rng(0).uniform(0.3, 1.7, (450, 5))
    emissions, moves = likelihoods[:, durations._PHASE_OF_STATE], transitions()
    past, future = np.ones((2, *emissions.shape))
    for frame in range(1, 450):
        past[frame] = past[frame - 1] * emissions[frame - 1] @ moves
        future[-frame - 1] = moves @ (future[-frame] * emissions[-frame])
    joint = past * emissions * future @ np.eye(5)[durations._PHASE_OF_STATE]
    expected = joint / joint.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(posterior(likelihoods, [TIMING] * 3), expected, atol=1e-5)


def test_the_chain_lasts_as_long_in_systole_as_it_was_told():
    moves, first = transitions(), durations._FIRST_STATES[1]
    lasting = np.cumprod(np.diag(moves, 1)[first : first + 20])
    assert np.argmax(lasting < 0.5) + 1 == 0.18 * 50


def test_durations_fill_in_a_beat_that_the_network_missed():
    truth = np.tile(BEAT, 12)
    logits = 5.0 * np.eye(4)[truth]
    logits[5 * len(BEAT) - 5 : 6 * len(BEAT) - 10] = 0
    decoding = decode(chances(logits, 6))
    assert decoding.phases.tolist() == [0, 1, 2, 3] * 12
    assert np.mean(decoding.frame_phases() == truth) > 0.98


@given(st.integers(1, 500), st.floats(0, 30), st.integers(0, 999))
def test_any_logits_give_phases_in_order_that_cover_the_time(frames, scale, seed):
    logits = scale * np.random.default_rng(seed).standard_normal((frames, 5))
    decoding = decode(chances(logits[:, :4], logits[:, 4]))
    before, after, edges_s = decoding.phases[:-1], decoding.phases[1:], decoding.edges_s()
    assert np.all((after == (before + 1) % 4) | (before == NO_HEART) | (after == NO_HEART))
    assert np.all(np.diff(edges_s) > 0)
    assert edges_s[[0, -1]] == pytest.approx([0, frames / 50])


@pytest.mark.parametrize(("plain_frames", "beats"), [(0, 0), (100, 12)])
def test_faint_beats_count_only_beside_plain_ones(plain_frames, beats):
    truth = np.tile(BEAT, 12)
    decoding = decode(chances(5.0 * np.eye(4)[truth], 2))
    assert sum(decoding.where_plain(np.arange(len(truth)) < plain_frames).phases == 0) == beats
