"""Seeing through the wrong lengths that recorders leave in WAV headers."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from hsaudio.formats.audio.encoded.parts import PartFile, RefusedError
from hsaudio.formats.audio.encoded.tracks import Track, tracks_in
from hsaudio.formats.files import FormatError

_PCM, _EXTENSIBLE = 1, 0xFFFE
_LONG_FORMS = (b"RF64", b"BW64")
# What programs that write to a pipe put in place of a length: all ones, or nearly 2 GiB.
_SMALLEST_PLACEHOLDER = 0x7FFF_0000
_MOST_CHUNKS = 1000
_MOST_IXML_BYTES = 2**16
_RF64_DATA_SIZE_OFFSET = 28
_TAG = re.compile(rb"ID3|TAG")
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_ByteOrder = Literal["little", "big"]


@dataclass(frozen=True)
class Repair:
    """What a WAV header gets wrong. `patches`, by offset, put it right for libsndfile."""

    is_wav: bool = True
    warnings: tuple[str, ...] = ()
    patches: Mapping[int, bytes] = field(default_factory=dict)


def inspect(file: PartFile, true_rate_hz: float | None) -> Repair:
    """Compare the length that a WAV file declares with the one it has. The file is not changed.

    A header whose rate is 0 gets the true one.
    """
    head = file.read(36)
    if head[:4] not in (b"RIFF", b"RIFX", *_LONG_FORMS) or head[8:12] != b"WAVE":
        return Repair(is_wav=False)
    order: _ByteOrder = "big" if head[:4] == b"RIFX" else "little"
    is_long = head[:4] in _LONG_FORMS
    patches = {0: b"RF64"} if head[:4] == b"BW64" else {}  # the same layout, by a newer name
    file_size = file.seek(0, io.SEEK_END)
    for name, start, size in _chunks(file, order):
        if name == b"fmt ":
            _check_encoding(body := file.read(26), order)
            if body[4:8] == bytes(4):
                if not true_rate_hz:
                    raise FormatError("its header gives no sample rate; give --true-rate-hz")
                patches[start + 4] = round(true_rate_hz).to_bytes(4, order)
        elif name == b"data":
            size_at, width = (_RF64_DATA_SIZE_OFFSET, 8) if is_long else (start - 4, 4)
            declared = int.from_bytes(head[size_at:], order) if width == 8 else size
            present = file_size - start
            if present < declared < _SMALLEST_PLACEHOLDER:
                warning = f"truncated: {present * 100 // declared}% of the sound is there"
            elif declared > present or _sound_follows(file, start + declared, file_size, order):
                warning = "the header gives no length or a wrong one; read to the end of the file"
            else:
                break
            # libsndfile shortens an overlong length by itself, but in the long forms.
            if declared < present or is_long:
                patches[size_at] = present.to_bytes(width, order)
            return Repair(warnings=(warning,), patches=patches)
    return Repair(patches=patches)


def named_tracks(file: PartFile) -> list[Track]:
    """Return the channels that a WAV file names."""
    if file.read(4) in (b"RIFF", *_LONG_FORMS):
        for name, _, size in _chunks(file, "little"):
            if name == b"iXML":
                return tracks_in(file.read(min(size, _MOST_IXML_BYTES)))
    return []


def _chunks(file: PartFile, order: _ByteOrder) -> Iterator[tuple[bytes, int, int]]:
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
        raise (RefusedError if bits == 64 else FormatError)(  # PyAV decodes those of 64
            f"{bits}-bit integer samples are not supported; save it with 32 bits or fewer"
        )


def _sound_follows(file: PartFile, end: int, file_size: int, order: _ByteOrder) -> bool:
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
