"""A recording made ready for a network."""

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import resample
from hsaudio.plugin import Floats, NothingToMeasureError, Recording
from hsaudio_plugins._networks.layers import Tensor

_SHORTEST_S = 0.5


def centred_sound(recording: Recording, rate_hz: int) -> Floats:
    """Return the samples at a rate, near unit peak. A blip or silence is nothing to measure."""
    if recording.duration_s < _SHORTEST_S:
        raise NothingToMeasureError(f"too short: needs {_SHORTEST_S:g} s of sound")
    low, high = float(recording.samples.min()), float(recording.samples.max())
    if low == high:
        raise NothingToMeasureError("silent")
    # An offset would ring at the ends when resampled.
    centred = recording.samples - np.float32(recording.samples.mean(dtype=np.float64))
    centred /= max(high, -low)
    return resample(centred, recording.rate_hz, rate_hz)


def flattened(samples: NDArray[np.floating], margin: int) -> Tensor:
    """Remove rumble and lift by 6 dB an octave, so that low bands do not leak into high ones.

    The samples are at 2 kHz. The result is longer at each end by `margin` mirrored samples.
    """
    smoother = np.hanning(121)
    high_pass = -smoother / smoother.sum()
    high_pass[len(smoother) // 2] += 1
    taps = np.convolve(high_pass, [1, -1, 0]).astype(np.float32)
    padded = np.pad(samples.astype(np.float32), margin + len(taps) // 2, mode="reflect")
    return np.convolve(padded, taps, "valid")
