"""Short sounds, made from nothing. Each is centred in its array."""

import numpy as np
from scipy import fft

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance


def thump(pitch_hz: float, duration_s: float, chance: Chance) -> Samples:
    """Return a damped tone, a chirp, a tone burst or a burst of noise, with a peak of 1."""
    times_s = np.arange(int(3 * duration_s * RATE_HZ) + 8) / RATE_HZ
    progress = times_s / duration_s
    if chance.of(0.5):
        swell = (1 - np.exp(-progress / chance.ratio(0.01, 0.3))) * np.exp(-3.5 * progress)
    else:
        swell = np.sin(np.pi * np.minimum(progress / 1.2, 1) ** chance.uniform(0.6, 1.1)) ** 2
    glide = 1 + chance.pick([0, chance.uniform(-0.2, 1.2)]) * (np.exp(-3 * progress) - 0.3)
    turns = 2 * np.pi * np.cumsum(glide) * pitch_hz / RATE_HZ
    count = chance.pick([1, 1, 2, 3, 8])
    partials = np.append(1, np.exp(chance.normal(0.15, 0.5, count - 1)))
    partials = np.minimum(partials, 0.4 * RATE_HZ / pitch_hz)[:, None]
    waves = np.sin(partials * turns + chance.uniform(0, 2 * np.pi, (count, 1)))
    return centred(swell * (waves / np.maximum(partials, 1) ** chance.uniform(0, 2.5)).sum(axis=0))


def ringing(pitch_hz: float, chance: Chance) -> Samples:
    """Return a sudden sound that dies away slowly, in a few tones that beat against each other."""
    times_s, count = np.arange(int(0.35 * RATE_HZ)) / RATE_HZ, int(chance.integers(1, 5))
    tones_hz = pitch_hz * np.append(1, chance.uniform(1.1, 3, count - 1))[:, None]
    decays_s = chance.ratio(0.022, 0.06) * chance.uniform(0.7, 1.1, (count, 1))
    tones = np.sin(2 * np.pi * tones_hz * times_s) * np.exp(-times_s / decays_s)
    return centred(chance.uniform(0.3, 1, count) @ tones)


def band_noise(length: int, bottom_hz: float, top_hz: float, chance: Chance) -> Samples:
    """Return noise of unit power between two frequencies, with slopes of random steepness."""
    size = fft.next_fast_len(length, real=True)
    frequencies_hz = np.maximum(fft.rfftfreq(size, 1 / RATE_HZ), 1)
    gain = (1 + (bottom_hz / frequencies_hz) ** (2 * chance.integers(1, 5))) ** -0.5
    gain *= (1 + (frequencies_hz / top_hz) ** (2 * chance.integers(2, 7))) ** -0.5
    samples = fft.irfft(fft.rfft(chance.standard_normal(size)) * gain, size)[:length]
    return np.asarray(samples / samples.std(), dtype=np.float32)


def bursts(pitch_hz: float, duration_s: float, count: int, chance: Chance) -> list[Samples]:
    """Return short swells of one noise: sounds that keep their pitch but never their waveform."""
    size, width = int(1.6 * duration_s * RATE_HZ), chance.ratio(1.2, 2)
    swell = np.sin(np.pi * np.linspace(0, 1, size) ** chance.uniform(0.55, 1)) ** 3
    noise = band_noise(count * size, pitch_hz / width, pitch_hz * width, chance)
    return [centred(swell * piece) for piece in noise.reshape(count, size)]


def centred(sound: Samples) -> Samples:
    """Scale to a peak of 1, and pad so that the middle of the energy is the array's."""
    energy = np.square(sound) + 1e-20
    shift = 2 * int(energy @ np.arange(len(sound)) / energy.sum()) - len(sound)
    padded = np.zeros(len(sound) + abs(shift), np.float32)
    padded[max(-shift, 0) :][: len(sound)] = sound / (np.abs(sound).max() + 1e-12)
    return padded
