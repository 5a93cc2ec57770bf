"""What recorders, phones and editors do to a waveform, at random.

Each function takes float32 samples at RATE_HZ and keeps their length and alignment.
"""

import io

import numpy as np
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage

from training.devices import log_uniform
from training.noises import RATE_HZ

Samples = NDArray[np.float32]

_CODED_RATE_HZ = 8000
_CODECS = (
    ("MP3", "MPEG_LAYER_III"),
    ("MP3", "MPEG_LAYER_III"),
    ("OGG", "OPUS"),
    ("OGG", "VORBIS"),
    ("WAV", "GSM610"),
    ("WAV", "IMA_ADPCM"),
)


def clip(samples: Samples, rng: Generator) -> Samples:
    """Overdrive by up to 30 dB, hard or softly."""
    limit = np.abs(samples).max() * 10 ** (-rng.uniform(4, 30) / 20)
    limit = max(limit, np.median(np.abs(samples[::8])), 1e-12)
    driven = samples / np.float32(limit)
    return np.clip(driven, -1, 1) if rng.random() < 0.7 else np.tanh(driven)


def gate(samples: Samples, rng: Generator) -> Samples:
    """Mute or lower all that is quiet, as a noise gate does."""
    level = _envelope(samples, log_uniform(0.005, 0.04, rng))
    opened = level > np.quantile(level[::8], rng.uniform(0.35, 0.8))
    # A crude gate neither holds nor fades, and so it clicks.
    hold, fade = (1, 1) if rng.random() < 0.35 else rng.integers((4, 1), (0.06 * RATE_HZ, 30))
    held = ndimage.maximum_filter1d(opened, int(hold))
    gain = ndimage.uniform_filter1d(held.astype(np.float32), int(fade))
    rest = 0 if rng.random() < 0.5 else log_uniform(0.003, 0.2, rng)
    return np.asarray(samples * np.maximum(gain, rest))


def expand(samples: Samples, rng: Generator) -> Samples:
    """Make the quiet quieter, smoothly."""
    level = _envelope(samples, log_uniform(0.01, 0.06, rng))
    knee = np.float32(np.quantile(level[::8], rng.uniform(0.5, 0.9)) + 1e-12)
    return np.asarray(samples * (level / (level + knee)) ** rng.uniform(0.5, 3))


def compress(samples: Samples, rng: Generator) -> Samples:
    """Even out the level, as fast as a compander or as slowly as automatic gain control."""
    level = _envelope(samples, log_uniform(0.02, 1, rng))
    return np.asarray(samples * (level / (level.mean() + 1e-12) + 0.1) ** -rng.uniform(0.3, 0.8))


def suppress_noise(samples: Samples, rng: Generator) -> Samples:
    """Subtract the steady spectrum, which leaves silence and specks."""
    hop = int(rng.choice([16, 32, 64, 128]))
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)
    spectra = fft.rfft(
        sliding_window_view(np.pad(samples, (hop, 2 * hop)), 2 * hop)[::hop] * window
    )
    power = np.abs(spectra) ** 2
    floor = np.median(power[::3], axis=0) * log_uniform(1, 12, rng) + 1e-20
    gain = np.maximum(1 - floor / (power + 1e-20), log_uniform(0.002, 0.2, rng))
    frames = fft.irfft(spectra * gain) * window
    return np.asarray((frames[1:, :hop] + frames[:-1, hop:]).ravel()[: len(samples)])


def quantise(samples: Samples, rng: Generator) -> Samples:
    """Round to a few bits, as a recording made far too quietly is."""
    step = np.float32(samples.std() * log_uniform(0.01, 0.6, rng) + 1e-12)
    return np.asarray(np.round(samples / step) * step)


def code(samples: Samples, rng: Generator) -> Samples:
    """Pass through a real lossy codec, often at its lowest bit rate."""
    container, codec = _CODECS[rng.integers(len(_CODECS))]
    peak = np.abs(samples).max() + 1e-12
    loud = soxr.resample(samples * (log_uniform(0.1, 0.7, rng) / peak), RATE_HZ, _CODED_RATE_HZ)
    squeeze = None if container == "WAV" else rng.uniform(0.6, 0.97)
    file = io.BytesIO()
    soundfile.write(file, loud, _CODED_RATE_HZ, codec, format=container, compression_level=squeeze)
    file.seek(0)
    heard = soxr.resample(soundfile.read(file, dtype="float32")[0], _CODED_RATE_HZ, RATE_HZ)
    return np.resize(heard, len(samples))


def wander(samples: Samples, rng: Generator) -> Samples:
    """Let the gain drift, as under a moving hand."""
    knots = np.exp(rng.normal(0, rng.uniform(0.1, 0.6), len(samples) // RATE_HZ + 2))
    gain = np.interp(np.arange(len(samples)) / RATE_HZ, np.arange(len(knots)), knots)
    return samples * gain.astype(np.float32)


def drop_out(samples: Samples, rng: Generator) -> Samples:
    """Lose a few short pieces, as a wireless link does."""
    samples = samples.copy()
    for start in rng.integers(len(samples), size=rng.integers(1, 5)):
        samples[start : start + int(rng.uniform(0.02, 0.2) * RATE_HZ)] = 0
    return samples


def _envelope(samples: Samples, width_s: float) -> Samples:
    smooth = ndimage.uniform_filter1d(np.abs(samples), max(int(width_s * RATE_HZ), 1))
    return np.asarray(np.abs(smooth))  # A running sum can end a little under zero.
