"""Hearts of damped tones and bursts, which `hsaudio.synthetic` does not make and no network met.

A sound is a function of the time since its onset.
"""

import numpy as np

from hsaudio.dsp import band_pass
from hsaudio.plugin import Job, Recording
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_segmenter

RATE_HZ = 4000
FIRST_S = 0.4
SYSTOLE_S = 0.31


def damped(hertz, decay_s):
    return lambda age_s: (
        np.exp(-age_s.clip(0) / decay_s) * np.sin(2 * np.pi * hertz * age_s.clip(0))
    )


def burst(hertz, length_s, ramp=0.2):
    """A tone that swells and fades, each over a share `ramp` of its length."""

    def sound(age_s):
        edge = np.minimum(age_s, length_s - age_s) / length_s / ramp
        return np.sin(np.pi / 2 * edge.clip(0, 1)) * np.sin(2 * np.pi * hertz * age_s)

    return sound


def hiss(start_s, end_s, level=0.15, band_hz=(100, 350)):
    """A murmur, timed from S1, that differs from beat to beat."""
    rng = np.random.default_rng(1)

    def sound(age_s):
        noise = band_pass(rng.standard_normal(len(age_s)), RATE_HZ, *band_hz)
        edge = np.minimum(age_s - start_s, end_s - age_s) / 0.02
        return level * edge.clip(0, 1) * noise / noise.std()

    return sound


def onsets_s(intervals_s):
    return FIRST_S + np.cumsum([0, *intervals_s])


def heart(intervals_s=(0.85,) * 9, s1=None, s2=None, murmur=np.zeros_like, noise=0.003):
    s1, s2 = s1 or damped(55, 0.022), s2 or damped(90, 0.014)
    starts_s = onsets_s(intervals_s)
    samples = np.random.default_rng(0).normal(0, noise, round((starts_s[-1] + 0.8) * RATE_HZ))
    age_s = np.arange(round(0.7 * RATE_HZ)) / RATE_HZ
    for first in np.round(starts_s * RATE_HZ).astype(int):
        beat = s1(age_s) + 0.7 * s2(age_s - SYSTOLE_S) + murmur(age_s)
        samples[first : first + len(age_s)] += 0.4 * beat
    return Recording(samples, RATE_HZ)


def _swelling_noise(swell, period_s, band_hz):
    times_s = np.arange(12 * RATE_HZ) / RATE_HZ
    noise = band_pass(np.random.default_rng(2).standard_normal(len(times_s)), RATE_HZ, *band_hz)
    return Recording(0.15 * swell(times_s % period_s) * noise / noise.std(), RATE_HZ)


def fetal_heart():
    """One brief burst in each of 150 beats a minute, over a steady hiss."""
    return _swelling_noise(lambda s: 0.08 + np.exp(-(((s - 0.2) / 0.02) ** 2)), 0.4, (150, 450))


def continuous_murmur():
    """It swells and fades with the beat and never stops, and no S1 or S2 stands out."""
    return _swelling_noise(lambda s: np.interp(s, (0, 0.35, 0.9), (0.2, 1, 0.2)), 0.9, (150, 500))


def segmented(recording):
    """Return a job with the default segmenter's marks."""
    return Job(recording, run_segmenter(Registry(), Method("segmenter", "learned"), Job(recording)))
