"""What the listener is given: band levels from which gain and device cancel."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio_plugins._networks.layers import Tensor
from hsaudio_plugins._networks.sound import flattened

RATE_HZ = 2000
BAND_COUNT = 24

_WINDOW = np.hanning(102)[1:-1].astype(np.float32)
_HOP, _FFT_SIZE = 40, 128
_BLOCK_FRAMES = 4096
_KNEE_HZ = 160.0  # Bands are evenly spaced below this frequency, and by ratio above.
_EDGES_HZ = np.geomspace(12 + _KNEE_HZ, 900 + _KNEE_HZ, BAND_COUNT + 2) - _KNEE_HZ
_FLOOR = 3e-6  # Against the strongest band: hides what a device's filters have emptied.
_DEPTH = 3e-4

BIN_FREQUENCIES_HZ = np.fft.rfftfreq(_FFT_SIZE, 1 / RATE_HZ)
BAND_CENTRES_HZ = _EDGES_HZ[1:-1]


def power_spectra(samples: NDArray[np.floating]) -> Tensor:
    """Return (frames, bins) of power; frame `i` is centred on sample `(i + 0.5) * _HOP`.

    The samples are at `RATE_HZ` and fill at least one frame.
    """
    flat = flattened(samples, (len(_WINDOW) - _HOP) // 2)
    frames = sliding_window_view(flat, len(_WINDOW))[::_HOP]
    blocks = (frames[at : at + _BLOCK_FRAMES] for at in range(0, len(frames), _BLOCK_FRAMES))
    return np.concatenate([np.abs(np.fft.rfft(b * _WINDOW, _FFT_SIZE)) ** 2 for b in blocks])


def band_weights() -> Tensor:
    """Return the (bins, bands) matrix of triangles."""
    edges_hz = np.minimum(_EDGES_HZ, RATE_HZ / 2 - 40)
    half_widths_hz = np.maximum((edges_hz[2:] - edges_hz[:-2]) / 2, BIN_FREQUENCIES_HZ[1])
    weights = np.maximum(
        1 - np.abs(BIN_FREQUENCIES_HZ[:, None] - edges_hz[1:-1]) / half_widths_hz, 0
    )
    return np.asarray(weights / weights.sum(axis=0), dtype=np.float32)


def contrast(power: Tensor) -> Tensor:
    """Return each band's log power against its own usual level; `power` is (..., frames, bands)."""
    rank = power.shape[-2] * 6 // 10
    usual = np.partition(power, rank, axis=-2)[..., rank : rank + 1, :]
    mean = power.mean(axis=-2, keepdims=True)
    least = _DEPTH * mean  # Stands in for the noise of a recording that has none.
    floor = _FLOOR * (usual + least).max(axis=-1, keepdims=True) + least + 1e-20
    return np.asarray(np.clip(np.log(power + floor) - np.log(usual + floor), -7, 11) / 2)
