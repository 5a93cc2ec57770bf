"""Writing WAV files."""

import struct
from pathlib import Path

from hsaudio.formats.atomic import replacing
from hsaudio.model import Recording

_FLOAT = 3


def write_wav(path: Path, recording: Recording) -> None:
    """Replace a file with 32-bit float WAV, which keeps the scale and never clips.

    The same sound always gives the same bytes. Raises OSError if the disk refuses.
    """
    samples, rate_hz = recording.samples.astype("<f4", copy=False), recording.rate_hz
    chunks = (
        struct.pack("<4sIHHIIHHH", b"fmt ", 18, _FLOAT, 1, rate_hz, 4 * rate_hz, 4, 32, 0)
        + struct.pack("<4sII", b"fact", 4, len(samples))
        + struct.pack("<4sI", b"data", samples.nbytes)
    )
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + samples.nbytes, b"WAVE"))
        file.write(chunks)
        file.write(samples.data)
