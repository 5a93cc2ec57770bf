"""What the nearest-neighbour methods share."""

import math

import numpy as np

from hsaudio.learn.examples import Indices
from hsaudio.model import Floats


def squared_distances(rows: Floats, others: Floats) -> Floats:
    """Return the squared Euclidean distance from each row to each of the others."""
    squares = (rows**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * rows @ others.T
    distances: Floats = np.maximum(squares, 0)
    return distances


def neighbour_count(row_count: int) -> int:
    """Return Bentley's number of neighbours: the odd number nearest to the root of the rows."""
    return math.isqrt(row_count) | 1


def neighbour_votes(distances: Floats, ballots: Floats, count: int) -> Floats:
    """Return, for each row of distances, the sum of its `count` nearest neighbours' ballots."""
    if count == 1:
        return np.asarray(ballots[distances.argmin(axis=1)])
    votes: Floats = ballots[np.argpartition(distances, count - 1, axis=1)[:, :count]].sum(axis=1)
    return votes


def balanced_ballots(labels: Indices) -> Floats:
    """Return a row per label with its weight in its class's column; each column sums to 1."""
    members = labels[:, None] == np.unique(labels)
    ballots: Floats = members / members.sum(axis=0)
    return ballots
