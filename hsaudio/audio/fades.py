"""The fade with which two pieces of sound are joined."""

import numpy as np

from hsaudio.model import Floats


def fade_in(length: int) -> Floats:
    """Return a smooth rise from 0 to 1 that adds up to 1 with its mirror image."""
    return np.sin(np.pi / 2 * (np.arange(length, dtype=np.float32) + 0.5) / length) ** 2
