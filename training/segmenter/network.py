"""The listening network in PyTorch: the twin of `hsaudio_plugins._networks.listener.network`."""

from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from hsaudio_plugins._networks.listener.bands import BAND_COUNT
from hsaudio_plugins._networks.listener.network import OUTPUTS

WIDTHS = (48, 64, 96, 96)


class Layer(nn.Module):
    """A convolution with batch normalisation and a rectifier."""

    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1) -> None:
        super().__init__()
        self.shape, self.dilation = (outputs, inputs, taps), dilation
        # Kept as a matrix because the Muon optimiser takes nothing else.
        self.matrix = nn.Parameter(torch.randn(outputs, inputs * taps) / (inputs * taps) ** 0.5)
        self.norm = nn.BatchNorm1d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        """Map (batch, inputs, frames) to (batch, outputs, frames)."""
        weight = self.matrix.view(self.shape)
        reach = self.dilation * (self.shape[2] // 2)
        y = functional.conv1d(x, weight, padding=reach, dilation=self.dilation)
        return functional.relu(self.norm(y), inplace=True)

    def folded(self) -> tuple[Tensor, Tensor]:
        """Return the weight and bias of the one convolution that equals this layer's two steps."""
        assert self.norm.running_var is not None
        assert self.norm.running_mean is not None
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        weight = (self.matrix * scale[:, None]).view(self.shape)
        return weight, self.norm.bias - scale * self.norm.running_mean


class Network(nn.Module):
    """A U-Net over time with a two-way LSTM at its coarsest level."""

    def __init__(self) -> None:
        super().__init__()
        steps, deepest = list(pairwise(WIDTHS)), WIDTHS[-1]
        self.stem = Layer(BAND_COUNT, WIDTHS[0])
        self.encode = nn.ModuleList(Layer(fine, fine) for fine, _ in steps)
        self.down = nn.ModuleList(Layer(2 * fine, coarse, 1) for fine, coarse in steps)
        self.context = nn.ModuleList(Layer(deepest, deepest, 3, 2**i) for i in range(3))
        self.memory = nn.LSTM(deepest, deepest // 2, batch_first=True, bidirectional=True)
        self.mix = Layer(deepest, deepest)
        self.up = nn.ModuleList(Layer(coarse, 2 * fine, 1) for fine, coarse in steps)
        self.decode = nn.ModuleList(Layer(fine, fine) for fine, _ in steps)
        self.refine = nn.ModuleList(Layer(fine, fine, 3, 2) for fine, _ in steps)
        self.head = nn.Conv1d(WIDTHS[0], OUTPUTS, 1)

    def forward(self, levels: Tensor) -> Tensor:
        """Map (batch, frames, bands) to (batch, frames, outputs)."""
        x, skips = self.stem(levels.transpose(1, 2)), []
        for encode, down in zip(self.encode, self.down, strict=True):
            skips.append(x + encode(x))
            x = down(torch.cat([skips[-1][..., 0::2], skips[-1][..., 1::2]], dim=1))
        for layer in self.context:
            x = x + layer(x)
        with torch.autocast("cpu", enabled=False):
            remembered = self.memory(x.transpose(1, 2).float())[0].transpose(1, 2)
        x = x + self.mix(x + remembered.to(x.dtype))
        for level in reversed(range(len(skips))):
            x = skips[level] + torch.stack(self.up[level](x).chunk(2, dim=1), dim=-1).flatten(2)
            x = x + self.decode[level](x)
            x = x + self.refine[level](x)
        return self.head(x).transpose(1, 2).float()  # type: ignore[no-any-return]

    def export(self) -> dict[str, NDArray[np.floating]]:
        """Return the weights under the names that the numpy network reads."""
        weights: dict[str, Tensor] = dict(self.head.named_parameters("head"))
        weights.update(self.memory.named_parameters("memory"))
        for name, layer in self.named_modules():
            if isinstance(layer, Layer):
                weights[f"{name}.weight"], weights[f"{name}.bias"] = layer.folded()
        return {name: value.detach().half().numpy() for name, value in weights.items()}
