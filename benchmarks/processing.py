"""What the benchmarks of denoising and cancellation share: clips, a runner and measures."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.plugin import Floats, Job, Recording
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_processor, run_segmenter
from training.corpus import DIASTOLE, SYSTOLE, UNLABELLED, Entry, read_audio, read_corpus

RATE_HZ = 4000
CLIP = 8 * RATE_HZ
_REGISTRY = Registry()


@dataclass(frozen=True)
class Clip:
    """A labelled heart of unit RMS, and the middle halves of its systoles."""

    samples: Floats
    states: NDArray[np.int8]
    mid_systole: NDArray[np.bool_]
    clarity: float


class Runner:
    """Runs one method as the workstation does, and keeps count of the processor time."""

    def __init__(self, method: Method, rate_hz: int = RATE_HZ) -> None:
        self._method, self._rate_hz = method, rate_hz
        self._sound_s = self._spent_s = 0.0

    def __call__(self, samples: Floats) -> Floats:
        recording, started_s = Recording(samples, self._rate_hz), time.process_time()
        segmenter = Method("segmenter", "learned")
        job = Job(recording, lambda: run_segmenter(_REGISTRY, segmenter, Job(recording)))
        result = run_processor(_REGISTRY, self._method, job).samples
        self._spent_s += time.process_time() - started_s
        self._sound_s += recording.duration_s
        return result

    @property
    def speed(self) -> str:
        """Seconds of sound for each second of one core, to two figures."""
        return f"{float(f'{self._sound_s / self._spent_s:.2g}'):,.0f}×"


def judged(samples: Floats) -> Floats:
    """Return the band that all figures refer to."""
    return band_pass(samples, RATE_HZ, 25, 900)


def ratio_db(samples: Floats, reference: Floats) -> float:
    """Return one sound's level against another's."""
    return to_db(rms(samples)) - to_db(rms(reference))


def murmur_band(samples: Floats) -> Floats:
    """Return the band in which a murmur's level is taken."""
    return band_pass(samples, RATE_HZ, 100, 500)


def clearest_hearts(folder: Path) -> tuple[list[Clip], list[Clip]]:
    """Return the twenty clearest clips without a murmur, and the ten with the clearest one."""
    clips: dict[bool, list[Clip]] = {False: [], True: []}
    for entry in read_corpus(folder):
        if clip := _first_clip(entry):
            clips[bool(entry.murmur)].append(clip)
    plain, murmurs = (sorted(group, key=lambda clip: -clip.clarity) for group in clips.values())
    return plain[:20], murmurs[:10]


def _first_clip(entry: Entry) -> Clip | None:
    start = int(entry.spans[entry.spans[:, 2] > 0][0, 0] * RATE_HZ)
    times_s = np.arange(start, start + CLIP, dtype=np.float64) / RATE_HZ
    states = entry.states_at(times_s)
    if np.mean(states == UNLABELLED) > 0.01:
        return None
    samples = judged(read_audio(entry.path, RATE_HZ)[start : start + CLIP])
    if len(samples) < CLIP:
        return None
    systole, diastole = (_middles(entry, state, times_s) for state in (SYSTOLE, DIASTOLE))
    band = murmur_band(samples) if entry.murmur else samples
    clarity = rms(band[systole] if entry.murmur else band) / rms(band[diastole])
    return Clip(samples / rms(samples), states, systole, clarity)


def _middles(entry: Entry, state: int, times_s: Floats) -> NDArray[np.bool_]:
    start_s, end_s, _ = entry.spans[entry.spans[:, 2] == state].T
    edges_s = np.column_stack([3 * start_s + end_s, start_s + 3 * end_s]).ravel() / 4
    return np.asarray(np.searchsorted(edges_s, times_s) % 2 == 1)
