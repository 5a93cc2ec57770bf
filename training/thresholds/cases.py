"""Recordings whose findings are known, from subjects that the network never learned from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hsaudio.formats.audio import read_audio
from hsaudio.plugin import Floats, Job, Recording
from hsaudio.plugin.assessing import with_noise
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_segmenter
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, SYSTOLE
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.corpus import Entry, read_corpus
from training.heartbeat.examples import Examples
from training.scenes.backgrounds import Backgrounds
from training.scenes.chance import Chance
from training.scenes.hearts import labelled_heart

_REGISTRY, _SEGMENTER = Registry(), Method("segmenter", "learned")
_MURMURS = {"systolic_murmur": SYSTOLE, "diastolic_murmur": DIASTOLE}
_SOUNDS = {name.replace("other", "other_sound"): outputs.HAS[name] for name in outputs.SOUNDS}
_SCENE_FRAMES, _SEED = 512, 22


@dataclass(frozen=True)
class Case:
    """`truth` says which findings it has; one that is missing is not known."""

    job: Job
    truth: Mapping[str, bool]


def proposed_job(recording: Recording) -> Job:
    """Return a job with the marks that the app would propose."""
    bare = Job(recording)
    return Job(recording, with_noise(_REGISTRY, bare, run_segmenter(_REGISTRY, _SEGMENTER, bare)))


def held_out(folder: Path) -> list[Entry]:
    """Return the recordings of a training folder that were kept from the network."""
    return [entry for entry in read_corpus(folder) if entry.held_out]


def real_cases(entries: Sequence[Entry]) -> Iterator[Case]:
    """Yield CirCor's recordings. A child with no murmur is taken to have no other finding."""
    for entry in entries:
        if entry.murmur is not None:
            truth = {"systolic_murmur": entry.murmur}
            truth |= {} if entry.murmur else dict.fromkeys([*_MURMURS, *_SOUNDS], False)
            yield Case(proposed_job(read_audio(entry.path)), truth)


def scene_cases(folder: Path, entries: Sequence[Entry], count: int) -> Iterator[Case]:
    """Yield seeded scenes, made as for training but from these hearts."""
    hearts = [heart for heart in map(labelled_heart, entries) if len(heart.edges) > 1]
    hearts = [heart for heart in hearts if heart.source != "cinc-d"]  # it has no share in scenes
    examples = Examples(hearts, Backgrounds(folder, hearts, _SEED), ())
    for number in range(count):
        sound, targets = examples.example(_SCENE_FRAMES, Chance(_SEED, number))
        if (targets[:, outputs.HEART] == 1).all() and (truth := _truth(targets)):
            recording = Recording(sound / np.abs(sound).max(), RATE_HZ)
            yield Case(proposed_job(recording), truth)


def _truth(targets: Floats) -> dict[str, bool]:
    said = {name: targets[0, column] for name, column in _SOUNDS.items()}
    said |= {name: _in(targets, phase)[outputs.MURMUR] for name, phase in _MURMURS.items()}
    return {name: bool(value) for name, value in said.items() if np.isfinite(value)}


def _in(targets: Floats, phase: int) -> Floats:
    return np.asarray(targets[targets[:, phase].argmax()])
