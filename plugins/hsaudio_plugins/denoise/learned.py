"""The default denoiser."""

from dataclasses import dataclass

from hsaudio.plugin import Denoiser, Floats, Job
from hsaudio_plugins._networks.separator.separation import heart_alone


@dataclass(frozen=True)
class Learned(Denoiser):
    """A small network keeps the heart and its murmurs, and removes breath, voices and hum."""

    def run(self, job: Job) -> Floats:
        return heart_alone(job)
