"""Labelled recordings in the form that the classic segmenters take."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Recording
from hsaudio_plugins._segmenters.sounds import Sounds
from training.corpus import S1, S2, Entry, read_audio

_RATE_HZ = 2000
_FEWEST_SOUNDS = 10


@dataclass(frozen=True)
class Example:
    """A recording, its labels, and the centres of its labelled sounds."""

    recording: Recording
    entry: Entry
    sounds: Sounds


def draw_examples(entries: list[Entry], count: int, rng: np.random.Generator) -> list[Example]:
    """Read `count` recordings, picked at random from those with enough labelled sounds."""
    usable = [entry for entry in entries if len(_sounds(entry).times_s) >= _FEWEST_SOUNDS]
    picked = [usable[index] for index in rng.permutation(len(usable))[:count]]
    return [
        Example(Recording(read_audio(entry.path, _RATE_HZ), _RATE_HZ), entry, _sounds(entry))
        for entry in picked
    ]


def _sounds(entry: Entry) -> Sounds:
    rows = entry.spans[np.isin(entry.spans[:, 2], (S1, S2))]
    return Sounds(rows[:, :2].mean(axis=1), rows[:, 2] == S1)
