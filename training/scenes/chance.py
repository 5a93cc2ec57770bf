"""A random generator with the draws that making examples needs."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from training.devices import log_uniform

Item = TypeVar("Item")


class Chance(np.random.Generator):
    """The same keys give the same draws, so a resumed run meets the same examples."""

    def __init__(self, *keys: int) -> None:
        super().__init__(np.random.PCG64(keys))

    def of(self, share: float) -> bool:
        """Be true in this share of the calls."""
        return self.random() < share

    def pick(self, choices: Sequence[Item]) -> Item:
        """Return any one of the choices."""
        return choices[self.integers(len(choices))]

    def ratio(self, low: float, high: float) -> float:
        """Draw a number whose logarithm is uniform."""
        return log_uniform(low, high, self)

    def gain(self, low_db: float, high_db: float) -> float:
        """Draw a factor of amplitude that is uniform in decibels."""
        return float(10 ** (self.uniform(low_db, high_db) / 20))
