"""Beats that nobody labelled, model-labelled by the half-trained network itself.

A beat is kept if the network hears it alike in the recording and through another device.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from hsaudio_plugins._networks.cycle.decoding import decode
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.levels import HOP, RATE_HZ, band_power
from hsaudio_plugins._networks.heartbeat.network import logits
from hsaudio_plugins._networks.layers import Weights, softmax
from training.corpus import S1
from training.devices import random_response
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.hearts import Heart, murmur_band, whole_beats
from training.scenes.scene import Edges

_LEAST_AGREEMENT = 0.7
_FEWEST_BEATS = 5


def new_beats(heart: Heart, weights: Weights) -> Edges:
    """Return the sure beats outside the labelled ones; none if the labels contradict them."""
    views = (heart.samples, _through_a_device(heart.samples, Chance(len(heart.samples))))
    plain, other = (softmax(logits(band_power(v), weights)[:, outputs.PHASE]) for v in views)
    # These recordings are known to be of hearts, whatever the network makes of their devices.
    decoding = decode(np.pad((plain + other) / 2, ((0, 0), (0, 1))).astype(float))
    phases, edges_s = decoding.frame_phases(), decoding.edges_s()
    spans = np.column_stack([edges_s[:-1], edges_s[1:], decoding.phases + S1])
    beats = whole_beats(spans[1:-1], len(heart.samples))
    agreement = np.minimum(plain, other)[np.arange(len(phases)), phases % 4]
    sure = [
        agreement[start // HOP : end // HOP].mean() > _LEAST_AGREEMENT
        for start, end in beats[:, ::4]
    ]
    beats = beats[np.array(sure, dtype=bool)]
    if len(heart.edges):
        s1_frames = (heart.edges[:, :2].mean(axis=1) / RATE_HZ * FRAME_RATE_HZ).astype(int)
        if np.mean(phases[s1_frames] == 0) < 0.8:
            return beats[:0]
        labelled = (heart.edges[:, 0] < beats[:, [3]]) & (beats[:, [1]] < heart.edges[:, 4])
        beats = beats[~labelled.any(axis=1)]
    if len(beats) < _FEWEST_BEATS or (not len(heart.edges) and _belie_its_name(heart, beats)):
        return beats[:0]
    return beats


def _belie_its_name(heart: Heart, beats: Edges) -> bool:
    """Return whether the beats put a named murmur in the other gap, or S2 inside systole."""
    labelled, high = replace(heart, edges=beats), murmur_band(heart.samples)
    _, systole, s2, diastole = (labelled.loudness(phase, high) for phase in range(4))
    if heart.truth.get("systolic"):
        return systole < diastole
    if heart.truth.get("diastolic"):
        return diastole < systole
    return "systolic" in heart.truth and s2 < systole


def _through_a_device(samples: Samples, chance: Chance) -> Samples:
    size = fft.next_fast_len(len(samples))
    response = random_response(fft.rfftfreq(size, 1 / RATE_HZ), chance)
    heard = fft.irfft(fft.rfft(samples, size) * response**0.5, size)[: len(samples)]
    return np.asarray(heard + 0.03 * heard.std() * chance.standard_normal(len(heard), np.float32))
