"""Stretches of a file that libsndfile can decode, each from its start to its end.

Left to itself, it stops after the first of several files that were joined, and believes a wrong
length.
"""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import BinaryIO

from hsaudio.formats.files import FormatError

MOST_PARTS = 1000
_ID3V1_BYTES = 128


class RefusedError(FormatError):
    """libsndfile cannot decode a file, which another decoder may."""


@dataclass(frozen=True)
class Part:
    """The bytes from `start` to `end`, with `patches` laid over them, by offset from the start.

    A part with a `claimed_size` says that it is so large, to a decoder that guesses the length of
    the sound from it and would stop there.
    """

    start: int
    end: int
    patches: Mapping[int, bytes] = field(default_factory=dict)
    claimed_size: int | None = None


def check_part_count(count: int) -> None:
    """Raise FormatError if a file is joined from too many others."""
    if count > MOST_PARTS:
        raise FormatError(f"it is joined from more than the limit of {MOST_PARTS:,} files")


class PartFile(io.RawIOBase):
    """A part, as a file of its own. The file itself is not changed."""

    def __init__(self, file: BinaryIO, part: Part) -> None:
        self._file, self._part = file, part
        self._size = part.claimed_size or part.end - part.start
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        wanted = offset + (0, self._position, self._size)[whence]
        if wanted >= 0:  # a damaged header leads libsndfile before the start
            self._position = wanted
        return self._position

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        part, position = self._part, self._position
        data = bytearray()
        if (left := part.end - part.start - position) > 0:
            self._file.seek(part.start + position)
            data += self._file.read(min(len(buffer), left))
        elif part.claimed_size and position == self._size - _ID3V1_BYTES:
            data += bytes(min(len(buffer), _ID3V1_BYTES))  # the decoder must find the end readable
        for offset, patch in part.patches.items():
            for index, value in enumerate(patch, offset - position):
                if 0 <= index < len(data):
                    data[index] = value
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
