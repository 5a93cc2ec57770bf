"""Waveforms and spectrograms in forms that a browser draws, made without an imaging library."""

import struct
import zlib

import numpy as np

from hsaudio.model import Floats
from hsaudio.render.heat import RISING
from hsaudio.render.web.content import Trace

_HEIGHT = 100
_LEVELS = 32  # more would not be seen, and would compress less


def trace(lows: Floats, highs: Floats) -> Trace:
    """Return the outline around each column's least and greatest value, from -1 to 1."""
    around = np.round(-_HEIGHT * np.clip(np.append(highs, lows[::-1]), -1, 1)).astype(int)
    across = np.repeat([1, 0, -1], [len(highs) - 1, 1, len(lows) - 1])
    steps = " ".join(f"{dx} {dy}" for dx, dy in zip(across, np.diff(around), strict=True))
    return Trace(f"M.5 {around[0]}l{steps}z".replace(" -", "-"), len(highs))


def heat_png(levels: Floats) -> bytes:
    """Return a PNG with a pixel for each level from 0 to 1. `levels[0]` is the bottom row."""
    steps = np.clip(levels[::-1] * _LEVELS, 0, _LEVELS - 1).astype(np.uint8)
    # PNG's filter 2 stores each row as its difference from the one above.
    rows = np.diff(steps, axis=0, prepend=np.uint8(0))
    lines = np.pad(rows, ((0, 0), (1, 0)), constant_values=2)
    chunks = {
        b"IHDR": struct.pack(">II5B", steps.shape[1], steps.shape[0], 8, 3, 0, 0, 0),  # a palette
        b"PLTE": RISING.rgb(_LEVELS).tobytes(),
        b"IDAT": zlib.compress(lines.tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )
