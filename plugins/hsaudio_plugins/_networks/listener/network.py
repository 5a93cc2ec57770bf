"""The listening network: for every 20 ms, the phase of the beat and whether a murmur sounds."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from hsaudio.dsp import resample
from hsaudio.plugin import NothingToMeasureError, Recording
from hsaudio_plugins._networks.layers import Tensor, Weights, convolve, lstm, relu
from hsaudio_plugins._networks.listener import bands
from hsaudio_plugins._weights.files import load_weights

SHORTEST_S = 0.5
OUTPUTS = 7

_LEVELS = 3
_CONTEXT_DILATIONS = (1, 2, 4)
_WINDOW_FRAMES = 512
_WINDOWS_AT_ONCE = 8


@dataclass(frozen=True)
class Hearing:
    """What the network made of a recording. Each array has a row per frame.

    Attributes:
        power: The power in each band, on an arbitrary scale.
        phase_logits: For S1, systole, S2 and diastole, if there is a heart.
        heart_logit: That a heart can be heard.
        murmur_logit: That a murmur sounds.
        doubt_logit: That a clinician would find the sound too poor to judge.
        features: The last hidden layer.
    """

    power: Tensor
    phase_logits: Tensor
    heart_logit: Tensor
    murmur_logit: Tensor
    doubt_logit: Tensor
    features: Tensor

    def frames(self, span_s: tuple[float, float]) -> slice:
        """Return the frames between two times, or else the nearest one."""
        first, end = (round(time_s * bands.FRAME_RATE_HZ) for time_s in span_s)
        first = min(max(first, 0), len(self.power) - 1)
        return slice(first, max(end, first + 1))


_heard: WeakKeyDictionary[Recording, Hearing] = WeakKeyDictionary()


def listen(recording: Recording) -> Hearing:
    """Run the shipped network, once for as long as the recording lives."""
    if recording not in _heard:
        _heard[recording] = hear(band_power(recording), load_weights("listener"))
    return _heard[recording]


def band_power(recording: Recording) -> Tensor:
    """Return (frames, bands) of power. Raises NothingToMeasureError for a blip or silence."""
    if recording.duration_s < SHORTEST_S:
        raise NothingToMeasureError(f"too short: needs {SHORTEST_S:g} s of sound")
    low, high = float(recording.samples.min()), float(recording.samples.max())
    if low == high:
        raise NothingToMeasureError("silent")
    # An offset would ring at the ends when resampled.
    centred = recording.samples - np.float32(recording.samples.mean(dtype=np.float64))
    centred /= max(high, -low)
    samples = resample(centred, recording.rate_hz, bands.RATE_HZ)
    return bands.power_spectra(samples) @ bands.band_weights()


def hear(power: Tensor, weights: Weights) -> Hearing:
    """Run a network on half-overlapping windows, each levelled by itself, and blend them."""
    size = min(len(power), _WINDOW_FRAMES)
    count = 1 + int(np.ceil((len(power) - size) / (size / 2)))
    starts = np.linspace(0, len(power) - size, count).astype(int)
    taper = np.hanning(size + 2)[1:-1, None].astype(np.float32) + np.float32(1e-3)
    features = np.zeros((len(power), weights["head.weight"].shape[1]), np.float32)
    coverage = np.zeros((len(power), 1), np.float32)
    for first in range(0, count, _WINDOWS_AT_ONCE):
        spans = [slice(start, start + size) for start in starts[first : first + _WINDOWS_AT_ONCE]]
        levels = bands.contrast(np.stack([power[span] for span in spans]))
        for span, window in zip(spans, hidden_features(levels, weights), strict=True):
            features[span] += taper * window
            coverage[span] += taper
    features /= coverage
    outputs = convolve(features, weights["head.weight"], weights["head.bias"])
    return Hearing(power, outputs[:, :4], outputs[:, 4], outputs[:, 5], outputs[:, 6], features)


def hidden_features(levels: Tensor, weights: Weights) -> Tensor:
    """Map (windows, frames, bands) through a U-Net with a two-way LSTM at its coarsest level."""

    def layer(name: str, x: Tensor, dilation: int = 1) -> Tensor:
        return relu(convolve(x, weights[f"{name}.weight"], weights[f"{name}.bias"], dilation))

    windows, frames, _ = levels.shape
    x = layer("stem", np.pad(levels, ((0, 0), (0, -frames % 2**_LEVELS), (0, 0))))
    skips = []
    for level in range(_LEVELS):
        skips.append(x + layer(f"encode.{level}", x))
        x = layer(f"down.{level}", skips[level].reshape(windows, x.shape[1] // 2, -1))
    for index, dilation in enumerate(_CONTEXT_DILATIONS):
        x = x + layer(f"context.{index}", x, dilation)
    forwards = _remember(x, weights, "l0")
    backwards = _remember(x[:, ::-1], weights, "l0_reverse")[:, ::-1]
    x = x + layer("mix", x + np.concatenate([forwards, backwards], axis=-1))
    for level in reversed(range(_LEVELS)):
        x = skips[level] + layer(f"up.{level}", x).reshape(skips[level].shape)
        x = x + layer(f"decode.{level}", x)
        x = x + layer(f"refine.{level}", x, 2)
    return x[:, :frames]


def _remember(x: Tensor, weights: Weights, direction: str) -> Tensor:
    input_weight, state_weight, input_bias, state_bias = (
        weights[f"memory.{name}_{direction}"]
        for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    )
    return lstm(x, input_weight, state_weight, input_bias + state_bias)
