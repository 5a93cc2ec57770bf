"""Real hearts, read once, with what their labels or their names say of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import signal

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from hsaudio_plugins._networks.heartbeat.outputs import DESCRIPTORS, GRADES
from training.corpus import DIASTOLE, S1, S2, SYSTOLE, Entry, read_audio
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.scene import FINDINGS, GAPS, Edges

GRAIN = 80
_RUMBLE = signal.butter(2, 14, "highpass", fs=RATE_HZ, output="sos")
_MURMUR_BAND = signal.butter(3, (90, 400), "bandpass", fs=RATE_HZ, output="sos")
_NO_EXTRA_SOUND = {"s3": False, "s4": False, "click": False, "other": False}
_GRADES = {"I/VI": 1, "II/VI": 2, "III/VI": 3}
# The manikin's files are named for what it was set to play: the finding, and a murmur's timing.
_MANIKIN_SETTINGS = {
    "n": ("", ""),
    "af": ("", ""),
    "s3": ("s3", ""),
    "s4": ("s4", ""),
    "esm": ("systolic", "early"),
    "msm": ("systolic", "mid"),
    "lsm": ("systolic", "late"),
    "ldm": ("diastolic", "late"),
}


@dataclass(frozen=True)
class Heart:
    """A recording with its whole beats. The last three fields are as in `Scene`."""

    name: str
    source: str
    samples: Samples
    edges: Edges
    truth: dict[str, bool]
    words: dict[str, dict[str, str]]

    @cached_property
    def quiet(self) -> Samples:
        """Two seconds of its noise: grains from mid-diastole, shuffled so no rhythm is left."""
        chance, count = Chance(len(self.samples)), 4 * RATE_HZ // GRAIN
        beats = self.edges[chance.integers(len(self.edges), size=count + 1)]
        centres = beats[:, 3] + (beats[:, 4] - beats[:, 3]) * chance.uniform(0.35, 0.7, count + 1)
        return join_grains(self.samples, centres.astype(np.intp), related=False)

    @cached_property
    def systolic_excess_db(self) -> float:
        """How much louder mid-systole is than mid-diastole, where murmurs stand out."""
        high = murmur_band(self.samples)
        return float(10 * np.log10(self.loudness(1, high) / self.loudness(3, high)))

    def loudness(self, phase: int, samples: Samples | None = None) -> float:
        """Return the median beat's power in a sound, or in the middle of a gap; S1 is phase 0."""
        samples = self.samples if samples is None else samples
        starts, ends = self.edges[:, phase], self.edges[:, phase + 1]
        trim = (ends - starts) // 5 * (phase % 2)
        energy = np.append(0, np.cumsum(np.square(samples, dtype=float)))
        sums = energy[ends - trim] - energy[starts + trim]
        return float(np.median(sums / (ends - starts - 2 * trim))) + 1e-12


