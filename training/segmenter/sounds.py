"""The spectrograms that training examples are cut from, computed once."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hsaudio_plugins._models.bands import FRAME_RATE_HZ, RATE_HZ, power_spectra
from hsaudio_plugins._models.layers import Tensor
from training.corpus import DIASTOLE, Entry, read_audio
from training.devices import overdrive
from training.noises import noise_bank

OVERSAMPLING = 2  # Spare frames, so that a change of tempo can pick the nearest.
_FINE_RATE_HZ = OVERSAMPLING * FRAME_RATE_HZ
_CLIPPED_SHARE = 0.08


@dataclass(frozen=True)
class Heart:
    """The labelled part of a recording: (frames, bins) of power and a state for each frame."""

    entry: Entry
    power: Tensor
    states: NDArray[np.int8]


@dataclass(frozen=True)
class Noises:
    """Spectrograms of sound to add to a heart or, all but `breaths`, to stand for none."""

    heartless: list[Tensor]
    breaths: list[Tensor]
    white: Tensor


def read_heart(entry: Entry, rng: np.random.Generator) -> Heart:
    """Analyse a recording, clipping it now and then."""
    samples = read_audio(entry.path, RATE_HZ)
    power = _spectra(overdrive(samples, rng) if rng.random() < _CLIPPED_SHARE else samples)
    states = entry.states_at((np.arange(len(power)) + 0.5) / _FINE_RATE_HZ)
    first, last = np.flatnonzero(states)[[0, -1]]
    kept = slice(max(first - _FINE_RATE_HZ, 0), last + _FINE_RATE_HZ)
    return Heart(entry, power[kept].copy(), states[kept])


def gather_noises(folder: Path, hearts: list[Heart], seed: int) -> Noises:
    """Collect synthetic noise, lung sounds and the quiet between real beats."""
    rng = np.random.default_rng(seed)
    manikins, children = (
        [_spectra(read_audio(path, RATE_HZ)) for path in sorted(folder.glob(f"lung/{kind}_*.flac"))]
        for kind in ("manikin", "child")
    )
    synthetic = [_spectra(clip) for clip in noise_bank(800, 12, seed)]
    pauses = [_pauses(heart, rng) for heart in hearts[::12] if heart.entry.murmur is not True]
    heartless = synthetic + 2 * manikins + [power for power in pauses if len(power) > 200]
    return Noises(heartless, manikins + children, _spectra(rng.standard_normal(120 * RATE_HZ)))


def _spectra(samples: NDArray[np.floating]) -> Tensor:
    power = power_spectra(samples, _FINE_RATE_HZ)
    return np.asarray(power / (power.mean() + 1e-20) + 1e-12)


def _pauses(heart: Heart, rng: np.random.Generator) -> Tensor:
    """Join the middles of the diastoles, in short pieces so that no rhythm is left."""
    middles = np.convolve(heart.states == DIASTOLE, np.ones(15), "same") == 15
    pieces = np.array_split(np.flatnonzero(middles), middles.sum() // 6 + 1)
    return heart.power[np.concatenate([pieces[i] for i in rng.permutation(len(pieces))])]
