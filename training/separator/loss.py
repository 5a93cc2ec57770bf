"""What training minimises, in dB: the error of each output, and errors of level.

Most of a heart's power lies in S1 and S2, under 150 Hz, but an ear hears the gaps and the treble
too. So errors also count band by band in each phase, against the noise that was there.
"""

import torch
from torch import Tensor

from training.corpus import DIASTOLE, S1, S2, SYSTOLE
from training.noises import RATE_HZ

WEIGHTS = {
    "draft": 0.12,
    "heart": 0.55,
    "rest": 0.35,
    "heart by band": 0.25,
    "rest by band": 0.1,
    "heart lost": 0.55,
    "heart's level": 0.35,
    "rest's level": 0.2,
}
_SIZE = 128
_FREQUENCIES_HZ = torch.fft.rfftfreq(_SIZE, 1 / RATE_HZ)
_EDGES_HZ = torch.tensor([25, 40, 70, 100, 150, 300, 500, 1001])
_BANDS = (torch.bucketize(_FREQUENCIES_HZ, _EDGES_HZ)[:, None] == torch.arange(1, 8)).float()
_BAND_SHARES = torch.tensor([0.12, 0.14, 0.16, 0.2, 0.2, 0.11, 0.07])
# Rumble hardly counts, but it must count a little or the network is free to amplify it.
_AUDIBLE = torch.where(_FREQUENCIES_HZ > 20, 1.0, 0.03)
_ERROR_FLOOR = 1e-3
_ENOUGH = 0.08  # An error of this share of the noise's power is as good as none.


def losses(outputs: tuple[Tensor, ...], heart: Tensor, rest: Tensor, states: Tensor) -> Tensor:
    """Return the mean of each of WEIGHTS for the network's three outputs."""
    draft, found_heart, found_rest, heart, rest = map(_spectra, (*outputs, heart, rest))
    states = states[:, _SIZE // 2 : -1 : _SIZE // 2, None]
    in_sound = (states == S1) | (states == S2) | (states == 0)
    phases = torch.cat([states == SYSTOLE, states == DIASTOLE, in_sound], -1)
    shares = (phases / phases.sum(dim=1, keepdim=True).clamp(min=1)).mT

    def cells(power: Tensor) -> Tensor:
        return shares @ (power @ _BANDS)

    def mean_db(ratios: Tensor) -> Tensor:
        return (10 * torch.log10(ratios) @ _BAND_SHARES).mean()

    heart_error, rest_error = _power(found_heart - heart), _power(found_rest - rest)
    of_heart, of_rest = cells(_power(heart)), cells(_power(rest))
    least = 1e-3 * of_heart + 1e-7
    floor = _ENOUGH * of_rest + least
    kept, faint = cells((found_heart * heart).sum(-1)).clamp(min=0), 0.4 * of_rest + least
    return torch.stack(
        [
            *map(_error_db, (_power(draft - heart), heart_error, rest_error)),
            mean_db((cells(heart_error) + floor) / (of_rest + floor)),
            mean_db((cells(rest_error) + floor) / (of_rest + floor)),
            2 * mean_db(((of_heart + faint) / (kept + faint)).clamp(min=1)),
            mean_db(_apart(cells(_power(found_heart)), of_heart, faint)),
            mean_db(_apart(cells(_power(found_rest)), of_rest, 0.1 * least)),
        ]
    )


def _spectra(sound: Tensor) -> Tensor:
    """Return short spectra scaled so that a frame's powers add up to its mean square."""
    window = torch.hann_window(_SIZE)
    window *= (2 / _SIZE / window.square().sum()) ** 0.5
    return torch.view_as_real(torch.fft.rfft(sound.unfold(-1, _SIZE, _SIZE // 2) * window))


def _power(spectrum: Tensor) -> Tensor:
    real, imaginary = spectrum.square().unbind(-1)
    return real + imaginary


def _error_db(error: Tensor) -> Tensor:
    return 10 * torch.log10((error @ _AUDIBLE).mean(1) + _ERROR_FLOOR).mean()


def _apart(found: Tensor, truth: Tensor, floor: Tensor) -> Tensor:
    ratio = (found + floor) / (truth + floor)
    return torch.maximum(ratio, 1 / ratio)
