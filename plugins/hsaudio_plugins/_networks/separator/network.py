"""The network that parts heart sound from the rest.

The draft: dilated convolutions and one attention layer read two spectrograms (96 ms and 48 ms
windows) beside what the other beats hold at the same point of the cycle, and mask the first.

The look-alikes: for each 128 ms of the draft, the five most similar stretches elsewhere in the
block are found and averaged as waveforms. A heart repeats itself; noise does not.

The refinement: more convolutions weigh the draft, what it left and the look-alikes of both, at each
time and frequency. Out come the heart, and the rest with its level evened out where the heart was.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from hsaudio.dsp import rms
from hsaudio.plugin import Floats
from hsaudio_plugins._networks.layers import Tensor, Weights, sigmoid
from hsaudio_plugins._networks.separator.cycle import Cycle, SoundTimes, read_cycle
from hsaudio_plugins._networks.separator.look_alikes import PIECE, average_look_alikes

Spectra = NDArray[np.complex64]

RATE_HZ = 2000
HOP, LONG, SHORT = 32, 192, 96
HEAD_WIDTH = 32
FIRST_DILATIONS = (1, 2, 4, 8, 16, 32)
SECOND_DILATIONS = (1, 3, 9, 27, 2, 1)
POWER_FLOOR = 1e-6
# For each bin of the long spectrogram, the nearest of the short one.
SHORT_BIN = np.arange(1, LONG // 2 + 2) // 2


def audibility(frequencies_hz: Floats) -> Tensor:
    """Return the gain that keeps rumble below 25 Hz out of a sound's level."""
    return (1 / (1 + (25 / np.maximum(frequencies_hz, 1)) ** 8)).astype(np.float32)


def window(size: int) -> Tensor:
    """Return the window for both analysis and synthesis."""
    return np.asarray(np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 1.5, np.float32)