def join_grains(samples: Samples, centres: Edges, *, related: bool) -> Samples:
    """Overlap the grains around these samples by half. Unrelated ones add in power."""
    window = np.sin(np.pi * (np.arange(GRAIN, dtype=np.float32) + 0.5) / GRAIN) ** (1 + related)
    starts = np.clip(centres - GRAIN // 2, 0, len(samples) - GRAIN)
    grains = sliding_window_view(samples, GRAIN)[starts] * window
    return np.asarray((grains[:-1, GRAIN // 2 :] + grains[1:, : GRAIN // 2]).ravel())


def read_sound(path: Path) -> Samples:
    """Return a file at RATE_HZ and unit power, without the rumble that would make splices click."""
    samples = signal.sosfiltfilt(_RUMBLE, read_audio(path, RATE_HZ))
    return np.asarray(samples / (samples.std() + 1e-12), dtype=np.float32)


def murmur_band(samples: Samples) -> Samples:
    """Return the part of a sound in which murmurs stand out."""
    return np.asarray(signal.sosfilt(_MURMUR_BAND, samples))


def whole_beats(spans: NDArray[np.float64], length: int) -> Edges:
    """Return the edges of the unbroken cycles among rows of start (s), end (s) and state."""
    if len(spans) < 4:
        return np.empty((0, 5), np.intp)
    cycles = sliding_window_view(spans, 4, axis=0)
    ordered = (cycles[:, 2] == (S1, SYSTOLE, S2, DIASTOLE)).all(axis=1)
    joined = (np.abs(cycles[:, 0, 1:] - cycles[:, 1, :-1]) < 0.02).all(axis=1)
    edges = np.round(np.column_stack([cycles[:, 0], cycles[:, 1, -1]]) * RATE_HZ).astype(np.intp)
    fit = (np.diff(edges) >= 0.02 * RATE_HZ).all(axis=1) & (edges[:, -1] <= length)
    return np.asarray(edges[ordered & joined & fit])


def clinicians_words(entry: Entry) -> dict[str, str]:
    """Return the labels of a subject's systolic murmur, in the network's wording."""
    labels = {name: entry.findings[f"Systolic murmur {name}"].lower() for name in DESCRIPTORS}
    return {
        name: word.removesuffix("-systolic").replace("holosystolic", "throughout")
        for name, word in labels.items()
        if word != "nan"
    }


def labelled_heart(entry: Entry) -> Heart:
    """Read a recording. Extra sounds are rare and nobody labelled them: they count as absent."""
    samples = read_sound(entry.path)
    edges = whole_beats(entry.spans, len(samples))
    heart = Heart(entry.path.stem, entry.source, samples, edges, dict(_NO_EXTRA_SOUND), {})
    if not entry.findings:
        return _adult(heart) if len(edges) else heart
    heart.truth["doubt"] = entry.findings["Murmur"] == "Unknown"
    if entry.murmur is not None and entry.findings["Diastolic murmur timing"] == "nan":
        heart.truth.update(systolic=entry.murmur, diastolic=False)
    if entry.murmur:
        heart.words["systolic"] = clinicians_words(entry)
        heart.truth.update(_grades(entry))
    return heart


def _grades(entry: Entry) -> dict[str, bool]:
    """A subject's grade is that of the loudest site. Elsewhere it is only an upper bound."""
    grade = _GRADES.get(entry.findings["Systolic murmur grading"], 0)
    is_loudest = entry.site == entry.findings["Most audible location"]
    reached = {name: grade >= least for least, name in enumerate(GRADES, start=2)}
    return {name: held for name, held in reached.items() if grade and (is_loudest or not held)}


def _adult(heart: Heart) -> Heart:
    """CinC names no murmurs, but a gap that is no louder than the other holds none.

    A systole that is far louder holds one: so it is in nearly all such recordings of CirCor.
    """
    excess_db = heart.systolic_excess_db
    if not 1.5 < excess_db < 8:
        heart.truth["systolic"] = excess_db > 1.5
    if excess_db > -1.5:
        heart.truth["diastolic"] = False
    if heart.source == "cinc-a":  # Many of its subjects were chosen for a mid-systolic click.
        del heart.truth["click"]
    return heart


def unlabelled_heart(path: Path) -> Heart:
    """Read a recording whose beats are still to be found."""
    source, *details = path.stem.split("_")
    heart = Heart(path.stem, source, read_sound(path), np.empty((0, 5), np.intp), {}, {})
    if source == "fetal":
        return replace(heart, truth=_NO_EXTRA_SOUND | dict.fromkeys(GAPS, False))
    if source != "manikin":
        return replace(heart, truth=_NO_EXTRA_SOUND | {GAPS[1]: False})
    if details[1] not in _MANIKIN_SETTINGS:
        return heart
    finding, timing = _MANIKIN_SETTINGS[details[1]]
    truth = {name: name == finding for name in FINDINGS if name != "s2_split"}
    return replace(heart, truth=truth, words={finding: {"timing": timing}} if timing else {})
