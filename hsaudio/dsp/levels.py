"""How loud a stretch of sound is."""

from typing import overload

import numpy as np

from hsaudio.model import Floats

SILENCE_DB = -200.0


def rms(samples: Floats) -> float:
    """Return the root mean square, which is 0 for no samples."""
    if not samples.size:
        return 0.0
    flat = samples.ravel()
    # einsum adds up in double precision without making a double-precision copy.
    return float(np.sqrt(np.einsum("i,i", flat, flat, dtype=np.float64) / flat.size))


@overload
def to_db(amplitude: float) -> float: ...
@overload
def to_db(amplitude: Floats) -> Floats: ...
def to_db(amplitude: float | Floats) -> float | Floats:
    """Return an amplitude, or a ratio of two, in decibels. Zero gives -200, not infinity."""
    level_db: Floats = 20 * np.log10(np.maximum(amplitude, 10 ** (SILENCE_DB / 20)))
    return level_db if np.ndim(level_db) else float(level_db)
