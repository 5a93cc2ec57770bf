"""From the distances between things to their places on a plane."""

import numpy as np

from hsaudio.plugin import Floats

_RIDGE = 1e-3


def bhattacharyya_distances(covariances: Floats) -> Floats:
    """Return the distance between each two of a stack of Gaussians that share their mean."""
    own = np.linalg.slogdet(covariances)[1]
    pooled = np.array([np.linalg.slogdet((each + covariances) / 2)[1] for each in covariances])
    distances: Floats = np.maximum(pooled / 2 - (own[:, None] + own) / 4, 0)
    return distances


def multidimensional_scaling(squared_distances: Floats) -> Floats:
    """Return a row of x and y for each thing, which keeps the distances as well as a plane can."""
    means = squared_distances.mean(axis=0)
    spreads, axes = np.linalg.eigh((means[:, None] + means - means.mean() - squared_distances) / 2)
    return _oriented(axes[:, :-3:-1] * np.sqrt(spreads[:-3:-1].clip(0)))


def locally_linear_embedding(vectors: Floats, neighbours: int) -> Floats:
    """Return x and y at which each vector is still the same blend of its nearest neighbours."""
    # The layout always fills the plane, so it would pull copies apart: they count once.
    seen: dict[bytes, int] = {}
    originals = [seen.setdefault(vector.tobytes(), at) for at, vector in enumerate(vectors)]
    distinct, numbers = np.unique(originals, return_inverse=True)
    return _distinct_embedding(vectors[distinct], neighbours)[numbers]


def _distinct_embedding(vectors: Floats, neighbours: int) -> Floats:
    count = len(vectors)
    products = (vectors @ vectors.T).astype(float)
    lengths = products.diagonal()
    distances = lengths[:, None] + lengths - 2 * products + np.diag(np.full(count, np.inf))
    residual = np.eye(count)
    for own, near in enumerate(np.argsort(distances)[:, : min(neighbours, count - 1)]):
        towards = products[own, near]
        local = products[np.ix_(near, near)] - towards[:, None] - towards + lengths[own]
        ridge = _RIDGE * local.trace() if local.trace() > 0 else 1.0
        blend = np.linalg.solve(local + ridge * np.eye(len(near)), np.ones(len(near)))
        residual[own, near] -= blend / blend.sum()
    # Putting everything in one place would cost nothing, so that is made dear.
    cost = residual.T @ residual
    _, axes = np.linalg.eigh(cost + cost.trace())
    return _oriented(np.pad(axes[:, :-1], ((0, 0), (0, 2)))[:, :2] * np.sqrt(count))


def _oriented(places: Floats) -> Floats:
    """Return the places with each axis's furthest point on its positive side."""
    furthest = places[np.abs(places).argmax(axis=0), [0, 1]]
    return places * np.where(furthest < 0, -1, 1)
