"""Turns the chances of each frame into runs of phases, with durations fitted to the recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.durations import (
    BLOCK_FRAMES,
    DIASTOLE,
    FRAME_RATE_HZ,
    NO_HEART,
    Durations,
    posterior,
)

Integers = NDArray[np.intp]

_ANY_HEART = Durations((0.12, 0.17, 0.10, 0.33), (0.25, 0.35, 0.25, 0.7))
_LEAST_SPREADS = (0.2, 0.15, 0.2, 0.12)
_NEARBY_BEATS = 15
_SETTLED_CHANCE = 0.8
_EVIDENCE_PER_FRAME = 0.4  # Neighbouring frames repeat each other, so each counts for less.
# From a row's phase to a column's: on round the cycle, or at a price through no heart.
_STEP_COSTS = np.array(
    [
        [0, 0, np.inf, np.inf, 10],
        [np.inf, 0, 0, np.inf, 10],
        [np.inf, np.inf, 0, 0, 10],
        [0, np.inf, np.inf, 0, 10],
        [10, 10, 10, 10, 0],
    ]
)


@dataclass(frozen=True)
class Decoding:
    """Runs of one phase, in the order of the cycle, and each frame's five probabilities.

    Run `i` has `phases[i]` and covers the frames from `edges[i]` up to `edges[i + 1]`.
    """

    phases: Integers
    edges: Integers
    probabilities: Floats

    def frame_phases(self) -> Integers:
        """Return the phase of every frame."""
        return np.repeat(self.phases, np.diff(self.edges))

    def where_plain(self, plain: NDArray[np.bool_]) -> "Decoding":
        """Keep a stretch of beats only if a tenth of its frames are plain; noise seldom is."""
        phases = self.frame_phases()
        for start, end in pairwise(_changes(phases == NO_HEART)):
            if plain[start:end].mean() < 0.1:
                phases[start:end] = NO_HEART
        edges = _changes(phases)
        return Decoding(phases[edges[:-1]], edges, self.probabilities)

    def evened(self) -> "Decoding":
        """Decode again with the four phases equally likely, so that the faintest rhythm shows."""
        odds = self.probabilities[:, :NO_HEART] / self.probabilities[:, :NO_HEART].mean(axis=0)
        return _in_order(np.pad(odds / odds.sum(axis=1, keepdims=True), ((0, 0), (0, 1))), 1)

    def edges_s(self) -> Floats:
        """Return the edges in seconds, placed between frames where the two phases are level."""
        inner, before, after = self.edges[1:-1], self.phases[:-1], self.phases[1:]
        lead, lag = (
            np.abs(self.probabilities[frames, before] - self.probabilities[frames, after]) + 1e-6
            for frames in (inner - 1, inner)
        )
        frames = np.concatenate([[0], inner - 0.5 + lead / (lead + lag), self.edges[-1:]])
        return np.asarray(frames / FRAME_RATE_HZ)


def decode(chances: Floats, settled_chance: float = _SETTLED_CHANCE) -> Decoding:
    """Take durations from the network's own beats, then decode the frames with them.

    `chances` has a row per frame: S1, systole, S2, diastole and no heart. To keep the search
    short, the phase may change only where the likeliest one does, or is under `settled_chance`.
    The latter leaves room for a sound that is too faint ever to be the likeliest.
    """
    return decode_with(chances, fit_durations(_in_order(chances, settled_chance)), settled_chance)


def decode_with(
    chances: Floats, durations: Sequence[Durations], settled_chance: float = _SETTLED_CHANCE
) -> Decoding:
    """Decode as `decode` does, but with given durations for each block of frames."""
    return _in_order(posterior((chances + 1e-4) ** _EVIDENCE_PER_FRAME, durations), settled_chance)


def block_centres(frames: int) -> Integers:
    """Return the middle frame of each block that has durations of its own."""
    return np.arange(0, frames, BLOCK_FRAMES) + BLOCK_FRAMES // 2


def fit_durations(decoding: Decoding) -> list[Durations]:
    """Return the durations of the beats nearest to each block."""
    centres = block_centres(len(decoding.probabilities))
    phases, lengths_s = decoding.phases, np.diff(decoding.edges_s())
    heard = np.concatenate([[False], phases != NO_HEART, [False]])
    whole = heard[:-2] & heard[2:]
    medians_s, spreads = np.empty((2, len(centres), 4))
    for phase in range(4):
        runs = np.flatnonzero(whole & (phases == phase))
        if len(runs) < 3:
            return [_ANY_HEART] * len(centres)
        count = min(_NEARBY_BEATS, len(runs))
        firsts = np.searchsorted(decoding.edges[runs], centres) - count // 2
        nearby = runs[np.clip(firsts, 0, len(runs) - count)[:, None] + np.arange(count)]
        logs = np.log(lengths_s[nearby] + 1e-3)
        middles = np.median(logs, axis=1)
        scatter = 1.48 * np.median(np.abs(logs - middles[:, None]), axis=1)
        medians_s[:, phase] = np.exp(middles)
        spreads[:, phase] = np.maximum(scatter * (phase == DIASTOLE), _LEAST_SPREADS[phase])
    return [Durations(*fitted) for fitted in zip(medians_s.tolist(), spreads.tolist(), strict=True)]


def _in_order(probabilities: Floats, settled_chance: float) -> Decoding:
    """Return the likeliest phases that keep the order of the cycle."""
    unsettled = np.flatnonzero(probabilities.max(axis=1) < settled_chance)
    cuts = np.union1d(_changes(probabilities.argmax(axis=1)), unsettled)
    path = _viterbi(np.add.reduceat(np.log(probabilities + 1e-9), cuts[:-1]))
    kept = _changes(path)
    return Decoding(path[kept[:-1]], cuts[kept], probabilities)


def _changes(values: Integers | NDArray[np.bool_]) -> Integers:
    return np.concatenate([[0], np.flatnonzero(np.diff(values)) + 1, [len(values)]])


def _viterbi(log_chances: Floats) -> Integers:
    totals, origins = np.zeros(5), []
    for chances in log_chances:
        arriving = totals[:, None] - _STEP_COSTS
        origins.append(arriving.argmax(axis=0))
        totals = arriving.max(axis=0) + chances
    path = [totals.argmax()]
    for origin in origins[:0:-1]:
        path.append(origin[path[-1]])
    return np.array(path[::-1])
