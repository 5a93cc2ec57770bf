"""The waveform's vertical scale."""

from typing import NamedTuple, Self

import numpy as np

from hsaudio.model import Floats

LOG_RANGE_DB = 40
_MOST_ZOOM = 8


class Amplitude(NamedTuple):
    """`zoom` multiplies the sound. A logarithmic scale shows `LOG_RANGE_DB` below full height."""

    zoom: int = 1
    is_logarithmic: bool = False

    def zoomed(self) -> Self:
        """Return the scale twice as tall or, after the tallest, as it was at first."""
        return self._replace(zoom=2 * self.zoom if self.zoom < _MOST_ZOOM else 1)

    def heights(self, shares: Floats) -> Floats:
        """Return how high to draw, from -1 to 1, some shares of the unzoomed full scale."""
        shares = (self.zoom * shares).clip(-1, 1)
        if not self.is_logarithmic:
            return shares
        levels_db = 20 * np.log10(np.maximum(np.abs(shares), 10 ** (-LOG_RANGE_DB / 20)))
        return np.asarray(np.sign(shares) * (1 + levels_db / LOG_RANGE_DB))
