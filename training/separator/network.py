"""The separator in PyTorch: the twin of `hsaudio_plugins._networks.separator.network`."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hsaudio_plugins._networks.separator.cycle import PLACE_COLUMNS, SoundTimes
from hsaudio_plugins._networks.separator.look_alikes import average_look_alikes
from hsaudio_plugins._networks.separator.network import (
    FIRST_DILATIONS,
    HEAD_WIDTH,
    HOP,
    LONG,
    POWER_FLOOR,
    SECOND_DILATIONS,
    SHORT,
    SHORT_BIN,
    cycle_of,
    window,
)

WIDTH = 96
# The gains start out so that the second stage hands on the draft nearly unchanged.
_FIRST_LOGITS = (1.5, -1.5, -1, -1, 1.5, -1, -2)
_LONG_BINS, _SHORT_BINS = LONG // 2 + 1, SHORT // 2 + 1


def _window(size: int) -> Tensor:
    return torch.from_numpy(window(size))


def spectra(sound: Tensor, size: int) -> Tensor:
    """Return one spectrum for each HOP samples, shaped (..., frames, bins)."""
    margin = (size - HOP) // 2
    frames = functional.pad(sound, (margin, margin)).unfold(-1, size, HOP)
    return torch.fft.rfft(frames * (_window(size) / size**0.5))


def _overlap_add(frames: Tensor) -> Tensor:
    parts = frames.split(HOP, dim=-1)
    shifted = [functional.pad(part, (0, 0, i, len(parts) - 1 - i)) for i, part in enumerate(parts)]
    margin = (frames.shape[-1] - HOP) // 2
    return sum(shifted[1:], shifted[0]).flatten(-2)[..., margin:-margin]


def _sound(spectrum: Tensor, size: int) -> Tensor:
    taper = _window(size)
    coverage = _overlap_add((taper**2 / size**0.5).expand(spectrum.shape[-2], size))
    return _overlap_add(torch.fft.irfft(spectrum, size) * taper) / coverage


def _level(spectrum: Tensor) -> Tensor:
    spectrum = spectrum.detach()
    return 0.25 * torch.log(spectrum.real**2 + spectrum.imag**2 + POWER_FLOOR) + 1


def _normalised(state: Tensor) -> Tensor:
    return functional.layer_norm(state, (WIDTH,))


class _Block(nn.Module):
    """A residual dilated convolution, written as matrix products because those run fastest."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.gather = nn.Linear(3 * WIDTH, WIDTH)
        self.mix = nn.Linear(WIDTH, WIDTH)

    def forward(self, state: Tensor) -> Tensor:
        now, reach = _normalised(state), self.dilation
        padded = functional.pad(now, (0, 0, reach, reach))
        taps = torch.cat([padded[:, : -2 * reach], now, padded[:, 2 * reach :]], dim=-1)
        return state + self.mix(functional.silu(self.gather(taps)))


class _Attention(nn.Module):
    """Lets each frame read the frames that resemble it."""

    def __init__(self) -> None:
        super().__init__()
        self.ask = nn.Linear(WIDTH, 2 * HEAD_WIDTH + WIDTH)
        self.mix = nn.Linear(WIDTH, WIDTH)

    def forward(self, state: Tensor) -> Tensor:
        query, key, value = self.ask(_normalised(state)).split([HEAD_WIDTH, HEAD_WIDTH, WIDTH], -1)
        return state + self.mix(torch.softmax(query / HEAD_WIDTH**0.5 @ key.mT, dim=-1) @ value)


class Separator(nn.Module):
    """Drafts the heart with a mask, then refines the draft by its look-alikes in other beats."""

    def __init__(self) -> None:
        super().__init__()
        self.first_in = nn.Linear(_LONG_BINS + _SHORT_BINS, WIDTH)
        self.cycle_in = nn.Linear(2 * _SHORT_BINS + PLACE_COLUMNS, WIDTH)
        self.background = nn.Linear(_LONG_BINS, WIDTH)
        self.first = nn.Sequential(*map(_Block, FIRST_DILATIONS))
        self.attention = _Attention()
        self.bridge = _Block(1)
        self.first_out = nn.Linear(WIDTH, 2 * _LONG_BINS)
        self.cycle_out = nn.Linear(WIDTH, _LONG_BINS)
        self.second_in = nn.Linear(6 * _SHORT_BINS, WIDTH)
        self.second = nn.Sequential(*map(_Block, SECOND_DILATIONS))
        self.second_out = nn.Linear(WIDTH, len(_FIRST_LOGITS) * _SHORT_BINS)
        with torch.no_grad():
            self.first_out.weight *= 0.1
            self.cycle_out.weight *= 0.1
            self.second_out.weight *= 0.1
            self.second_out.bias[:] = torch.tensor(_FIRST_LOGITS).repeat_interleave(_SHORT_BINS)

    def forward(
        self, mixture: Tensor, marks: Sequence[SoundTimes]
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Return the draft, the heart and the rest of clips of unit RMS, a row each."""
        short = spectra(mixture, SHORT)
        draft, state = self._draft(mixture, short, marks)
        sounds = torch.stack([draft, mixture - draft], dim=1).detach().numpy()
        alikes = torch.from_numpy(np.array([average_look_alikes(s[0], s) for s in sounds]))
        heart, rest = self._refine(short, spectra(draft, SHORT), spectra(alikes, SHORT), state)
        return draft, _sound(heart, SHORT), _sound(rest, SHORT)

    def _draft(
        self, mixture: Tensor, short: Tensor, marks: Sequence[SoundTimes]
    ) -> tuple[Tensor, Tensor]:
        cycles = map(cycle_of, short.numpy(), marks)
        usual, contrast, place = (torch.from_numpy(np.array(x)) for x in zip(*cycles, strict=True))
        long = spectra(mixture, LONG)
        level = _level(long)
        background = level.mean(dim=1, keepdim=True)
        state = self.first_in(torch.cat([level, _level(short)], dim=-1))
        state = state + self.cycle_in(torch.cat([_level(short) - usual, contrast, place], dim=-1))
        state = self.bridge(self.attention(self.first(state + self.background(background))))
        offset, slope = self.first_out(state).chunk(2, dim=-1)
        by_cycle = self.cycle_out(state) * contrast[..., SHORT_BIN]
        mask = torch.sigmoid(offset + slope * (level - background) + by_cycle)
        return _sound(mask * long, LONG), state

    def _refine(
        self, mixture: Tensor, draft: Tensor, alikes: Tensor, state: Tensor
    ) -> tuple[Tensor, Tensor]:
        alike, alike_rest = alikes.unbind(dim=1)
        parts = [draft, mixture - draft, alike - draft, alike_rest]
        levels = [_level(part) for part in (*parts, alike, mixture - alike)]
        logits = self.second_out(self.second(state + self.second_in(torch.cat(levels, dim=-1))))
        *gains, keep, lift, floor = torch.sigmoid(2 * logits).split(_SHORT_BINS, dim=-1)
        heart = sum(gain * part for gain, part in zip(gains, parts, strict=True))
        return heart, (keep + 2 * lift) * (mixture - heart) + floor * heart
