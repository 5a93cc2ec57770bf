"""The hearts and lungs that mixtures are made of, and how often each is drawn."""

import zlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

from training.corpus import DIASTOLE, FOLDS, S1, S2, SYSTOLE, Entry, read_audio, read_corpus
from training.noises import RATE_HZ
from training.separator.own_noise import own_noise

Samples = NDArray[np.float32]

CLIP = 10240
SHORTEST = 8640
_SHARES = {"murmur": 0.3, "circor": 0.38, "cinc": 0.32}
_AUDIBLE = signal.butter(4, 25, "highpass", fs=RATE_HZ, output="sos")
_MURMUR_BAND = signal.butter(4, [100, 500], "bandpass", fs=RATE_HZ, output="sos")


@dataclass(frozen=True)
class Heart:
    """A fully labelled stretch. `states` leaves out the edges of systole and diastole.

    The rows of `sounds` are the heart, the bursts of noise taken from it, and the floor left in it.
    """

    sounds: Samples
    states: NDArray[np.int8]
    group: str
    clarity_db: float


def read_hearts(folder: Path, *, held_out: bool) -> list[Heart]:
    """Return every labelled stretch that is long enough for a clip."""
    entries = [entry for entry in read_corpus(folder) if entry.held_out == held_out]
    return [heart for entry in entries for heart in _stretches(entry)]


def chances(hearts: list[Heart]) -> NDArray[np.float64]:
    """Return how likely each heart is to be drawn: the clearest make the truest targets."""
    result = np.zeros(len(hearts))
    for group, share in _SHARES.items():
        members = [i for i, heart in enumerate(hearts) if heart.group == group]
        rank = stats.rankdata([hearts[i].clarity_db for i in members]) / len(members)
        weights = rank ** (2 if group == "murmur" else 3.5)
        weights *= np.sqrt([min(len(hearts[i].states), 3 * CLIP) for i in members])
        result[members] = share * weights / weights.sum()
    return result / result.sum()


def read_lungs(folder: Path, kind: str, *, held_out: bool) -> list[Samples]:
    """Return the `child` or `manikin` recordings, split by child or by manikin recording."""
    lungs = []
    for path in sorted(folder.glob(f"lung/{kind}_*.flac")):
        subject = path.stem.split("_")[1] if kind == "child" else path.stem
        samples = read_audio(path, RATE_HZ)[RATE_HZ // 2 :]
        if (zlib.crc32(subject.encode()) % FOLDS == 0) == held_out and samples.std() > 1e-5:
            lungs.append(samples)
    return lungs


def pulse_strength(samples: Samples) -> float:
    """Return how strongly the heart's band repeats at a heart's rate, from 0 to 1."""
    low = signal.sosfilt(signal.butter(4, [30, 130], "bandpass", fs=RATE_HZ, output="sos"), samples)
    envelope = np.log(signal.resample_poly(np.abs(low), 50, RATE_HZ).clip(1e-9))
    envelope -= np.convolve(envelope, np.ones(15) / 15, "same")
    envelope = envelope[10:-10]
    correlation = signal.correlate(envelope, envelope)[len(envelope) - 1 :]
    return float(correlation[17:60].max() / correlation[0])


def _stretches(entry: Entry) -> list[Heart]:
    samples = read_audio(entry.path, RATE_HZ)
    states = entry.states_at(np.arange(len(samples)) / RATE_HZ)
    edges = np.flatnonzero(np.diff(states > 0, prepend=False, append=False)).reshape(-1, 2)
    group = "murmur" if entry.murmur else entry.source.split("-")[0]
    return [
        _heart(samples[start:end], _middles(states[start:end]), group)
        for start, end in edges
        if end - start >= SHORTEST
    ]


def _middles(states: NDArray[np.int8]) -> NDArray[np.int8]:
    trimmed = states.copy()
    edges = np.flatnonzero(np.diff(states, prepend=-1, append=-1))
    for start, end in pairwise(edges):
        if states[start] not in {S1, S2}:
            quarter = (end - start) // 4
            trimmed[start : start + quarter] = trimmed[end - quarter : end] = 0
    return trimmed


def _heart(samples: Samples, states: NDArray[np.int8], group: str) -> Heart:
    audible = signal.sosfiltfilt(_AUDIBLE, samples)
    clarity = audible.std() / audible[states == DIASTOLE].std()
    if group == "murmur":
        high = signal.sosfiltfilt(_MURMUR_BAND, samples)
        clarity *= high[states == SYSTOLE].std() / high[states == DIASTOLE].std()
    centred = samples - samples.mean()
    bursts, floor = own_noise(centred, states)
    return Heart(
        np.stack([centred - bursts, bursts, floor]), states, group, float(20 * np.log10(clarity))
    )
