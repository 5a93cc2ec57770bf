"""Short sounds and murmur textures, made from nothing. Each short one is centred in its array."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance

_TEXTURE_LENGTH = 4 * RATE_HZ
_PITCH_EDGES_HZ = (115, 230)


@dataclass(frozen=True)
class Texture:
    """A steady murmur of unit power, and the word for its pitch."""

    samples: Samples
    pitch: str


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


def centred(sound: Samples) -> Samples:
    """Scale to a peak of 1, and pad so that the middle of the energy is the array's."""
    energy = np.square(sound) + 1e-20
    shift = 2 * int(energy @ np.arange(len(sound)) / energy.sum()) - len(sound)
    padded = np.zeros(len(sound) + abs(shift), np.float32)
    padded[max(-shift, 0) :][: len(sound)] = sound / (np.abs(sound).max() + 1e-12)
    return padded


def texture(chance: Chance) -> Texture:
    """Return a rumble, a harsh or blowing hiss, or a musical tone."""
    frequencies_hz = np.maximum(fft.rfftfreq(_TEXTURE_LENGTH, 1 / RATE_HZ), 1)
    top_hz = chance.ratio(65, 800)
    bottom_hz = max(top_hz / chance.ratio(1.3, 8), 25)
    gain = (1 + (bottom_hz / frequencies_hz) ** (2 * chance.integers(1, 5))) ** -0.5
    gain *= (1 + (frequencies_hz / top_hz) ** (2 * chance.integers(2, 7))) ** -0.5
    samples = fft.irfft(fft.rfft(chance.standard_normal(_TEXTURE_LENGTH)) * gain)
    times_s = np.arange(_TEXTURE_LENGTH) / RATE_HZ
    wobble = np.interp(times_s, np.linspace(0, 4, 240), chance.standard_normal(240))
    if chance.of(0.12):
        turns = 2 * np.pi * np.cumsum(1 + 0.04 * wobble) * (top_hz * bottom_hz) ** 0.5 / RATE_HZ
        samples += samples.std() * chance.ratio(1, 8) * (np.sin(turns) + 0.2 * np.sin(2 * turns))
    else:
        samples *= np.exp(chance.uniform(0, 0.5) * wobble)
    middle_hz = frequencies_hz[np.searchsorted(np.cumsum(gain**2), np.sum(gain**2) / 2)]
    pitch = ("low", "medium", "high")[np.searchsorted(_PITCH_EDGES_HZ, middle_hz)]
    return Texture(np.asarray(samples / samples.std(), dtype=np.float32), pitch)
