"""A test for a heartbeat that rests on no model: the loudness repeats at a heart's rate."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ

_PERIODS_S = (0.35, 1.6)
_LEAST_SWING = 0.1  # Of the mean. Hum ripples a little, and very regularly.


def periodicity(envelope: Floats) -> float:
    """Return the highest autocorrelation at a heart's period, once it has fallen below zero.

    The envelope has a value per frame. A slow swell never falls so soon, and gets zero.
    """
    swing = envelope - envelope.mean()
    if swing.std() <= _LEAST_SWING * envelope.mean():
        return 0.0
    shortest, longest = (round(period_s * FRAME_RATE_HZ) for period_s in _PERIODS_S)
    lagged = np.correlate(np.pad(swing, (0, longest)), swing, "valid") / (swing @ swing)
    fallen = np.logical_or.accumulate(lagged < 0)
    return float(lagged[shortest:][fallen[shortest:]].max(initial=0))
