"""The heartbeat network in PyTorch: the twin of `hsaudio_plugins._networks.heartbeat.network`."""

from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from hsaudio_plugins._networks.heartbeat.levels import INPUTS
from hsaudio_plugins._networks.heartbeat.network import DILATIONS, HEADS
from hsaudio_plugins._networks.heartbeat.outputs import OUTPUTS

WIDTHS = (64, 96, 128, 128)


class Layer(nn.Module):
    """A convolution over (batch, frames, channels), with batch normalisation."""

    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1) -> None:
        super().__init__()
        self.taps, self.dilation = taps, dilation
        # Kept as a matrix because the Muon optimiser takes nothing else.
        self.matrix = nn.Parameter(torch.randn(outputs, taps * inputs) / (taps * inputs) ** 0.5)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        """Convolve as a picture of one row with its channels last, which is fastest on a CPU."""
        weight = self.matrix.view(len(self.matrix), 1, self.taps, -1).permute(0, 3, 1, 2)
        reach = self.dilation * (self.taps // 2)
        picture = x[:, None].permute(0, 3, 1, 2)
        y = functional.conv2d(picture, weight, padding=(0, reach), dilation=(1, self.dilation))
        return self.norm(y).permute(0, 2, 3, 1)[:, 0]  # type: ignore[no-any-return]

    def folded(self) -> tuple[Tensor, Tensor]:
        """Return the weight, as (out, in, taps), and the bias of one equal convolution."""
        assert self.norm.running_var is not None
        assert self.norm.running_mean is not None
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        weight = (self.matrix * scale[:, None]).view(len(scale), self.taps, -1).transpose(1, 2)
        return weight, self.norm.bias - scale * self.norm.running_mean


class Attention(nn.Module):
    """Lets each moment hear its like in the other beats."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.ask, self.answer = Layer(width, 3 * width, 1), Layer(width, width, 1)
        nn.init.constant_(self.answer.norm.weight, 0.3)

    def forward(self, x: Tensor) -> Tensor:
        """Return what to add to (batch, frames, channels)."""
        queries, keys, values = self.ask(x).unflatten(-1, (3, HEADS, -1)).permute(2, 0, 3, 1, 4)
        weights = (queries @ keys.transpose(-1, -2) / keys.shape[-1] ** 0.5).softmax(dim=-1)
        return self.answer((weights @ values).transpose(1, 2).flatten(2))  # type: ignore[no-any-return]


class Network(nn.Module):
    """A U-Net over time, with dilated convolutions and attention at its coarsest level."""

    def __init__(self) -> None:
        super().__init__()
        steps, deepest = list(pairwise(WIDTHS)), WIDTHS[-1]
        self.stem = Layer(INPUTS, WIDTHS[0])
        self.encode = nn.ModuleList(Layer(fine, fine) for fine, _ in steps)
        self.down = nn.ModuleList(Layer(2 * fine, coarse, 1) for fine, coarse in steps)
        self.context = nn.ModuleList(Layer(deepest, deepest, 3, each) for each in DILATIONS)
        self.attend = nn.ModuleList(Attention(deepest) for _ in DILATIONS[1::2])
        self.up = nn.ModuleList(Layer(coarse, 2 * fine, 1) for fine, coarse in steps)
        self.decode = nn.ModuleList(Layer(fine, fine) for fine, _ in steps)
        self.refine = nn.ModuleList(Layer(fine, fine, 3, 2) for fine, _ in steps)
        self.head = nn.Conv1d(WIDTHS[0], OUTPUTS, 1)

    def forward(self, levels: Tensor) -> Tensor:
        """Map (batch, frames, INPUTS) to (batch, frames, OUTPUTS)."""
        x, skips = self.stem(levels).relu(), []
        for encode, down in zip(self.encode, self.down, strict=True):
            skips.append(x + encode(x).relu())
            x = down(skips[-1].reshape(len(x), x.shape[1] // 2, -1)).relu()
        for index, layer in enumerate(self.context):
            x = x + layer(x).relu()
            if index % 2:
                x = x + self.attend[index // 2](x)
        for level in reversed(range(len(skips))):
            x = skips[level] + self.up[level](x).relu().reshape(skips[level].shape)
            x = x + self.decode[level](x).relu()
            x = x + self.refine[level](x).relu()
        return functional.linear(x, self.head.weight[..., 0], self.head.bias)

    def export(self) -> dict[str, NDArray[np.floating]]:
        """Return the weights under the names that the numpy network reads."""
        weights: dict[str, Tensor] = dict(self.head.named_parameters("head"))
        for name, layer in self.named_modules():
            if isinstance(layer, Layer):
                weights[f"{name}.weight"], weights[f"{name}.bias"] = layer.folded()
        return {name: value.detach().half().contiguous().numpy() for name, value in weights.items()}
