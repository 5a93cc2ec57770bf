"""The default canceller."""

from dataclasses import dataclass

from hsaudio.plugin import Canceller, Floats, Job
from hsaudio_plugins._networks.separator.separation import all_but_heart


@dataclass(frozen=True)
class Learned(Canceller):
    """A small network removes the heart and its murmurs, and keeps the breath sounds."""

    def run(self, job: Job) -> Floats:
        return all_but_heart(job)
