"""The hearts that mixtures are made of, and how often each is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

from hsaudio_plugins._networks.separator.cycle import SoundTimes
from training.corpus import Entry, read_audio
from training.distortions import Samples
from training.noises import RATE_HZ
from training.scenes.hearts import Heart, murmur_band, whole_beats
from training.scenes.scene import Edges
from training.separator.own_noise import own_noise

CLIP = 10240
SHORTEST = 8640
_FEWEST_BEATS = 8
_LONGEST_BEATS = 40
_SHARES = {"murmur": 0.25, "circor": 0.38, "cinc": 0.29, "cinc-e": 0.08}
_RUMBLE = signal.butter(2, 6, "highpass", fs=RATE_HZ, output="sos")
_AUDIBLE = signal.butter(4, 25, "highpass", fs=RATE_HZ, output="sos")


@dataclass(frozen=True)
class Stretch:
    """An unbroken run of labelled beats. The rows of `parts` are those of `own_noise`."""

    parts: Samples
    edges: Edges
    group: str
    clarity: float

    @cached_property
    def clean(self) -> Heart:
        """The heart without its noise."""
        truth = {"systolic": self.group == "murmur"}
        return Heart("", self.group, self.parts[0], self.edges, truth, {})


def read_stretches(entries: Iterable[Entry]) -> list[Stretch]:
    """Return every run of beats that is long enough for a clip."""
    return [stretch for entry in entries for stretch in _stretches(entry)]


def chances(stretches: Sequence[Stretch], fussiness: float) -> NDArray[np.float64]:
    """Return how likely each is to be drawn; the fussier, the more the clearest are favoured."""
    result = np.zeros(len(stretches))
    for group in {stretch.group for stretch in stretches}:
        members = [i for i, stretch in enumerate(stretches) if stretch.group == group]
        rank = stats.rankdata([stretches[i].clarity for i in members]) / len(members)
        weights = rank**fussiness * np.sqrt([len(stretches[i].edges) for i in members])
        result[members] = _SHARES[group] * weights / weights.sum()
    return result / result.sum()


def centres(edges: Edges) -> SoundTimes:
    """Return the sounds of some beats."""
    times_s = edges[:, :4].reshape(-1, 2).mean(axis=1) / RATE_HZ
    return SoundTimes(times_s, np.arange(len(times_s)) % 2 == 1)


def pulse_strength(samples: Samples) -> float:
    """Return how strongly the heart's band repeats at a heart's rate, from 0 to 1."""
    low = signal.sosfilt(signal.butter(4, [30, 130], "bandpass", fs=RATE_HZ, output="sos"), samples)
    envelope = np.log(signal.resample_poly(np.abs(low), 50, RATE_HZ).clip(1e-9))
    envelope -= np.convolve(envelope, np.ones(15) / 15, "same")
    envelope = envelope[10:-10]
    correlation = signal.correlate(envelope, envelope)[len(envelope) - 1 :]
    return float(correlation[17:60].max() / correlation[0])


def _stretches(entry: Entry) -> list[Stretch]:
    samples = signal.sosfiltfilt(_RUMBLE, read_audio(entry.path, RATE_HZ)).astype(np.float32)
    edges = whole_beats(entry.spans, len(samples))
    breaks = np.flatnonzero(np.abs(edges[1:, 0] - edges[:-1, 4]) > 0.02 * RATE_HZ) + 1
    runs = [run[:_LONGEST_BEATS] for run in np.split(edges, breaks) if len(run) >= _FEWEST_BEATS]
    group = entry.source if entry.source in _SHARES else "cinc"
    return [
        _stretch(
            samples[run[0, 0] : run[-1, 4]], run - run[0, 0], "murmur" if entry.murmur else group
        )
        for run in runs
        if run[-1, 4] - run[0, 0] >= SHORTEST
    ]


def _stretch(samples: Samples, edges: Edges, group: str) -> Stretch:
    parts = own_noise(samples / (samples.std() + 1e-12), centres(edges))
    apart = np.stack([parts[0], parts[1] + parts[2]])
    audible = murmur_band(apart) if group == "murmur" else signal.sosfilt(_AUDIBLE, apart)
    heart, noise = audible.var(axis=1)
    return Stretch(parts, edges, group, float(heart / (noise + 1e-12)))
