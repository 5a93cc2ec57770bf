"""The spectrograms that training examples are cut from, computed once."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hsaudio import synthetic
from hsaudio_plugins._networks.layers import Tensor
from hsaudio_plugins._networks.listener.bands import FRAME_RATE_HZ, RATE_HZ, power_spectra
from training.corpus import DIASTOLE, S1, Entry, read_audio
from training.devices import log_uniform, overdrive
from training.noises import noise_bank

OVERSAMPLING = 2  # Spare frames, so that a change of tempo can pick the nearest.
OPEN = -1  # A target that the labels leave open.

_FINE_RATE_HZ = OVERSAMPLING * FRAME_RATE_HZ
_CLIPPED_SHARE = 0.08


@dataclass(frozen=True)
class Heart:
    """The labelled part of a recording: (frames, bins) of power and a state for each frame.

    The last three fields are targets: 1, 0 or OPEN.
    """

    source: str
    power: Tensor
    states: NDArray[np.int8]
    systolic_murmur: int = OPEN
    diastolic_murmur: int = OPEN
    doubt: int = OPEN


@dataclass(frozen=True)
class Noises:
    """Spectrograms of sound to add to a heart, or to stand for none.

    Some `breaths` hold a faint heart, so they are only added; `jumbles` only stand alone.
    """

    heartless: list[Tensor]
    breaths: list[Tensor]
    jumbles: list[Tensor]
    white: Tensor


def read_heart(entry: Entry, rng: np.random.Generator) -> Heart:
    """Analyse a recording, clipping it now and then."""
    samples = read_audio(entry.path, RATE_HZ)
    power = _spectra(overdrive(samples, rng) if rng.random() < _CLIPPED_SHARE else samples)
    states = entry.states_at(_times_s(power))
    first, last = np.flatnonzero(states)[[0, -1]]
    kept = slice(max(first - _FINE_RATE_HZ, 0), last + _FINE_RATE_HZ)
    judged = entry.murmur is not None
    return Heart(
        entry.source,
        power[kept].copy(),
        states[kept],
        int(bool(entry.murmur)) if judged else OPEN,
        0 if judged and entry.findings["Diastolic murmur timing"] == "nan" else OPEN,
        int(entry.findings["Murmur"] == "Unknown") if entry.findings else OPEN,
    )


def synthetic_heart(rng: np.random.Generator) -> Heart:
    """Make what the data lack: the extremes of rate, gallops, wide splits, no noise at all."""
    bpm = log_uniform(30, 220, rng)
    heart = synthetic.Heart(
        bpm=bpm,
        irregularity=rng.choice([0.015, 0.04, 0.2]),
        s2_db=rng.uniform(-9, 4),
        split_s=rng.uniform(0, 0.06 if bpm < 120 else 0.02),
        s3_db=rng.uniform(-18, -6) if bpm < 110 and rng.random() < 0.3 else None,
        murmur_db=rng.uniform(-14, 0) if bpm < 150 and rng.random() < 0.2 else None,
        noise_db=rng.uniform(-45, -10) if rng.random() < 0.85 else None,
    )
    made = synthetic.synthesize(heart, 14, RATE_HZ, seed=int(rng.integers(2**32)))
    power = _spectra(made.recording.samples)
    edges_s = [edge for mark in made.marks.of("S1", "S2") for edge in (mark.start_s, mark.end_s)]
    states = (np.searchsorted(edges_s, _times_s(power)) - 1) % 4 + S1
    return Heart("synthetic", power, states.astype(np.int8), int(heart.murmur_db is not None), 0, 0)


def gather_noises(folder: Path, hearts: list[Heart], seed: int) -> Noises:
    """Collect synthetic noise, lung sounds, and real recordings robbed of their beat."""
    rng = np.random.default_rng(seed)
    manikins, children = (
        [_spectra(read_audio(path, RATE_HZ)) for path in sorted(folder.glob(f"lung/{kind}_*.flac"))]
        for kind in ("manikin", "child")
    )
    made = [_spectra(clip) for clip in noise_bank(2000, 12, seed)]
    pauses = [_pauses(heart, rng) for heart in hearts[::8] if heart.systolic_murmur != 1]
    jumbles = [_jumbled(power, rng) for power in children + [heart.power for heart in hearts[::8]]]
    return Noises(
        made + 4 * manikins + [power for power in pauses if len(power) > 200],
        manikins + children,
        jumbles,
        _spectra(rng.standard_normal(120 * RATE_HZ)),
    )


def _spectra(samples: NDArray[np.floating]) -> Tensor:
    power = power_spectra(samples, _FINE_RATE_HZ)
    return np.asarray(power / (power.mean() + 1e-20) + 1e-12)


def _times_s(power: Tensor) -> NDArray[np.float64]:
    return (np.arange(len(power), dtype=np.float64) + 0.5) / _FINE_RATE_HZ


def _pauses(heart: Heart, rng: np.random.Generator) -> Tensor:
    """Join the middles of the diastoles, in short pieces so that no rhythm is left."""
    middles = np.convolve(heart.states == DIASTOLE, np.ones(15), "same") == 15
    pieces = np.array_split(np.flatnonzero(middles), middles.sum() // 6 + 1)
    return heart.power[np.concatenate([pieces[i] for i in rng.permutation(len(pieces))])]


def _jumbled(power: Tensor, rng: np.random.Generator) -> Tensor:
    """Cut at quiet moments and shuffle: real thumps, as of handling, in no order."""
    level = np.log(power).mean(axis=1)
    dips = np.flatnonzero((level[1:-1] < level[:-2]) & (level[1:-1] < level[2:])) + 1
    pieces = np.split(power, dips)
    order = rng.integers(len(pieces), size=200)
    return np.concatenate([pieces[i] * np.float32(rng.lognormal(0, 0.4)) for i in order])
