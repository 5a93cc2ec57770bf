"""Noise reduction on delay vectors, in the three forms that Ahlström (2008) describes."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hsaudio.plugin import Floats
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed

Variant = Literal["projection", "mean", "svd"]

_NEIGHBOURS = 40
_SEARCH_AXES = 5
_RADIUS = 2.0


def reduce_noise(samples: Floats, variant: Variant, dimension: int, noise: float) -> Floats:
    """Move the delay vectors towards the signal, and average what they say of each sample.

    `noise` is the standard deviation of the noise, taken to be white.
    """
    # Every sample still lies in four vectors, which is nearly as good as correcting them all.
    stride = max(dimension // 4, 1)
    padded = np.pad(samples, (dimension, dimension + _NEIGHBOURS), "symmetric")
    states = embed(padded, dimension, 1)
    chosen = states[::stride]
    if variant == "svd":
        corrected = _project(chosen[None], states[None], noise)[0]
    else:
        neighbours = states[_nearest(states, chosen)]
        correct = _project if variant == "projection" else _average
        corrected = correct(chosen[:, None], neighbours, noise)[:, 0]
    places = (stride * np.arange(len(chosen))[:, None] + np.arange(dimension)).ravel()
    weights = np.tile(np.hanning(dimension + 2)[1:-1], len(chosen))
    means = np.bincount(places, corrected.ravel() * weights) / np.bincount(places, weights)
    return means[dimension : dimension + len(samples)]


def _nearest(states: Floats, chosen: Floats) -> NDArray[np.intp]:
    """Search along the main axes only: the others hold mostly noise, and slow the tree."""
    axes = np.linalg.eigh(states.T @ states)[1][:, -_SEARCH_AXES:]
    return np.asarray(KDTree(states @ axes).query(chosen @ axes, _NEIGHBOURS, eps=1)[1])


def _project(points: Floats, clouds: Floats, noise: float) -> Floats:
    """Project each group of points on the axes along which its cloud is wider than noise."""
    _, count, dimension = clouds.shape
    centres = clouds.mean(axis=1, keepdims=True)
    spread = clouds - centres
    variances, axes = np.linalg.eigh(spread.swapaxes(1, 2) @ spread / count)
    widest_noise = noise**2 * max((1 + np.sqrt(dimension / count)) ** 2, 2)
    axes *= (variances > widest_noise)[:, None]
    return np.asarray(centres + (points - centres) @ axes @ axes.swapaxes(1, 2))


def _average(points: Floats, clouds: Floats, noise: float) -> Floats:
    """Replace each point by the mean of those in its cloud that lie within the noise's reach."""
    near = ((clouds - points) ** 2).mean(axis=2, keepdims=True) <= (_RADIUS * noise) ** 2
    total = ((clouds - points) * near).sum(axis=1, keepdims=True)
    return np.asarray(points + total / np.maximum(near.sum(axis=1, keepdims=True), 1))
