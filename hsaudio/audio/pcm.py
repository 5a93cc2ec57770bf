"""Integer samples, for pipes and for WAV files that are written as the sound comes."""

import wave
from typing import IO

import numpy as np

from hsaudio.model import Floats


def to_pcm(samples: Floats, width_bytes: int) -> bytes:
    """Return little-endian signed samples of two or three bytes, clipped at full scale."""
    full_scale = 2 ** (8 * width_bytes - 1)
    whole = np.clip(np.round(samples * full_scale), -full_scale, full_scale - 1).astype("<i4")
    return np.frombuffer(whole, np.uint8).reshape(-1, 4)[:, :width_bytes].tobytes()


def open_wav(file: IO[bytes], rate_hz: int, width_bytes: int, length: int = 0) -> wave.Wave_write:
    """Start a mono WAV file. Given its true length, it never seeks, and so suits a pipe."""
    writer = wave.Wave_write(file)
    writer.setparams((1, width_bytes, rate_hz, length, "NONE", "not compressed"))
    return writer
