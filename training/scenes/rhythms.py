"""How the length of diastole varies from beat to beat."""

import numpy as np
from numpy.typing import NDArray

from training.scenes.chance import Chance


def diastole_factors(count: int, chance: Chance) -> NDArray[np.float64]:
    """Return a factor for each beat: steady, with the breath, fibrillating or with early beats."""
    beats, kind = np.arange(count), chance.random()
    factors = np.exp(chance.pick([0, 0.01, 0.03, 0.06]) * chance.standard_normal(count))
    if kind < 0.15:
        turns = beats / chance.uniform(3, 8) + chance.random()
        factors *= np.exp(chance.uniform(0.05, 0.3) * np.sin(2 * np.pi * turns))
    elif kind < 0.3:
        factors *= np.exp(chance.uniform(0.25, 0.55) * chance.standard_normal(count)).clip(0.3, 3.5)
    elif kind < 0.4:
        every = int(chance.integers(2, 5))
        early = beats % every == 0 if chance.of(0.4) else chance.random(count) < 0.15
        factors[early] *= chance.uniform(0.25, 0.6)
        factors[np.roll(early, 1) & ~early] *= chance.uniform(1.1, 1.8)
    elif kind < 0.45:
        dropped = (
            beats % chance.integers(3, 6) == 0 if chance.of(0.4) else chance.random(count) < 0.15
        )
        factors[dropped] *= chance.uniform(2, 4)
    return np.asarray(factors, dtype=np.float64)
