"""WAV headers: writing ours, and seeing through other recorders' wrong lengths."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

from hsaudio.formats.atomic import replacing
from hsaudio.formats.files import FormatError
from hsaudio.model import Recording

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
# What programs that write to a pipe put in place of a length: all ones, or nearly 2 GiB.
_SMALLEST_PLACEHOLDER = 0x7FFF_0000
_MOST_CHUNKS = 1000
_RF64_DATA_SIZE_OFFSET = 28
_TAG = re.compile(rb"ID3|TAG")
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_ByteOrder = Literal["little", "big"]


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


@dataclass(frozen=True)
class Repair:
    """What a WAV header gets wrong. `view`, if any, reads as the file with its length put right."""

    is_wav: bool = True
    warnings: tuple[str, ...] = ()
    view: io.RawIOBase | None = None


def inspect(file: BinaryIO) -> Repair:
    """Compare the length that a WAV file declares with the one it has. The file is not changed."""
    head = file.read(36)
    if head[:4] not in (b"RIFF", b"RIFX", b"RF64") or head[8:12] != b"WAVE":
        return Repair(is_wav=False)
    order: _ByteOrder = "big" if head[:4] == b"RIFX" else "little"
    file_size = file.seek(0, io.SEEK_END)
    for name, start, size in _chunks(file, order):
        if name == b"fmt ":
            _check_encoding(file.read(26), order)
        elif name == b"data":
            size_at, width = (_RF64_DATA_SIZE_OFFSET, 8) if head[:4] == b"RF64" else (start - 4, 4)
            declared = int.from_bytes(head[size_at:], order) if width == 8 else size
            present = file_size - start
            if present < declared < _SMALLEST_PLACEHOLDER:
                warning = f"truncated: {present * 100 // declared}% of the sound is there"
            elif declared > present or _sound_follows(file, start + declared, file_size, order):
                warning = "the header gives no length or a wrong one; read to the end of the file"
            else:
                break
            view = _Patched(file, size_at, present.to_bytes(width, order))
            # libsndfile shortens an overlong length by itself, but in RF64.
            needs_view = declared < present or width == 8
            return Repair(warnings=(warning,), view=view if needs_view else None)
    return Repair()


def _chunks(file: BinaryIO, order: _ByteOrder) -> Iterator[tuple[bytes, int, int]]:
    """Yield each chunk's name, start and size, with the file at that start."""
    offset = 12
    for _ in range(_MOST_CHUNKS):
        file.seek(offset)
        if len(header := file.read(8)) < 8:
            return
        size = int.from_bytes(header[4:], order)
        yield header[:4], offset + 8, size
        offset += 8 + size + size % 2


def _check_encoding(body: bytes, order: _ByteOrder) -> None:
    encoding, bits = int.from_bytes(body[:2], order), int.from_bytes(body[14:16], order)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(body[24:26], order)
    if encoding == _PCM and bits > 32:
        raise FormatError(
            f"{bits}-bit integer samples are not supported; save it with 32 bits or fewer"
        )


def _sound_follows(file: BinaryIO, end: int, file_size: int, order: _ByteOrder) -> bool:
    """Tell whether what lies past the declared end is more than padding, a chunk or a tag."""
    if file_size - end < 8:
        return False
    for offset in {end, end + end % 2}:  # not every writer pads an odd chunk
        file.seek(offset)
        header = file.read(8)
        fits = offset + 8 + int.from_bytes(header[4:], order) <= file_size + 1
        if _TAG.match(header) or (_CHUNK_NAME.match(header) and fits) or header[:4] == b"LIST":
            return False
    return True


class _Patched(io.RawIOBase):
    """A file that reads as if some of its bytes were others."""

    def __init__(self, file: BinaryIO, offset: int, patch: bytes) -> None:
        file.seek(0)
        self._head = file.read(offset) + patch
        self._file = file
        file.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError):  # a damaged header leads libsndfile before the start
            return self._file.tell()

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        start = self._file.tell()
        data = self._file.read(len(buffer))
        patched = self._head[start : start + len(data)]
        buffer[: len(data)] = patched + data[len(patched) :]
        return len(data)
