"""Five candidate distributions for the time from one heart sound to another.

In one dimension Yu's and Kotz's laws are one family, fitted two ways. Every density is that of the
interval itself. The thesis's formulas for the laws of logarithms lack the factor 1/z, which may be
why gamma won there.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import special

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.arrivals.laws import LEAST_SCALE, Kotz, Yu

# From intervals in seconds to the log of their density per second.
LogDensity = Callable[[Floats], Floats]


def of_logarithm(law: Yu | Kotz) -> LogDensity:
    """Return the density of intervals whose logarithms follow a law."""
    return lambda z: law.log_density(np.log(z)[:, None]) - np.log(z)


def _log_normal(intervals_s: Floats) -> LogDensity:
    logs = np.log(intervals_s)
    mean, sd = logs.mean(), max(logs.std(), LEAST_SCALE)
    return lambda z: -0.5 * ((np.log(z) - mean) / sd) ** 2 - np.log(z * sd * np.sqrt(2 * np.pi))


def _log_laplace(intervals_s: Floats) -> LogDensity:
    logs = np.log(intervals_s)
    median = np.median(logs)
    scale = max(np.abs(logs - median).mean(), LEAST_SCALE)
    return lambda z: -np.abs(np.log(z) - median) / scale - np.log(2 * scale * z)


def _gamma(intervals_s: Floats) -> LogDensity:
    mean_s = intervals_s.mean()
    gap = max(np.log(mean_s) - np.log(intervals_s).mean(), LEAST_SCALE**2 / 2)
    shape = 0.5 / gap
    for _ in range(20):  # log(a) - digamma(a) is close to 1 / 2a, so this settles at once
        shape *= (np.log(shape) - special.digamma(shape)) / gap
    scale_s = mean_s / shape
    return lambda z: shape * np.log(z / scale_s) - z / scale_s - np.log(z) - special.gammaln(shape)


# Each law's number of parameters, and what fits it to intervals.
INTERVAL_LAWS: Mapping[str, tuple[int, Callable[[Floats], LogDensity]]] = {
    "log-normal": (2, _log_normal),
    "log-Laplace": (2, _log_laplace),
    "gamma": (2, _gamma),
    "Yu": (3, lambda z: of_logarithm(Yu.fit(np.log(z)[:, None]))),
    "Kotz": (3, lambda z: of_logarithm(Kotz.fit(np.log(z)[:, None]))),
}
