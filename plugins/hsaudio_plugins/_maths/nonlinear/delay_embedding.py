"""Delay embedding: a sound as a path through state space, and how to choose that space.

Functions that take `segments` embed each on its own, so that no state straddles a join.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.plugin import Floats

Indices = NDArray[np.intp]

_HISTOGRAM_BINS = 16
_MOST_REFERENCES = 1000
_DISTANCES_AT_ONCE = 1 << 21
_LEVELLED_OFF = 0.9


def embed(samples: Floats, dimension: int, delay: int) -> Floats:
    """Return a view whose row t is s[t], s[t + delay], ...; no rows if the sound is too short."""
    reach = (dimension - 1) * delay + 1
    if len(samples) < reach:
        return np.empty((0, dimension), samples.dtype)
    return sliding_window_view(samples, reach)[:, ::delay]


def embed_all(segments: Sequence[Floats], dimension: int, delay: int) -> Floats:
    """Return the states of all segments, one after another."""
    return np.concatenate([embed(segment, dimension, delay) for segment in segments])


def mutual_information(segments: Sequence[Floats], delay: int) -> float:
    """Return how many bits a sample tells of the one `delay` later, from a 16 by 16 histogram."""
    pairs = embed_all(segments, 2, delay)
    if not pairs.size or not np.ptp(pairs):
        return 0.0
    levels = (pairs - pairs.min()) * (_HISTOGRAM_BINS / np.ptp(pairs))
    now, later = np.minimum(levels.astype(np.intp), _HISTOGRAM_BINS - 1).T
    counts = np.bincount(now * _HISTOGRAM_BINS + later, minlength=_HISTOGRAM_BINS**2)
    joint = counts.reshape(_HISTOGRAM_BINS, -1) / len(pairs)
    if_independent = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    seen = joint > 0
    return float(joint[seen] @ np.log2(joint[seen] / if_independent[seen]))


def first_minimum_delay(segments: Sequence[Floats], longest: int) -> int | None:
    """Return the delay, up to `longest`, at which mutual information first stops falling."""
    bits = mutual_information(segments, 1)
    for delay in range(1, longest + 1):
        next_bits = mutual_information(segments, delay + 1)
        if next_bits > bits:
            return delay
        bits = next_bits
    return None


def cao_ratios(segments: Sequence[Floats], delay: int, most: int = 10) -> Floats:
    """Return Cao's E(d + 1) / E(d) for d from 1 to `most`; NaN where the sound is too short.

    E(d) is the mean factor by which nearest neighbours in d dimensions part when one is added.
    """
    growth = np.full(most + 1, np.nan)
    for dimension in range(1, most + 2):
        states = embed_all(segments, dimension + 1, delay)
        ones, others = nearest_neighbours(states[:, :-1], delay, "chebyshev")
        if ones.size:
            gaps = np.abs(states[ones] - states[others])
            growth[dimension - 1] = np.mean(gaps.max(axis=1) / gaps[:, :-1].max(axis=1))
    return np.asarray(growth[1:] / growth[:-1])


def cao_dimension(ratios: Floats) -> int | None:
    """Return the first dimension at which `cao_ratios` has levelled off, at 0.9 or more."""
    level = np.flatnonzero(ratios >= _LEVELLED_OFF)
    return int(level[0]) + 1 if level.size else None


def distances_to_others(
    states: Floats, exclusion: int, metric: str = "euclidean"
) -> Iterator[tuple[Indices, Floats]]:
    """Yield reference states' indices and their distances to every state, a block at a time.

    At most 1,000 evenly spread states are references. A state within `exclusion` rows of the
    reference is near only for being on the same pass, and an identical one is a copy: both read
    as infinitely far.
    """
    from scipy.spatial.distance import cdist  # slow to import, and `embed` has no need of it

    count = len(states)
    if not count:
        return
    references = np.arange(0, count, -(-count // _MOST_REFERENCES))
    same_pass = np.arange(-exclusion, exclusion + 1)
    step = max(_DISTANCES_AT_ONCE // count, 1)
    for block in np.split(references, range(step, len(references), step)):
        distances = cdist(states[block], states, metric)
        np.put_along_axis(distances, (block[:, None] + same_pass).clip(0, count - 1), 0, axis=1)
        distances[distances == 0] = np.inf
        yield block, distances


def nearest_neighbours(
    states: Floats, exclusion: int, metric: str = "euclidean"
) -> tuple[Indices, Indices]:
    """Return the references of `distances_to_others` that have a neighbour, and the nearest."""
    pairs = [np.empty((2, 0), np.intp)]
    for references, distances in distances_to_others(states, exclusion, metric):
        found = np.isfinite(distances.min(axis=1))
        pairs.append(np.stack([references, distances.argmin(axis=1)])[:, found])
    ones, others = np.hstack(pairs)
    return ones, others
