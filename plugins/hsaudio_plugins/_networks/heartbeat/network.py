"""The heartbeat network in numpy: a U-Net over time, with attention at its coarsest level."""

import numpy as np

from hsaudio_plugins._networks.heartbeat.levels import levels
from hsaudio_plugins._networks.layers import Tensor, Weights, convolve, relu, softmax
from hsaudio_plugins._networks.windows import in_windows

DILATIONS = (1, 2, 4, 1, 3, 1)  # Attention follows every second one.
HEADS = 4

_LEVELS = 3
_OVERLAP = 0.25


def logits(power: Tensor, weights: Weights) -> Tensor:
    """Map a recording's band power to (frames, OUTPUTS). Each window is levelled by itself."""
    columns = len(weights["head.bias"])
    return in_windows(power, lambda windows: forward(levels(windows), weights), columns, _OVERLAP)


def forward(inputs: Tensor, weights: Weights) -> Tensor:
    """Map (windows, frames, INPUTS) to (windows, frames, OUTPUTS)."""

    def layer(name: str, x: Tensor, dilation: int = 1) -> Tensor:
        return convolve(x, weights[f"{name}.weight"], weights[f"{name}.bias"], dilation)

    windows, frames, _ = inputs.shape
    x = np.pad(inputs, ((0, 0), (0, -frames % 2**_LEVELS), (0, 0)), "edge")
    x, skips = relu(layer("stem", x)), []
    for level in range(_LEVELS):
        skips.append(x + relu(layer(f"encode.{level}", x)))
        x = relu(layer(f"down.{level}", skips[level].reshape(windows, x.shape[1] // 2, -1)))
    for index, dilation in enumerate(DILATIONS):
        x = x + relu(layer(f"context.{index}", x, dilation))
        if index % 2:
            name = f"attend.{index // 2}"
            x = x + layer(f"{name}.answer", _attention(layer(f"{name}.ask", x)))
    for level in reversed(range(_LEVELS)):
        x = skips[level] + relu(layer(f"up.{level}", x)).reshape(skips[level].shape)
        x = x + relu(layer(f"decode.{level}", x))
        x = x + relu(layer(f"refine.{level}", x, 2))
    return layer("head", x[:, :frames])


def _attention(asked: Tensor) -> Tensor:
    """Attend over frames; the channels are queries, keys and values, each split into HEADS."""
    windows, frames, _ = asked.shape
    queries, keys, values = asked.reshape(windows, frames, 3, HEADS, -1).transpose(2, 0, 3, 1, 4)
    shares = softmax(queries @ keys.swapaxes(-1, -2) / keys.shape[-1] ** 0.5)
    return np.asarray((shares @ values).swapaxes(1, 2).reshape(windows, frames, -1))
