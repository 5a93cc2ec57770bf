"""The Gaussian that each state of the two-state hidden Markov model emits."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.autocorrelation.peaks import (
    find_peaks,
    morlet_envelope,
    noisy_blocks,
)
from hsaudio_plugins._segmenters.autocorrelation.timbre import features
from training.classic.examples import Example

_RIDGE = 0.3


def fit_timbre(examples: list[Example], _: np.random.Generator) -> dict[str, Floats]:
    """Return each state's mean and covariance, from the envelope's peaks at labelled sounds."""
    rows = np.concatenate([features(each.recording, _peak_times_s(each)) for each in examples])
    is_s1 = np.concatenate([example.sounds.is_s1 for example in examples])
    weights = {}
    for state, own in (("S1", rows[is_s1]), ("S2", rows[~is_s1])):
        weights[f"{state}.mean"] = own.mean(axis=0)
        weights[f"{state}.covariance"] = np.cov(own.T) + _RIDGE * np.eye(own.shape[1])
    return weights


def _peak_times_s(example: Example) -> Floats:
    envelope = morlet_envelope(example.recording)
    peaks_s = find_peaks(envelope, noisy_blocks(envelope)).times_s
    return peaks_s[np.abs(peaks_s - example.sounds.times_s[:, None]).argmin(axis=1)]
