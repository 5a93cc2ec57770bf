import numpy as np
import pytest
from scipy import signal, special

from hsaudio_plugins._networks import layers


@pytest.mark.parametrize(("taps", "dilation"), [(1, 1), (3, 1), (3, 4), (5, 2)])
def test_convolve_agrees_with_scipy(taps, dilation):
    rng = np.random.default_rng(0)
    x, weight, bias = (rng.normal(size=s).astype("f4") for s in [(2, 30, 3), (4, 3, taps), 4])
    spaced = np.zeros((4, 3, (taps - 1) * dilation + 1))
    spaced[..., ::dilation] = weight
    found = layers.convolve(x, weight, bias, dilation)
    for batch, out in np.ndindex(2, 4):
        sums = [signal.correlate(x[batch, :, i], spaced[out, i], "same") for i in range(3)]
        np.testing.assert_allclose(found[batch, :, out], sum(sums) + bias[out], atol=1e-5)


def test_lstm_follows_the_textbook_recurrence():
    rng = np.random.default_rng(0)
    x, into, back, bias = (rng.normal(size=s).astype("f4") for s in [(6, 3), (8, 3), (8, 2), 8])
    state = cell = np.zeros(2)
    for frame, found in zip(x, layers.lstm(x, into, back, bias), strict=True):
        admit, keep, news, show = np.split(into @ frame + back @ state + bias, 4)
        cell = special.expit(keep) * cell + special.expit(admit) * np.tanh(news)
        state = special.expit(show) * np.tanh(cell)
        np.testing.assert_allclose(found, state, atol=1e-5)


def test_activations_agree_with_scipy_without_overflow():
    logits = np.array([-1e4, -2, 0, 3, 1e4])
    np.testing.assert_allclose(layers.sigmoid(logits), special.expit(logits))
    np.testing.assert_allclose(layers.softmax(logits[:4] + 1e4), special.softmax(logits[:4]))