def spectra(sound: Floats, size: int) -> Spectra:
    """Return one spectrum for each HOP samples."""
    frames = sliding_window_view(np.pad(sound.astype(np.float32), (size - HOP) // 2), size)[::HOP]
    return np.asarray(fft.rfft(frames * (window(size) / size**0.5)), np.complex64)


def separate(mixture: Floats, sounds: SoundTimes, weights: Weights) -> tuple[Floats, Floats]:
    """Return the heart and the rest of a few seconds of sound at RATE_HZ, free of DC offset.

    The two need not add up to the mixture: the rest is evened out where the heart was.
    """
    padded = np.pad(mixture, (0, max(-len(mixture) % PIECE, 8 * PIECE - len(mixture))))
    gains = audibility(np.fft.rfftfreq(len(padded), 1 / RATE_HZ))
    level = rms(np.fft.irfft(np.fft.rfft(padded) * gains)[: len(mixture)])
    if level < 1e-20:
        return np.zeros_like(mixture), mixture
    heart, rest = run_network((padded / level).astype(np.float32), sounds, weights)
    return level * heart[: len(mixture)], level * rest[: len(mixture)]


def cycle_of(short: Spectra, sounds: SoundTimes) -> Cycle:
    """Return what the marks tell of each frame of the short spectrogram."""
    return read_cycle(_level(short), HOP / RATE_HZ, sounds)


def run_network(mixture: Tensor, sounds: SoundTimes, weights: Weights) -> tuple[Tensor, Tensor]:
    """Return the heart and the rest of a clip of unit RMS and a whole number of pieces."""
    short = spectra(mixture, SHORT)
    draft, state = _draft(spectra(mixture, LONG), short, cycle_of(short, sounds), weights)
    alikes = average_look_alikes(draft, np.stack([draft, mixture - draft]))
    drafted, alike, alike_rest = (spectra(sound, SHORT) for sound in (draft, *alikes))
    parts = [drafted, short - drafted, alike - drafted, alike_rest]
    levels = np.hstack([_level(part) for part in (*parts, alike, short - alike)])
    state = state + _linear(levels, weights, "second_in")
    for index, dilation in enumerate(SECOND_DILATIONS):
        state = _block(state, weights, f"second.{index}", dilation)
    *gains, keep, lift, floor = np.hsplit(sigmoid(2 * _linear(state, weights, "second_out")), 7)
    heart = sum(map(np.multiply, gains[1:], parts[1:]), gains[0] * parts[0])
    return sound_of(heart, SHORT), sound_of(
        (keep + 2 * lift) * (short - heart) + floor * heart, SHORT
    )


def _draft(long: Spectra, short: Spectra, cycle: Cycle, weights: Weights) -> tuple[Tensor, Tensor]:
    level = _level(long)
    background = level.mean(axis=0)
    state = _linear(np.hstack([level, _level(short)]), weights, "first_in")
    surprise = _level(short) - cycle.usual
    state += _linear(np.hstack([surprise, cycle.contrast, cycle.place]), weights, "cycle_in")
    state += _linear(background, weights, "background")
    for index, dilation in enumerate(FIRST_DILATIONS):
        state = _block(state, weights, f"first.{index}", dilation)
    state = _block(_attend(state, weights), weights, "bridge", 1)
    offset, slope = np.hsplit(_linear(state, weights, "first_out"), 2)
    by_cycle = _linear(state, weights, "cycle_out") * cycle.contrast[:, SHORT_BIN]
    return sound_of(sigmoid(offset + slope * (level - background) + by_cycle) * long, LONG), state


def _block(state: Tensor, weights: Weights, name: str, dilation: int) -> Tensor:
    now = _normalised(state)
    before, own, after = np.hsplit(weights[f"{name}.gather.weight"], 3)
    hidden = now @ own.T + weights[f"{name}.gather.bias"]
    hidden[dilation:] += now[:-dilation] @ before.T
    hidden[:-dilation] += now[dilation:] @ after.T
    hidden *= 0.5
    swished = np.tanh(hidden)  # x sigmoid(x) is x/2 (1 + tanh(x/2)).
    swished += 1
    swished *= hidden
    return state + _linear(swished, weights, f"{name}.mix")


def _attend(state: Tensor, weights: Weights) -> Tensor:
    asked = _linear(_normalised(state), weights, "attention.ask")
    query, key, value = np.hsplit(asked, [HEAD_WIDTH, 2 * HEAD_WIDTH])
    odds = query / HEAD_WIDTH**0.5 @ key.T
    odds -= odds.max(axis=1, keepdims=True)
    np.exp(np.maximum(odds, -30, out=odds), out=odds)  # Smaller odds are denormal, and so slow.
    read = odds @ value / odds.sum(axis=1, keepdims=True)
    return state + _linear(read, weights, "attention.mix")


def _linear(inputs: Floats, weights: Weights, name: str) -> Tensor:
    return np.asarray(inputs @ weights[f"{name}.weight"].T + weights[f"{name}.bias"], np.float32)


def _normalised(state: Tensor) -> Tensor:
    width = state.shape[1]
    centred = state - (state @ np.full(width, 1 / width, np.float32))[:, None]
    centred *= (np.einsum("fc,fc->f", centred, centred)[:, None] / width + 1e-5) ** -0.5
    return np.asarray(centred)


def _level(spectrum: Spectra) -> Tensor:
    return np.asarray(0.25 * np.log(spectrum.real**2 + spectrum.imag**2 + POWER_FLOOR) + 1)


def sound_of(spectrum: NDArray[np.inexact], size: int) -> Tensor:
    """Undo `spectra`."""
    coverage = _overlap_add(np.broadcast_to(window(size) ** 2 / size**0.5, (len(spectrum), size)))
    return _overlap_add(fft.irfft(spectrum, size) * window(size)) / coverage


def _overlap_add(frames: Floats) -> Tensor:
    count, size = frames.shape
    total = np.zeros((count + size // HOP - 1, HOP), np.float32)
    for shift, part in enumerate(np.hsplit(frames, size // HOP)):
        total[shift : shift + count] += part
    return total.ravel()[(size - HOP) // 2 :][: count * HOP]
