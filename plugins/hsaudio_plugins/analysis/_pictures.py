"""What the analyses' pictures share: their axes, and a bound on their size."""

import numpy as np

from hsaudio.dsp import to_db
from hsaudio.plugin import Axis, Floats

BEAT_TIME_AXIS = Axis("time in the beat", "ms")
AMPLITUDE_AXIS = Axis("amplitude", "FS")


def in_decibels(amplitudes: Floats, range_db: float) -> tuple[Floats, Axis]:
    """Return levels that reach `range_db` down from the highest, and their axis."""
    levels_db = to_db(amplitudes)
    top_db = float(np.ceil(np.nanmax(levels_db)))
    limits = top_db - range_db, top_db
    return np.maximum(levels_db, limits[0]), Axis("level", "dB", limits=limits)


def pooled(values: Floats, most: int, axis: int = 0, *, peak: bool = False) -> Floats:
    """Return the mean, or the peak, of each group of neighbours, in at most `most` groups."""
    values = np.moveaxis(values, axis, -1)
    count = values.shape[-1]
    firsts = np.arange(0, count, -(-count // most))
    if peak:
        groups = np.maximum.reduceat(values, firsts, -1)
    else:
        groups = np.add.reduceat(values, firsts, -1, float) / np.diff(firsts, append=count)
    return np.moveaxis(groups, -1, axis)
