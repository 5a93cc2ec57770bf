"""The listener: a frozen network whose last hidden layer describes each 20 ms of a heart."""

import numpy as np

from hsaudio_plugins._networks.layers import Tensor, Weights, convolve, lstm, relu

_LEVELS = 3
_CONTEXT_DILATIONS = (1, 2, 4)


def hidden_features(levels: Tensor, weights: Weights) -> Tensor:
    """Map (windows, frames, bands) through a U-Net with a two-way LSTM at its coarsest level."""

    def layer(name: str, x: Tensor, dilation: int = 1) -> Tensor:
        return relu(convolve(x, weights[f"{name}.weight"], weights[f"{name}.bias"], dilation))

    windows, frames, _ = levels.shape
    x = layer("stem", np.pad(levels, ((0, 0), (0, -frames % 2**_LEVELS), (0, 0))))
    skips = []
    for level in range(_LEVELS):
        skips.append(x + layer(f"encode.{level}", x))
        x = layer(f"down.{level}", skips[level].reshape(windows, x.shape[1] // 2, -1))
    for index, dilation in enumerate(_CONTEXT_DILATIONS):
        x = x + layer(f"context.{index}", x, dilation)
    forwards = _remember(x, weights, "l0")
    backwards = _remember(x[:, ::-1], weights, "l0_reverse")[:, ::-1]
    x = x + layer("mix", x + np.concatenate([forwards, backwards], axis=-1))
    for level in reversed(range(_LEVELS)):
        x = skips[level] + layer(f"up.{level}", x).reshape(skips[level].shape)
        x = x + layer(f"decode.{level}", x)
        x = x + layer(f"refine.{level}", x, 2)
    return x[:, :frames]


def _remember(x: Tensor, weights: Weights, direction: str) -> Tensor:
    input_weight, state_weight, input_bias, state_bias = (
        weights[f"memory.{name}_{direction}"]
        for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    )
    return lstm(x, input_weight, state_weight, input_bias + state_bias)
