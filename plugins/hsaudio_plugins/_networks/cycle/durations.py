"""A hidden semi-Markov model of the cardiac cycle, unrolled into a plain Markov chain.

Each phase becomes a row of states, one for every frame that it has lasted. The chance of moving on
from a state is the hazard of the phase's duration. One more state stands for no heart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hsaudio.plugin import Floats

S1, SYSTOLE, S2, DIASTOLE, NO_HEART = range(5)
FRAME_RATE_HZ = 50
BLOCK_FRAMES = 200

_LONGEST_FRAMES = (12, 26, 12, 90)  # The last state of a row may repeat, so these are no limits.
_FIRST_STATES = np.cumsum([0, *_LONGEST_FRAMES])
_PHASE_OF_STATE = np.repeat(np.arange(5), [*_LONGEST_FRAMES, 1])
_SWITCH_CHANCE = 1e-4
_TAIL = 4  # Student's degrees of freedom: heavy tails admit early beats and pauses.


@dataclass(frozen=True)
class Durations:
    """For each of the four phases, the median duration and the spread of its logarithm."""

    medians_s: Sequence[float]
    spreads: Sequence[float]

    @classmethod
    def at_period(cls, period_s: float) -> "Durations":
        """Return those of a heart that is known to beat at this period. Systole follows Bazett."""
        s1_to_s2_s = min(0.33 * period_s**0.5, 0.52 * period_s)
        s1_s, s2_s = np.multiply((0.12, 0.1), min(s1_to_s2_s / 0.24, 1))
        gaps_s = np.array([s1_to_s2_s, period_s - s1_to_s2_s]) - (s1_s + s2_s) / 2
        return cls((s1_s, gaps_s[0], s2_s, gaps_s[1]), (0.1, 0.1, 0.1, 0.08))

    def transitions(self) -> Floats:
        """Return the matrix of chances to go from a row's state to a column's."""
        matrix = np.zeros((len(_PHASE_OF_STATE), len(_PHASE_OF_STATE)))
        for phase, (first, end) in enumerate(pairwise(_FIRST_STATES)):
            states, hazard = np.arange(first, end), self._hazard(phase)
            matrix[states, np.minimum(states + 1, end - 1)] = 1 - hazard
            matrix[states, _FIRST_STATES[(phase + 1) % 4]] = hazard
        matrix[:-1, -1] = _SWITCH_CHANCE
        matrix[-1, :-1] = _SWITCH_CHANCE / 20
        matrix[-1, -1] = 1
        return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))

    def _hazard(self, phase: int) -> Floats:
        longest = _LONGEST_FRAMES[phase]
        lengths_s = np.arange(1, longest * 3 // 2) / FRAME_RATE_HZ
        deviations = np.log(lengths_s / self.medians_s[phase]) / self.spreads[phase]
        chances = (1 + deviations**2 / _TAIL) ** (-(_TAIL + 1) / 2) / lengths_s
        chances[0] = 0
        return np.asarray(chances / np.cumsum(chances[::-1])[::-1])[:longest]


def posterior(likelihoods: Floats, durations: Sequence[Durations]) -> Floats:
    """Return each frame's probability of the four phases and of no heart, given all frames.

    `likelihoods` is (frames, 5) and positive. `durations` has an item for each BLOCK_FRAMES.
    """
    blocks = [
        likelihoods[at : at + BLOCK_FRAMES] for at in range(0, len(likelihoods), BLOCK_FRAMES)
    ]
    belief: Floats = np.ones(len(_PHASE_OF_STATE))
    futures = []
    for block, timing in zip(blocks[::-1], durations[::-1], strict=True):
        future, belief = _sweep(belief, block[::-1], timing.transitions().T)
        futures.append(future[::-1].astype(np.float32))
    phases, belief = [], np.ones(len(_PHASE_OF_STATE))
    for block, timing in zip(blocks, durations, strict=True):
        past, belief = _sweep(belief, block, timing.transitions())
        phases.append(np.add.reduceat(past * futures.pop(), _FIRST_STATES, axis=1) * block)
    joint = np.concatenate(phases)
    return np.asarray(joint / joint.sum(axis=1, keepdims=True))


def _sweep(belief: Floats, likelihoods: Floats, transitions: Floats) -> tuple[Floats, Floats]:
    """Return the belief before each frame is heard, and the belief to hand to the next block."""
    emissions = likelihoods[:, _PHASE_OF_STATE]
    beliefs = np.empty((len(emissions) + 1, len(belief)))
    beliefs[0] = belief
    for frame, emission in enumerate(emissions):
        np.dot(beliefs[frame] * emission, transitions, out=beliefs[frame + 1])
        if frame % 16 == 0:  # Often enough to keep clear of underflow.
            beliefs[frame + 1] /= beliefs[frame + 1].sum()
    beliefs /= beliefs.sum(axis=1, keepdims=True)
    return beliefs[:-1], beliefs[-1]
