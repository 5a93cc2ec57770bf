"""Turns the listening network's frames into beats, with durations fitted to the recording."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.layers import sigmoid, softmax
from hsaudio_plugins._networks.listener.bands import FRAME_RATE_HZ
from hsaudio_plugins._networks.listener.durations import (
    BLOCK_FRAMES,
    DIASTOLE,
    NO_HEART,
    Durations,
    posterior,
)
from hsaudio_plugins._networks.listener.network import Hearing

Integers = NDArray[np.intp]

_ANY_HEART = Durations((0.12, 0.17, 0.10, 0.33), (0.25, 0.35, 0.25, 0.7))
_LEAST_SPREADS = (0.2, 0.15, 0.2, 0.12)
_NEARBY_BEATS = 15
_EVIDENCE_PER_FRAME = 0.4  # Neighbouring frames repeat each other, so each counts for less.
_PLAIN_LOGIT_BY_DURATION_S = {2: 3.5, 6: 5.0}  # A short clip gives the network less to go on.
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

    def means(self, values: Floats) -> Floats:
        """Return the mean of a value per frame over each run."""
        return np.asarray(np.add.reduceat(values, self.edges[:-1]) / np.diff(self.edges))

    def edges_s(self) -> Floats:
        """Return the edges in seconds, placed between frames where the two phases are level."""
        inner, before, after = self.edges[1:-1], self.phases[:-1], self.phases[1:]
        lead, lag = (
            np.abs(self.probabilities[frames, before] - self.probabilities[frames, after]) + 1e-6
            for frames in (inner - 1, inner)
        )
        frames = np.concatenate([[0], inner - 0.5 + lead / (lead + lag), self.edges[-1:]])
        return np.asarray(frames / FRAME_RATE_HZ)


def decode(hearing: Hearing) -> Decoding:
    """Take durations from the network's own beats, then decode the frames with them."""
    heart = sigmoid(hearing.heart_logit.astype(float))[:, None]
    chances = np.hstack([heart * softmax(hearing.phase_logits), 1 - heart])
    likelihoods = (chances + 1e-4) ** _EVIDENCE_PER_FRAME
    centres = np.arange(0, len(likelihoods), BLOCK_FRAMES) + BLOCK_FRAMES // 2
    decoding = _in_order(posterior(likelihoods, _fit_durations(_in_order(chances), centres)))
    return _without_faint_stretches(decoding, hearing.heart_logit)


def _without_faint_stretches(decoding: Decoding, heart_logit: Floats) -> Decoding:
    """Keep a stretch of beats only if the heart is plain in a tenth of it; noise seldom is."""
    phases, limits = decoding.frame_phases(), _PLAIN_LOGIT_BY_DURATION_S
    plain = heart_logit > np.interp(len(phases) / FRAME_RATE_HZ, [*limits], [*limits.values()])
    for start, end in pairwise(_changes(phases == NO_HEART)):
        if plain[start:end].mean() < 0.1:
            phases[start:end] = NO_HEART
    edges = _changes(phases)
    return Decoding(phases[edges[:-1]], edges, decoding.probabilities)


def _fit_durations(decoding: Decoding, centres: Integers) -> list[Durations]:
    """Return the durations of the beats nearest to each of these frames."""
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


def _in_order(probabilities: Floats) -> Decoding:
    """Return the likeliest phases that keep the order of the cycle.

    The phase may change only where the likeliest one does, which makes the search short.
    """
    cuts = _changes(probabilities.argmax(axis=1))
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
