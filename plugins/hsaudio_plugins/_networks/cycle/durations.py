"""A hidden semi-Markov model of the cardiac cycle, unrolled into a plain Markov chain.

Each phase becomes a row of states, one for every frame that it has lasted. The chance of moving on
from a state is the hazard of the phase's duration. One more state stands for no heart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats

S1, SYSTOLE, S2, DIASTOLE, NO_HEART = range(5)
FRAME_RATE_HZ = 50
BLOCK_FRAMES = 200

_LONGEST_FRAMES = (12, 26, 12, 90)  # The last state of a row may repeat, so these are no limits.
_FIRST_STATES = np.cumsum([0, *_LONGEST_FRAMES])
_PHASE_OF_STATE = np.repeat(np.arange(5), [*_LONGEST_FRAMES, 1])
_LAST_STATES = _FIRST_STATES[1:] - 1
# For each state of a heart: where it goes if its phase lasts, and where if that ends.
_NEXT_STATES = np.minimum(np.arange(_FIRST_STATES[-1]) + 1, _LAST_STATES[_PHASE_OF_STATE[:-1]])
_STATES_AFTER = _FIRST_STATES[(_PHASE_OF_STATE[:-1] + 1) % 4]
_BEFORE = 1.0 * (_FIRST_STATES[:-1, None] == _STATES_AFTER)
_STOP_CHANCE, _START_CHANCE = 1e-4, 5e-6  # To no heart, and from there to each state.
_NONE_STAYS = 1 - _START_CHANCE * _FIRST_STATES[-1]
_SETTLED = 1e-5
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


class Chain:
    """The chains of many blocks side by side. A belief is a row per state, a column per block."""

    def __init__(self, hazards: Floats) -> None:
        self.hazards = hazards

    @classmethod
    def of(cls, durations: Sequence[Durations]) -> "Chain":
        medians_s, spreads = np.array(
            [(each.medians_s, each.spreads) for each in durations]
        ).T.swapaxes(0, 1)
        return cls(np.vstack([*map(_hazards, _LONGEST_FRAMES, medians_s, spreads)]))

    def forward(self, belief: Floats) -> Floats:
        """Return the belief one frame later."""
        heart, none = belief[:-1] * (1 - _STOP_CHANCE), belief[-1]
        moving = heart * self.hazards
        staying, later = heart - moving, np.empty_like(belief)
        later[1:] = staying
        later[_FIRST_STATES[:-1]] = _BEFORE @ moving
        later[_LAST_STATES] += staying[_LAST_STATES]
        later[:-1] += _START_CHANCE * none
        later[-1] = _STOP_CHANCE * belief[:-1].sum(axis=0) + _NONE_STAYS * none
        return later

    def backward(self, belief: Floats) -> Floats:
        """Return how well each state of the frame before leads to this belief."""
        staying, earlier = belief[_NEXT_STATES], np.empty_like(belief)
        staying += self.hazards * (belief[_STATES_AFTER] - staying)
        earlier[:-1] = (1 - _STOP_CHANCE) * staying + _STOP_CHANCE * belief[-1]
        earlier[-1] = _START_CHANCE * belief[:-1].sum(axis=0) + _NONE_STAYS * belief[-1]
        return earlier


def _hazards(longest: int, medians_s: Floats, spreads: Floats) -> Floats:
    lengths_s = np.arange(1, longest * 3 // 2)[:, None] / FRAME_RATE_HZ
    deviations = np.log(lengths_s / medians_s) / spreads
    chances = (1 + deviations**2 / _TAIL) ** (-(_TAIL + 1) / 2) / lengths_s
    chances[0] = 0
    return np.asarray(chances / np.cumsum(chances[::-1], axis=0)[::-1])[:longest]


def posterior(likelihoods: Floats, durations: Sequence[Durations]) -> Floats:
    """Return each frame's probability of the four phases and of no heart, given all frames.

    `likelihoods` is (frames, 5) and positive. `durations` has an item for each BLOCK_FRAMES.
    """
    padded = np.pad(likelihoods, ((0, -len(likelihoods) % BLOCK_FRAMES), (0, 0)), constant_values=1)
    blocks, hazards = (
        padded.reshape(-1, BLOCK_FRAMES, 5).transpose(1, 2, 0),
        Chain.of(durations).hazards,
    )
    joint = _sweep(blocks, hazards, Chain.forward)
    joint *= _sweep(blocks[::-1, :, ::-1], hazards[:, ::-1], Chain.backward)[::-1, :, ::-1]
    phases = np.add.reduceat(joint, _FIRST_STATES, axis=1) * blocks
    frames = phases.transpose(2, 0, 1).reshape(-1, 5)[: len(likelihoods)]
    return np.asarray(frames / frames.sum(axis=1, keepdims=True))


def _sweep(blocks: Floats, hazards: Floats, step: Callable[[Chain, Floats], Floats]) -> Floats:
    """Return the belief before each frame is heard, as (frames of a block, states, blocks).

    All blocks run at once, from a guess. One runs again if the block before it then ends in another
    belief than it began with. The chain forgets within a few beats, so two rounds mostly settle it.
    """
    states, count = len(_PHASE_OF_STATE), blocks.shape[2]
    beliefs = np.empty((BLOCK_FRAMES, states, count), np.float32)
    starts, due = np.full((states, count + 1), 1 / states), np.arange(count)
    while len(due):
        chain, belief, heard = Chain(hazards[:, due]), starts[:, due], blocks[:, :, due]
        for frame, likelihoods in enumerate(heard):
            beliefs[frame][:, due] = belief
            belief = step(chain, belief * likelihoods[_PHASE_OF_STATE])
            belief /= belief.sum(axis=0)
        moved = np.abs(belief - starts[:, due + 1]).sum(axis=0) > _SETTLED
        starts[:, due + 1] = belief
        due = due[moved & (due + 1 < count)] + 1
    return beliefs
