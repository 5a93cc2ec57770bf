"""Sound in the forms that every program opens: 16-bit WAV and FLAC, and MP3."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import soundfile

from hsaudio.model import Floats, HsaudioError

_FULL_SCALE = 2**15
_SETTINGS: dict[str, dict[str, Any]] = {
    ".wav": {"format": "WAV", "subtype": "PCM_16"},
    ".flac": {"format": "FLAC", "subtype": "PCM_16"},
    # Without a constant rate, some players misjudge the length. This level gives 160 kbit/s.
    ".mp3": {"format": "MP3", "bitrate_mode": "CONSTANT", "compression_level": 0.55},
}
ENCODED_SUFFIXES = tuple(_SETTINGS)


def encoded(blocks: Iterable[Floats], rate_hz: int, suffix: str) -> bytes:
    """Return the content of a mono file. The samples must lie within full scale."""
    settings, content = _SETTINGS[suffix.lower()], io.BytesIO()
    if settings["format"] not in soundfile.available_formats():
        raise HsaudioError(f"this system's libsndfile cannot write {suffix}; choose .wav")
    with soundfile.SoundFile(content, "w", rate_hz, 1, **settings) as file:
        for block in blocks:
            steps = np.clip(np.round(block * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1)
            file.write(steps.astype(np.int16))
    return content.getvalue()
