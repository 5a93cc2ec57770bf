"""Network layers in numpy, on arrays shaped (..., frames, channels)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

Tensor = NDArray[np.float32]
Weights = Mapping[str, Tensor]


def convolve(x: Tensor, weight: Tensor, bias: Tensor, dilation: int = 1) -> Tensor:
    """Convolve along frames with zero padding; `weight` is (out, in, taps), as in PyTorch."""
    frames, taps = x.shape[-2], weight.shape[2]
    reach = dilation * (taps // 2)
    padded = np.zeros((*x.shape[:-2], frames + 2 * reach, x.shape[-1]), np.float32)
    padded[..., reach : reach + frames, :] = x
    shifted = [padded[..., tap * dilation :, :][..., :frames, :] for tap in range(taps)]
    stacked = np.concatenate(shifted, axis=-1)
    flat = (
        stacked.reshape(-1, stacked.shape[-1]) @ weight.transpose(0, 2, 1).reshape(len(bias), -1).T
    )
    return np.asarray(flat + bias).reshape(*x.shape[:-1], len(bias))


def relu(x: Tensor) -> Tensor:
    """Keep what is positive."""
    return np.maximum(x, 0)


def sigmoid(x: NDArray[np.floating]) -> NDArray[np.floating]:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def softmax(x: NDArray[np.floating]) -> NDArray[np.floating]:
    """Turn logits along the last axis into probabilities."""
    odds = np.exp(x - x.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def lstm(x: Tensor, input_weight: Tensor, state_weight: Tensor, bias: Tensor) -> Tensor:
    """Run one direction of an LSTM, with the gates in PyTorch's order."""
    drive, size = x @ input_weight.T + bias, state_weight.shape[1]
    output = np.empty((*x.shape[:-1], size), np.float32)
    state = cell = np.zeros((*x.shape[:-2], size), np.float32)
    for frame in range(x.shape[-2]):
        gates = drive[..., frame, :] + state @ state_weight.T
        opened = sigmoid(gates)
        news = opened[..., :size] * np.tanh(gates[..., 2 * size : 3 * size])
        cell = opened[..., size : 2 * size] * cell + news
        state = output[..., frame, :] = opened[..., 3 * size :] * np.tanh(cell)
    return output
