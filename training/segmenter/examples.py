"""An endless supply of training examples: real hearts, heard through devices we don't have."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio_plugins._networks.layers import Tensor
from hsaudio_plugins._networks.listener import bands
from training.corpus import DIASTOLE, S1, S2, SYSTOLE, UNLABELLED
from training.devices import log_uniform, random_response
from training.segmenter.rhythm import bounce, replay
from training.segmenter.sounds import OPEN, OVERSAMPLING, Heart, Noises

NO_HEART = 5

_HEARTLESS_SHARE = 0.12
_SOURCE_WEIGHTS = {"cinc-a": 1.3, "cinc-b": 2.0, "cinc-d": 3.0, "synthetic": 0.3}
_MURMUR_BANDS = (bands.BAND_CENTRES_HZ > 90) & (bands.BAND_CENTRES_HZ < 450)
_OCTAVES = np.log2(bands.BAND_CENTRES_HZ)


class Batch(NamedTuple):
    """Input levels, the state and murmur target of each frame, and a doubt target per example."""

    levels: Tensor
    states: NDArray[np.int8]
    murmur: NDArray[np.int8]
    doubt: NDArray[np.int8]


@dataclass
class _Example:
    power: Tensor
    states: NDArray[np.int8]
    murmur: NDArray[np.int8]
    doubt: int = OPEN


class Examples:
    """Draws batches. All changes are made to band power, which is cheap."""

    def __init__(self, hearts: list[Heart], noises: Noises, rng: np.random.Generator) -> None:
        self.hearts, self.noises, self.rng = hearts, noises, rng
        weights = np.cumsum([_weight(heart) for heart in hearts])
        self.shares = weights / weights[-1]
        self.pitches = [bands.band_weights(2 ** rng.normal(0, 0.2)) for _ in range(256)]
        self.devices = [random_response(bands.BAND_CENTRES_HZ, rng) ** 2 for _ in range(4096)]

    def batch(self, size: int, frames: int) -> Batch:
        """Return `size` examples; those that end early are padded with unlabelled frames."""
        batch = Batch(
            np.zeros((size, frames, bands.BAND_COUNT), np.float32),
            np.full((size, frames), UNLABELLED, np.int8),
            np.full((size, frames), OPEN, np.int8),
            np.empty(size, np.int8),
        )
        for row in range(size):
            heartless = self.rng.random() < _HEARTLESS_SHARE
            example = self._heartless(frames) if heartless else self._heart(frames)
            filled = slice(len(example.states))
            batch.levels[row, filled] = bands.contrast(example.power) * self.rng.uniform(0.85, 1.15)
            batch.states[row, filled], batch.murmur[row, filled] = example.states, example.murmur
            batch.doubt[row] = example.doubt
        return batch

    def _chance(self, share: float) -> bool:
        return self.rng.random() < share

    def _pick(self, choices: list[Tensor]) -> Tensor:
        return choices[self.rng.integers(len(choices))]

    def _noise(self, choices: list[Tensor], frames: int) -> Tensor:
        power = self._pick(choices)
        steps = OVERSAMPLING * log_uniform(0.75, 1.4, self.rng) * np.arange(frames)
        order = bounce(steps.astype(np.intp) + self.rng.integers(len(power)), len(power))
        return power[order] @ self._pick(self.pitches)

    def _heartless(self, frames: int) -> _Example:
        kind = self.noises.jumbles if self._chance(0.15) else self.noises.heartless
        power = self._noise(kind, frames) * self._pick(self.devices)
        for choices in (self.noises.heartless, [self.noises.white]):
            if self._chance(0.4):
                power += _below(
                    power.mean(axis=0), self._noise(choices, frames), self.rng.uniform(0, 35)
                )
        example = _Example(power, np.full(frames, NO_HEART, np.int8), np.zeros(frames, np.int8))
        self._unsteady(example)
        return example

    def _heart(self, frames: int) -> _Example:
        heart = self.hearts[np.searchsorted(self.shares, self.rng.random())]
        order = replay(heart, frames, self.rng)
        example = _labelled(
            heart, heart.power[order] @ self._pick(self.pitches), heart.states[order]
        )
        if not all((example.states == state).any() for state in (S1, SYSTOLE, S2, DIASTOLE)):
            return self._heart(frames)
        if self._chance(0.75):
            self._other_heart(example)
            self._other_device(example)
            self._unsteady(example)
        if self._chance(0.08):
            self._lift_stethoscope(example)
        return example

    def _other_heart(self, example: _Example) -> None:
        """Change the balance and colour of S1 and S2; add murmurs and gallop sounds."""
        quiet = example.power[example.states == DIASTOLE].mean(axis=0)
        for state in (S1, S2):
            if self._chance(0.4):
                gain_db = self.rng.normal(0, 5) + self.rng.normal(0, 2.5) * (_OCTAVES - 6.5)
                gain_db -= 15 * self._chance(0.06)
                during = _smooth(example.states == state)[:, None]
                excess = np.maximum(example.power - quiet, 0)
                example.power += during * excess * (10 ** (gain_db / 10) - 1).astype(np.float32)
        if self._chance(0.13):
            self._add_murmur(example, SYSTOLE if self._chance(0.5) else DIASTOLE)
        if self._chance(0.1):
            after_s2 = self._chance(0.6)
            onsets = np.diff(example.states == (DIASTOLE if after_s2 else S1), prepend=True)
            onsets &= example.states == (DIASTOLE if after_s2 else S1)
            shift = self.rng.integers(3, 7) if after_s2 else -self.rng.integers(2, 5)
            colour = example.power[example.states == S1].mean(axis=0) * _bump(5.3, 0.9)
            example.power += np.outer(_smooth(np.roll(onsets, shift)), colour) * log_uniform(
                0.3, 4, self.rng
            )

    def _add_murmur(self, example: _Example, state: int) -> None:
        """Add plainly audible noise to one phase. The data hold next to no diastolic murmurs."""
        inside, frames = example.states == state, np.arange(len(example.states))
        since = frames - np.maximum.accumulate(np.where(inside, 0, frames))
        until = np.minimum.accumulate(np.where(inside, len(frames), frames)[::-1])[::-1] - frames
        phase = since / np.maximum(since + until, 1)
        peak = self.rng.uniform(0, 0.8 if state == SYSTOLE else 0.4)
        swell = inside * np.exp(-0.5 * ((phase - peak) / log_uniform(0.18, 1, self.rng)) ** 2)
        swell = np.maximum(swell, np.roll(swell, self.rng.integers(-2, 3)))
        hiss = self._noise([self.noises.white], len(frames))
        colour = _bump(self.rng.uniform(6.4, 8.6), self.rng.uniform(0.35, 0.9))
        level = example.power[inside].mean(axis=0) * colour * log_uniform(5, 1000, self.rng)
        example.power += _smooth(swell**2)[:, None] * (hiss / hiss.mean(axis=0)) * level
        example.murmur[inside], example.doubt = 1, OPEN

    def _other_device(self, example: _Example) -> None:
        """Add noise that leaves the heart's best bands audible; filter; add the device's hiss."""
        frames, sounds = len(example.states), (example.states == S1) | (example.states == S2)
        loud, added = example.power[sounds].mean(axis=0), np.zeros_like(example.power)
        for choices, share in ((self.noises.heartless, 0.45), (self.noises.breaths, 0.2)):
            if self._chance(share):
                added += _below(loud, self._noise(choices, frames), self.rng.uniform(4, 28))
        device = self._pick(self.devices) + np.float32(1e-9)
        if self._chance(0.6):
            hiss = self._noise([self.noises.white], frames)
            added += _below(loud * device, hiss, self.rng.uniform(9, 45)) / device
        systole = example.states == SYSTOLE
        masking = added[systole].mean(axis=0) / example.power[systole].mean(axis=0)
        if np.median(masking[_MURMUR_BANDS]) > 0.7:
            example.murmur[example.murmur == 1], example.doubt = OPEN, OPEN
        example.power = (example.power + added) * device
        if self._chance(0.12):
            ringing = example.power * np.float32(self.rng.uniform(0.1, 0.5))
            example.power[1:] += ringing[:-1]
            example.power[2:] += 0.3 * ringing[:-2]

    def _unsteady(self, example: _Example) -> None:
        """Let the gain wander or pump, suppress noise as a phone does, and drop a few frames."""
        frames = len(example.states)
        if self._chance(0.3):
            knots = self.rng.normal(0, self.rng.uniform(0.2, 1.2), frames // 50 + 2)
            gain = np.exp(np.interp(np.arange(frames) / 50, np.arange(len(knots)), knots))
            example.power *= gain[:, None].astype(np.float32)
        if self._chance(0.1):
            level = example.power.sum(axis=1, keepdims=True)
            example.power *= (level / level.mean() + 0.1) ** -self.rng.uniform(0.2, 0.6)
        if self._chance(0.06):
            threshold = np.median(example.power, axis=0) * self.rng.uniform(1, 4)
            example.power *= (example.power / (example.power + threshold + 1e-30)) ** 2
        if self._chance(0.06):
            for start in self.rng.integers(frames, size=self.rng.integers(1, 5)):
                example.power[start : start + self.rng.integers(2, 12)] *= 1e-6

    def _lift_stethoscope(self, example: _Example) -> None:
        """Replace two seconds or more by silence or by sound with no heart."""
        frames = len(example.states)
        if frames < 250:
            return
        length = int(self.rng.integers(100, frames * 0.6))
        start = int(self.rng.choice([0, frames - length, self.rng.integers(frames - length)]))
        level_db = 90 if self._chance(0.15) else self.rng.uniform(-5, 30)
        gone, noise = slice(start, start + length), self._noise(self.noises.heartless, length)
        example.power[gone] = _below(example.power.mean(axis=0), noise, level_db)
        example.states[gone], example.murmur[gone], example.doubt = NO_HEART, 0, OPEN


def _weight(heart: Heart) -> float:
    """Favour adults, rare devices, murmurs and, mildly, long recordings."""
    rare = 1 in (heart.systolic_murmur, heart.doubt)
    weight = _SOURCE_WEIGHTS.get(heart.source, 1.0) * (1.6 if rare else 1.0)
    return float(weight * np.count_nonzero(heart.states) ** 0.5)


def _labelled(heart: Heart, power: Tensor, states: NDArray[np.int8]) -> _Example:
    murmur = np.full(len(states), OPEN, np.int8)
    murmur[states == SYSTOLE] = heart.systolic_murmur
    murmur[states == DIASTOLE] = heart.diastolic_murmur
    return _Example(power, states, murmur, heart.doubt)


def _below(spectrum: Tensor, noise: Tensor, margin_db: float) -> Tensor:
    """Scale noise to lie `margin_db` under the spectrum in the band that stands out fourth most."""
    ratio = np.sort(spectrum / (noise.mean(axis=0) + 1e-20))[-4]
    return np.asarray(noise * np.float32(ratio * 10 ** (-margin_db / 10)))


def _bump(centre_octave: float, width_octaves: float) -> Tensor:
    return np.exp(-0.5 * ((_OCTAVES - centre_octave) / width_octaves) ** 2).astype(np.float32)


def _smooth(gate: NDArray[np.floating] | NDArray[np.bool_]) -> Tensor:
    return np.convolve(gate, [0.25, 0.5, 0.25], "same").astype(np.float32)
