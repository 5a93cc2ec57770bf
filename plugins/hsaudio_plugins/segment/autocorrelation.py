"""Segmentation by autocorrelation, after Pedrosa (2013)."""

from dataclasses import dataclass

from hsaudio.plugin import Job, Marks, Segmenter
from hsaudio_plugins._segmenters.autocorrelation.peaks import (
    find_peaks,
    morlet_envelope,
    noisy_blocks,
    repeating_lags_s,
)
from hsaudio_plugins._segmenters.autocorrelation.rhythm import find_rhythm, systoles
from hsaudio_plugins._segmenters.autocorrelation.runs import extend, repair
from hsaudio_plugins._segmenters.autocorrelation.timbre import label_by_timbre
from hsaudio_plugins._segmenters.confidence import confident_marks
from hsaudio_plugins._segmenters.sounds import Sounds, paired_sounds


@dataclass(frozen=True)
class Autocorrelation(Segmenter):
    """Takes the systole from the envelope's autocorrelation, and pairs the peaks that far apart."""

    def run(self, job: Job) -> Marks:
        return confident_marks(job.recording, "autocorrelation", lambda: self.find(job))

    def find(self, job: Job) -> Sounds:
        """Return the labelled peaks."""
        envelope = morlet_envelope(job.recording)
        noisy = noisy_blocks(envelope)
        peaks = find_peaks(envelope, noisy)
        rhythm = find_rhythm(peaks, repeating_lags_s(envelope, noisy))
        sounds = paired_sounds(peaks.tall.times_s, systoles(peaks.tall, rhythm.systole_s))
        if not rhythm.is_even or not sounds.times_s.size:
            return extend(repair(sounds, rhythm), peaks, rhythm)
        # These labels are arbitrary, but with even steps they lead to the right peaks.
        return label_by_timbre(job.recording, extend(sounds, peaks, rhythm).times_s, rhythm)
