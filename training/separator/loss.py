"""What training minimises, in dB: the error of each output, and errors of level."""

import torch
from torch import Tensor

from training.corpus import DIASTOLE, S1, S2, SYSTOLE
from training.noises import RATE_HZ
from training.separator.sources import CLIP

_SIZE = 128
_FREQUENCIES_HZ = torch.fft.rfftfreq(_SIZE, 1 / RATE_HZ)
_EDGES_HZ = torch.tensor([25, 40, 70, 100, 150, 300, 500, 1001])
_BANDS, _CLIP_BANDS = (
    (torch.bucketize(frequencies_hz, _EDGES_HZ)[:, None] == torch.arange(1, 8)).float()
    for frequencies_hz in (_FREQUENCIES_HZ, torch.fft.rfftfreq(CLIP, 1 / RATE_HZ))
)
_BAND_WEIGHTS = torch.tensor([0.04, 0.04, 0.02, 0.02, 0.02, 0.01, 0.01])
_MURMUR_BANDS = slice(3, 6)
# Rumble hardly counts, but it must count a little or the network is free to amplify it.
_WEIGHTS = torch.where(_FREQUENCIES_HZ > 20, 1.0, 0.03)
_ERROR_FLOOR = 6e-4


def separation_loss(
    outputs: tuple[Tensor, ...], heart: Tensor, rest: Tensor, states: Tensor
) -> Tensor:
    """Return the mean loss of the network's three outputs against the true sounds."""
    bands = _mismatch_db(_band_powers(outputs[2]), _band_powers(rest), floor=2e-5)
    draft, found_heart, found_rest, heart, rest = map(_spectra, (*outputs, heart, rest))
    errors = 0.15 * _error_db(draft, heart) + 0.55 * _error_db(found_heart, heart)
    errors = errors + 0.3 * _error_db(found_rest, rest)
    states = states[:, _SIZE // 2 : -1 : _SIZE // 2, None]
    phases = torch.cat([states == SYSTOLE, states == DIASTOLE, (states == S1) | (states == S2)], -1)
    shares = (phases / phases.sum(dim=1, keepdim=True).clamp(min=1)).mT
    heart_bands, found_heart_bands, rest_bands, found_rest_bands = (
        _power(spectrum) @ _BANDS for spectrum in (heart, found_heart, rest, found_rest)
    )
    murmur = _mismatch_db(
        (shares @ found_heart_bands)[..., _MURMUR_BANDS].sum(-1),
        (shares @ heart_bands)[..., _MURMUR_BANDS].sum(-1),
        floor=0.015,
    )
    holes = _mismatch_db(shares[:, 2:] @ found_rest_bands, shares[:, 2:] @ rest_bands, floor=1e-3)
    levels = 0.12 * murmur[:, 0] + 0.015 * murmur[:, 1:].sum(1)
    levels = levels + bands @ _BAND_WEIGHTS + 0.07 * holes.mean((1, 2))
    return (errors + levels).mean()


def _spectra(sound: Tensor) -> Tensor:
    """Return short spectra scaled so that a frame's powers add up to its mean square."""
    window = torch.hann_window(_SIZE)
    window *= (2 / _SIZE / window.square().sum()) ** 0.5
    return torch.view_as_real(torch.fft.rfft(sound.unfold(-1, _SIZE, _SIZE // 2) * window))


def _power(spectrum: Tensor) -> Tensor:
    real, imaginary = spectrum.square().unbind(-1)
    return real + imaginary


def _band_powers(sound: Tensor) -> Tensor:
    return 2 * _power(torch.view_as_real(torch.fft.rfft(sound, norm="forward"))) @ _CLIP_BANDS


def _error_db(found: Tensor, truth: Tensor) -> Tensor:
    return 10 * torch.log10((_power(found - truth) @ _WEIGHTS).mean(1) + _ERROR_FLOOR)


def _mismatch_db(found: Tensor, truth: Tensor, floor: float) -> Tensor:
    return 10 * torch.log10((found + floor) / (truth + floor)).abs()
