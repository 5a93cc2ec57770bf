"""The probability laws for intervals and for windows of features, fitted by maximum likelihood.

Values hold an observation per row. A law's fields are arrays, so that a model file can hold them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from hsaudio.plugin import Floats

# Equal values would otherwise give a law of no width.
LEAST_SCALE = 1e-3
_LOCATIONS_TRIED = 99
_EM_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Yu:
    """Yu's asymmetric Laplace law, one for each column. `quantile` is the mass below the mode."""

    location: Floats
    scale: Floats
    quantile: Floats

    @classmethod
    def fit(cls, values: Floats) -> Self:
        # The best mode is one of the values, and the other two parameters follow from it.
        tried = np.quantile(values, np.linspace(0, 1, _LOCATIONS_TRIED), axis=0, method="nearest")
        above = np.array([np.maximum(values - at, 0).mean(axis=0) for at in tried])
        below = above - (values.mean(axis=0) - tried)
        roots = np.sqrt(np.maximum([above, below], LEAST_SCALE))
        best, columns = roots.sum(axis=0).argmin(axis=0), np.arange(values.shape[1])
        root_above, root_below = roots[:, best, columns]
        quantile = root_below / (root_above + root_below)
        return cls(tried[best, columns], root_above * root_below, quantile)

    def log_density(self, values: Floats) -> Floats:
        """Return the log density of each row, whose columns count as independent."""
        offsets = values - self.location
        losses = offsets * (self.quantile - (offsets <= 0)) / self.scale
        heights = np.log(self.quantile * (1 - self.quantile) / self.scale)
        return np.asarray((heights - losses).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Kotz:
    """Kotz's multivariate asymmetric Laplace law.

    It is the law of `location` + W `skew` + √W Z, with W exponential and Z normal.
    """

    location: Floats
    skew: Floats
    covariance: Floats

    @classmethod
    def fit(cls, values: Floats) -> Self:
        # Expectation-maximisation, with W as the hidden variable.
        mean, ridge = values.mean(axis=0), LEAST_SCALE**2 * np.eye(values.shape[1])
        law = cls(mean, 0 * mean, (values - mean).T @ (values - mean) / len(values) + ridge)
        for _ in range(_EM_ROUNDS):
            mixing, inverse = law._expected_mixing(values)
            weighted = inverse @ values / len(values)
            excess = max(mixing.mean() * inverse.mean() - 1, 1e-9)
            skew = (inverse.mean() * mean - weighted) / excess
            location = mean - mixing.mean() * skew
            offsets = values - location
            scatter = (offsets.T * inverse) @ offsets / len(values)
            law = cls(location, skew, scatter - mixing.mean() * np.outer(skew, skew) + ridge)
        return law

    def log_density(self, values: Floats) -> Floats:
        """Return the log density of each row."""
        distances, steepness, leanings = self._terms(values)
        dimension = len(self.location)
        order, argument = 1 - dimension / 2, np.sqrt(distances * steepness)
        log_bessel = np.log(special.kve(order, argument)) - argument
        log_volume = dimension * np.log(2 * np.pi) + np.linalg.slogdet(self.covariance)[1]
        shape = leanings + order / 2 * np.log(distances / steepness) + log_bessel
        return np.asarray(np.log(2) + shape - log_volume / 2)

    def _terms(self, values: Floats) -> tuple[Floats, float, Floats]:
        precision = np.linalg.inv(self.covariance.astype(float))
        offsets = values - self.location
        scaled = offsets @ precision
        distances = np.maximum(np.einsum("nd,nd->n", scaled, offsets), 1e-6)
        return distances, float(2 + self.skew @ precision @ self.skew), scaled @ self.skew

    def _expected_mixing(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the mean of W and of 1/W, given each row."""
        distances, steepness, _ = self._terms(values)
        order, argument = 1 - len(self.location) / 2, np.sqrt(distances * steepness)
        lower, middle, upper = (special.kve(order + step, argument) for step in (-1, 0, 1))
        ratio = np.sqrt(distances / steepness)
        return ratio * upper / middle, lower / middle / ratio
