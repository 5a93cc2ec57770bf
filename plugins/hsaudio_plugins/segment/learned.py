"""The default segmenter. docs/models.md describes the network and its decoder."""

from dataclasses import dataclass

from hsaudio.plugin import Job, Marks, Segmenter
from hsaudio_plugins._models.decoder import decode
from hsaudio_plugins._models.layers import load_weights
from hsaudio_plugins._models.listener import listen
from hsaudio_plugins._models.marking import mark_sounds


@dataclass(frozen=True)
class Learned(Segmenter):
    """A small network and a duration model: the most accurate, and silent where no heart is."""

    def run(self, job: Job) -> Marks:
        hearing = listen(job.recording)
        return mark_sounds(hearing, decode(hearing), load_weights("calibration"))
