"""Segmentation as a latent chain of arrivals, after the arrival-chain thesis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import signal

from hsaudio.plugin import Job, Marks, Segmenter, option
from hsaudio_plugins._segmenters.arrivals.decoder import decode
from hsaudio_plugins._segmenters.arrivals.features import (
    FRAME_RATE_HZ,
    energy,
    even_energy,
    even_wigner,
)
from hsaudio_plugins._segmenters.arrivals.model import Feature, interval_densities, window_scores
from hsaudio_plugins._segmenters.arrivals.timing import Remedy, find_timing
from hsaudio_plugins._segmenters.confidence import confident_marks
from hsaudio_plugins._segmenters.sounds import Sounds


@dataclass(frozen=True)
class ArrivalChain(Segmenter):
    """The likeliest chain of S1 and S2, timed by a map of this heart's systole and period."""

    timing: Literal["recording", "session", "pooled"] = option(
        "recording", "Take intervals from this recording, all chest sites, or people in general."
    )
    remedy: Remedy = option("least-peak", "How false peaks are taken out of the timing map.")
    decoding: Literal["sparse", "dense"] = option(
        "sparse", "Allow a sound only at peaks of the energy, or at every frame."
    )
    feature: Feature = option("wigner", "What a sound is recognised by.")

    def run(self, job: Job) -> Marks:
        return confident_marks(job.recording, "arrival-chain", lambda: self.find(job))

    def find(self, job: Job) -> Sounds:
        """Return the arrivals."""
        energies = energy(job.recording)
        features, timing = even_energy(energies), None
        if self.timing != "pooled" or self.feature == "wigner":
            wigner = even_wigner(job.recording)
            if self.feature == "wigner":
                features = wigner
            if self.timing != "pooled":
                others = job.other_sites() if self.timing == "session" else ()
                timing = find_timing(wigner, others, self.remedy)
        job.progress(0.7)
        sparse = self.decoding == "sparse"
        frames = signal.find_peaks(energies)[0] if sparse else np.arange(len(energies))
        scores = window_scores(features, frames)
        arrivals, labels = decode(frames, scores, interval_densities(timing), len(energies))
        return Sounds(arrivals / FRAME_RATE_HZ, labels == 0)
