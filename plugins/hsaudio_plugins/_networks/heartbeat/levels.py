"""What the heartbeat network is given: levels from which the gain cancels.

Nothing here rests on a noise floor, which gated, coded and cleaned recordings lack.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio_plugins._networks.layers import Tensor
from hsaudio_plugins._networks.sound import flattened

RATE_HZ = 2000
HOP = 40
BAND_COUNT = 20
PARTS = 4  # The broad bands are measured this often in a frame.

_LONG_WINDOW, _SHORT_WINDOW = 128, 32
_KNEE_HZ = 160.0  # Bands are evenly spaced below this frequency, and by ratio above.
_EDGES_HZ = np.geomspace(8 + _KNEE_HZ, 900 + _KNEE_HZ, BAND_COUNT + 2) - _KNEE_HZ
_BROAD_EDGES_HZ = (0, 100, 160, 280, 400, 600, 900)
_BROAD_COUNT = len(_BROAD_EDGES_HZ) - 1
_BLOCK_FRAMES = 4096
_OWN_DEPTH = 2e-3  # Under a band's usual level, all counts as silence.
_SHARED_DEPTH = 1e-6  # Likewise under the strongest band's: hides what filters have emptied.

BAND_CENTRES_HZ = _EDGES_HZ[1:-1]
INPUTS = 2 * BAND_COUNT + PARTS * _BROAD_COUNT


def _transform(size: int, weights: NDArray[np.floating]) -> tuple[Tensor, Tensor]:
    """Return a windowed Fourier transform as a real matrix, and the sum of its squares to bands."""
    waves = np.fft.rfft(np.diag(np.hanning(size + 2)[1:-1]))[:, : len(weights)] / size**0.5
    shares = weights / weights.sum(axis=0)
    return (
        np.hstack([waves.real, waves.imag]).astype(np.float32),
        np.vstack([shares, shares]).astype(np.float32),
    )


def _bins_hz(size: int) -> NDArray[np.floating]:
    return np.arange(0, _EDGES_HZ[-1], RATE_HZ / size)[:, None]


_HALF_WIDTHS_HZ = (_EDGES_HZ[2:] - _EDGES_HZ[:-2]) / 2
_NARROW = _transform(
    _LONG_WINDOW,
    np.maximum(1 - np.abs(_bins_hz(_LONG_WINDOW) - _EDGES_HZ[1:-1]) / _HALF_WIDTHS_HZ, 0),
)
_BROAD = _transform(
    _SHORT_WINDOW,
    1.0 * (np.digitize(_bins_hz(_SHORT_WINDOW), _BROAD_EDGES_HZ[1:]) == np.arange(_BROAD_COUNT)),
)


def band_power(samples: NDArray[np.floating]) -> Tensor:
    """Return a row per HOP samples: narrow bands, then broad ones in each quarter of the frame.

    The samples are at RATE_HZ. Frame `i` is centred on sample `(i + 0.5) * HOP`.
    """
    frames, margin, step = len(samples) // HOP, (_LONG_WINDOW - HOP) // 2, HOP // PARTS
    flat = flattened(samples, margin)
    long = sliding_window_view(flat, _LONG_WINDOW)[::HOP][:frames]
    short = sliding_window_view(flat[margin - (_SHORT_WINDOW - step) // 2 :], _SHORT_WINDOW)[::step]
    broad = _power(short[: PARTS * frames], *_BROAD).reshape(frames, -1)
    return np.hstack([_power(long, *_NARROW), broad])


def _power(windows: Tensor, waves: Tensor, shares: Tensor) -> Tensor:
    blocks = (windows[at : at + _BLOCK_FRAMES] for at in range(0, len(windows), _BLOCK_FRAMES))
    return np.concatenate([np.square(block.copy() @ waves) @ shares for block in blocks])


def levels(power: Tensor) -> Tensor:
    """Map (..., frames, columns) of `band_power` to (..., frames, INPUTS).

    Each band is given against its own usual level, from which a device's response cancels. The
    narrow ones come again against the strongest band, which tells what is loud enough to be heard.
    """
    # A mean of amplitudes: a knock sways it less than one of powers, silence less than a median.
    usual = np.square(np.sqrt(power).mean(axis=-2, keepdims=True))
    strongest = usual[..., :BAND_COUNT].max(axis=-1, keepdims=True) + np.float32(1e-25)
    own = np.log(power / (usual + _SHARED_DEPTH * strongest) + _OWN_DEPTH) / 2 + 0.4
    shared = np.log(power[..., :BAND_COUNT] / strongest + 10 * _SHARED_DEPTH) / 4 + 1
    return np.concatenate([own, shared], axis=-1)
