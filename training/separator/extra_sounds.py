"""Heart sounds that the corpus has too few of, made up so that the network keeps them."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from training.corpus import S1, S2
from training.devices import log_uniform
from training.noises import RATE_HZ


def extra_sound(states: NDArray[np.int8], rng: np.random.Generator) -> NDArray[np.float64]:
    """Return one finding at every beat, scaled for a heart of unit RMS."""
    return _at_every_beat(states, rng, *(_gallop, _click, _murmur)[rng.integers(3)](rng))


def made_up_heart(states: NDArray[np.int8], rng: np.random.Generator) -> NDArray[np.float64]:
    """Return S1 and S2 of random shape in the given rhythm, with silence between them."""
    sounds = []
    for anchor in (S1, S2):
        shape = np.zeros((1, RATE_HZ // 5))
        for _ in range(rng.integers(1, 4)):
            pitch_hz = log_uniform(35, 220, rng)
            burst = _burst(pitch_hz, pitch_hz * rng.uniform(0.025, 0.1), rng)
            start = rng.integers(RATE_HZ // 16)
            shape[:, start : start + burst.shape[1]] += burst
        sounds.append(_at_every_beat(states, rng, anchor, 0, shape))
    return sounds[0] + sounds[1]


def _at_every_beat(
    states: NDArray[np.int8],
    rng: np.random.Generator,
    anchor: int,
    delay_s: float,
    shape: NDArray[np.float64],
) -> NDArray[np.float64]:
    sound, spread = np.zeros(len(states)), rng.uniform(0.02, 0.3)
    for onset in np.flatnonzero(np.diff((states == anchor).astype(int)) == 1):
        start = onset + int((delay_s + rng.normal(0, 0.004)) * RATE_HZ)
        if 0 <= start < len(sound) - shape.shape[1]:
            sound[start : start + shape.shape[1]] += rng.lognormal(0, spread) * rng.choice(shape)
    return sound


def _burst(pitch_hz: float, cycles: float, rng: np.random.Generator) -> NDArray[np.float64]:
    progress = np.linspace(0, 1, int(cycles / pitch_hz * RATE_HZ))
    phase = 2 * np.pi * cycles * progress ** rng.uniform(0.5, 1.2) + rng.uniform(0, 2 * np.pi)
    envelope = np.sin(np.pi * progress ** rng.uniform(0.3, 1)) ** 2
    return np.atleast_2d(log_uniform(0.4, 3, rng) * envelope * np.sin(phase))


def _gallop(rng: np.random.Generator) -> tuple[int, float, NDArray[np.float64]]:
    """A third or fourth heart sound."""
    burst = _burst(rng.uniform(25, 70), rng.uniform(2, 4), rng)
    return (S2, rng.uniform(0.12, 0.2), burst) if rng.random() < 0.7 else (S1, -0.1, burst)


def _click(rng: np.random.Generator) -> tuple[int, float, NDArray[np.float64]]:
    """A split sound, a snap or a valve's click."""
    burst = _burst(log_uniform(60, 600, rng), rng.uniform(2.5, 6), rng)
    return rng.choice([S1, S2, S2]), rng.uniform(0.02, 0.15), burst


def _murmur(rng: np.random.Generator) -> tuple[int, float, NDArray[np.float64]]:
    """A systolic or diastolic murmur, in several versions because turbulence never repeats."""
    size = int(rng.uniform(0.14, 0.3) * RATE_HZ)
    octaves = np.log2(fft.rfftfreq(size, 1 / RATE_HZ).clip(1) / log_uniform(60, 400, rng))
    band = np.exp(-((octaves / rng.uniform(0.6, 1.4)) ** 2))
    noise = fft.irfft(fft.rfft(rng.standard_normal((16, size))) * band, size)
    envelope = np.sin(np.pi * np.linspace(0, 1, size) ** rng.uniform(0.3, 1.3)).clip(0)
    murmurs = log_uniform(0.15, 1.5, rng) * envelope * noise / noise.std()
    return rng.choice([S1, S2, S2]), rng.uniform(0.04, 0.1), murmurs
