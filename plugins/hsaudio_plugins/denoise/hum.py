"""The mains canceller on its own."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Denoiser, Floats, Job, NothingToMeasureError
from hsaudio_plugins._maths.denoising.blocks import below_rate
from hsaudio_plugins._maths.denoising.mains import SHORTEST_S, mains_hum


@dataclass(frozen=True)
class Hum(Denoiser):
    """Removes 50 or 60 Hz mains hum and its harmonics as they drift, and nothing else."""

    def run(self, job: Job) -> Floats:
        if job.recording.duration_s < SHORTEST_S:
            raise NothingToMeasureError(f"needs {SHORTEST_S:g} s of sound to find hum")
        hum = below_rate(job, mains_hum, highest_rate_hz=4000, block_s=10)
        if not hum.any():
            raise NothingToMeasureError("found no mains hum")
        return np.subtract(job.recording.samples, hum, out=hum)
