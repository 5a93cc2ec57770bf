"""Runs the heartbeat network on a recording."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ
from hsaudio_plugins._networks.heartbeat import network, outputs
from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ, band_power
from hsaudio_plugins._networks.layers import Tensor, Weights, sigmoid, softmax
from hsaudio_plugins._networks.sound import centred_sound
from hsaudio_plugins._weights.files import load_weights


@dataclass(frozen=True, eq=False)
class Hearing:
    """What the network made of a recording: a row of band power and of `outputs` per frame."""

    power: Tensor
    logits: Tensor
    weights: Weights

    @cached_property
    def phases(self) -> Floats:
        """The chances of S1, systole, S2 and diastole, if there is a heart."""
        return softmax(self.logits[:, outputs.PHASE].astype(float))

    @cached_property
    def heart(self) -> Floats:
        """The chance that a heart can be heard."""
        return sigmoid(self.logits[:, outputs.HEART].astype(float))

    def frames(self, span_s: tuple[float, float]) -> slice:
        """Return the frames between two times, or else the nearest one."""
        first, end = (round(time_s * FRAME_RATE_HZ) for time_s in span_s)
        first = min(max(first, 0), len(self.power) - 1)
        return slice(first, max(end, first + 1))

    def means(self, values: Floats, spans_s: ArrayLike) -> Floats:
        """Return the mean of a row of values per frame over the `frames` of each span."""
        first, end = np.round(np.reshape(spans_s, (-1, 2)).T * FRAME_RATE_HZ).astype(int)
        first = first.clip(0, len(values) - 1)
        end = end.clip(first + 1, len(values))
        totals = np.cumsum(values, axis=0, dtype=float)
        sums = totals[end - 1] - totals[first] + values[first]
        return np.asarray((sums.T / (end - first)).T)

    def calibrated(self, name: str, evidence: Floats) -> Floats:
        """Turn evidence, along the last axis, into a probability by the regression of that name."""
        weight, bias = self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]
        return sigmoid(evidence @ weight[0] + bias[0])


_heard: WeakKeyDictionary[Recording, Hearing] = WeakKeyDictionary()


def listen(recording: Recording) -> Hearing:
    """Run the shipped network, once for as long as the recording lives."""
    if recording not in _heard:
        _heard[recording] = hear(recording, load_weights("heartbeat"))
    return _heard[recording]


def hear(recording: Recording, weights: Weights) -> Hearing:
    """Run any weights. Raises NothingToMeasureError for a blip or silence."""
    power = band_power(centred_sound(recording, RATE_HZ))
    return Hearing(power, network.logits(power, weights), weights)
