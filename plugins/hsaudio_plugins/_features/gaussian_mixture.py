"""A cloud of states as a sum of Gaussians."""

from typing import NamedTuple

import numpy as np

from hsaudio.plugin import Floats

_ROUNDS = 25
_LEAST_VARIANCE_SHARE = 1e-6


class Mixture(NamedTuple):
    """The components, heaviest first."""

    weights: Floats
    centres: Floats
    covariances: Floats


def fit_mixture(states: Floats, count: int) -> Mixture | None:
    """Return the fit by expectation maximisation; None if the states are too few or all alike.

    It starts from equal slices along the cloud's main axis, so a cloud always gives the same fit.
    """
    size, dimension = states.shape
    if size <= count * dimension or not np.ptp(states, axis=0).any():
        return None
    spreads, axes = np.linalg.eigh(np.cov(states.T))
    ridge = _LEAST_VARIANCE_SHARE * spreads[-1] * np.eye(dimension)
    ranks = np.argsort(np.argsort(states @ axes[:, -1]))
    shares = np.eye(count)[:, ranks * count // size]
    for _ in range(_ROUNDS):
        weights = shares.sum(axis=1) + 1e-12
        centres = shares @ states / weights[:, None]
        offsets = states.T - centres[:, :, None]
        covariances = (offsets * (shares / weights[:, None])[:, None]) @ offsets.mT + ridge
        misfits = (np.linalg.inv(covariances) @ offsets * offsets).sum(axis=1)
        logs = (np.log(weights) - np.linalg.slogdet(covariances)[1] / 2)[:, None] - misfits / 2
        shares = np.exp((logs - logs.max(axis=0)).clip(-50))
        shares /= shares.sum(axis=0)
    order = np.argsort(-weights)
    return Mixture(weights[order] / size, centres[order], covariances[order])
