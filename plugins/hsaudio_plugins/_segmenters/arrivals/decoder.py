"""The likeliest chain of alternating arrivals. Label 0 is S1 and label 1 is S2."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.sounds import Indices

# What it costs to begin afresh after a stretch that no interval spans, such as a silence.
_BREAK = -12.0


def decode(
    frames: Indices, scores: Floats, densities: Floats, length: int
) -> tuple[Indices, Indices]:
    """Return the frames and labels of the best chain through the candidates.

    `scores[label, i]` is the log likelihood ratio of an arrival at `frames[i]`.
    `densities[label, n]` is the density, per second, of an interval of n frames after that label.
    It is zero where two windows would overlap. The recording has `length` frames.
    """
    with np.errstate(divide="ignore"):
        steps = np.log(np.pad(densities, ((0, 0), (0, 1))))
        survivals = np.cumsum(np.exp(steps)[:, ::-1], axis=1)[:, ::-1]
        edges = np.maximum(np.log(survivals / survivals[:, :1]), _BREAK)
    shortest, reach = int(densities.any(axis=0).argmax()), densities.shape[1]
    best = scores + edges[::-1, np.minimum(frames, reach)]
    # Where each arrival came from, as an index into the flattened arrays.
    origins = np.full(best.shape, -1)
    first, passed, leader = 0, 0, -1
    while first < len(frames):
        # Candidates within the shortest interval cannot follow each other, so they go together.
        oldest, last = np.searchsorted(frames, frames[first] + np.array([-reach // 2, shortest]))
        leader, passed = _lead(best, leader, passed, oldest), oldest
        if leader >= 0:
            _improve(
                best, origins, first, best.flat[leader] + _BREAK + scores[:, first:last], leader
            )
        earliest = np.searchsorted(frames, frames[first] - reach)
        if earliest < first:
            lags = np.minimum(frames[first:last, None] - frames[earliest:first], reach)
            totals = (best[:, None, earliest:first] + steps[:, lags])[::-1]
            sources = earliest + totals.argmax(axis=2) + np.array([[len(frames)], [0]])
            _improve(best, origins, first, totals.max(axis=2) + scores[:, first:last], sources)
        first = last
    chain = _trace_back(origins, best + edges[:, np.minimum(length - frames, reach)])
    return frames[chain % len(frames)], chain // len(frames)


def _lead(best: Floats, leader: int, start: int, end: int) -> int:
    """Return the best arrival before `end`, given the best before `start`."""
    if start == end:
        return leader
    label, offset = divmod(int(best[:, start:end].argmax()), end - start)
    rival = label * best.shape[1] + start + offset
    return rival if leader < 0 or best.flat[rival] > best.flat[leader] else leader


def _improve(
    best: Floats, origins: Indices, first: int, totals: Floats, sources: Indices | int
) -> None:
    group = np.s_[:, first : first + totals.shape[1]]
    origins[group] = np.where(totals > best[group], sources, origins[group])
    best[group] = np.maximum(totals, best[group])


def _trace_back(origins: Indices, finals: Floats) -> Indices:
    chain = []
    arrival = int(finals.argmax()) if finals.size else -1
    while arrival >= 0:
        chain.append(arrival)
        arrival = int(origins.flat[arrival])
    return np.array(chain[::-1], np.intp)
