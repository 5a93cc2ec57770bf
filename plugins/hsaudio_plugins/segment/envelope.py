"""Segmentation by a threshold on one of the locators of Ahlström (2008)."""

from dataclasses import dataclass

from hsaudio.plugin import Job, Marks, Segmenter, option
from hsaudio_plugins._segmenters.confidence import confident_marks
from hsaudio_plugins._segmenters.locators.labelling import label
from hsaudio_plugins._segmenters.locators.traces import TraceName, locate
from hsaudio_plugins._segmenters.sounds import Sounds


@dataclass(frozen=True)
class Envelope(Segmenter):
    """Finds the peaks of a trace, and takes the short, steady intervals for systoles."""

    trace: TraceName = option("combined", "The curve in which sounds are sought.")

    def run(self, job: Job) -> Marks:
        return confident_marks(job.recording, "envelope", lambda: self.find(job))

    def find(self, job: Job) -> Sounds:
        """Return the labelled peaks."""
        return label(locate(job.recording, self.trace))
