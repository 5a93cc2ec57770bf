"""The MATLAB state files of the PhysioNet/CinC Challenge 2016.

Each holds one cell array, whose rows give the sample at which a state begins and the state's name.
Only that much of the MAT-file format is read here, with every length checked: scipy's reader
allocates whatever a header claims, and damaged files can crash it.
"""

import struct
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hsaudio.formats.files import FormatError, counted
from hsaudio.formats.labels.entries import Entry, Parsed, check_count
from hsaudio.formats.text import TEXT_LIMIT

# As their authors corrected them, and as Springer's segmenter left them.
ENDINGS = ("_StateAns.mat", "_StateAns0.mat", ".mat")

_RATE_HZ = 2000
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL_CLASS, _CHAR_CLASS = 1, 4
_NUMBER_TYPES = {
    1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4",
    7: "<f4", 9: "<f8", 12: "<i8", 13: "<u8",
}  # fmt: skip
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16-le", 16: "utf-8", 17: "utf-16-le"}
# The corrected files bracket each stretch that is too noisy for its states to be trusted.
_NOISE_OPENS, _NOISE_CLOSES = "(N", "N)"
_NAMES = {_NOISE_OPENS: "noise", _NOISE_CLOSES: "unknown"}
_NOT_STATES = "not a PhysioNet 2016 state file, or a damaged one"


def recognises(data: bytes) -> bool:
    """Tell whether bytes are a MAT-file."""
    return data.startswith(b"MATLAB ") and b"MAT-file" in data[:20]


def parse(data: bytes, duration_s: float | None) -> Parsed:
    """Return a span per state. The last one has no end in the file, and runs to `duration_s`."""
    if data[124:_HEADER_BYTES] != b"\x00\x01IM":
        raise FormatError("this kind of MAT-file is not supported; save it with MATLAB's -v7")
    try:
        listed = _state_rows(memoryview(data)[_HEADER_BYTES:])
    except (ValueError, LookupError, RecursionError, struct.error, zlib.error) as error:
        raise FormatError(_NOT_STATES) from error
    rows = list(_outside_noise(listed))
    doubtful = counted(len(listed) - len(rows), "state")
    starts_s = [max(sample - 1, 0) / _RATE_HZ for sample, _ in rows]
    ends_s = [*starts_s[1:], max(starts_s[-1], duration_s or 0)]
    return Parsed(
        [
            Entry(f"row {index + 1}", starts_s[index], ends_s[index], _NAMES.get(name, name))
            for index, (_, name) in enumerate(rows)
        ],
        notes=(f"left out {doubtful} within noise",) if len(rows) < len(listed) else (),
    )


def _outside_noise(rows: list[tuple[float, str]]) -> Iterator[tuple[float, str]]:
    is_noisy = False
    for sample, name in rows:
        if not is_noisy or name == _NOISE_CLOSES:
            is_noisy = name == _NOISE_OPENS
            yield sample, name


def _state_rows(variables: memoryview) -> list[tuple[float, str]]:
    kind, body = next(_elements(variables), (0, variables))
    if kind == _COMPRESSED:
        inflated = zlib.decompressobj().decompress(body, TEXT_LIMIT[0])
        kind, body = next(_elements(memoryview(inflated)), (0, body))
    elements = _elements(body)
    (_, flags), (_, shape), _ = islice(elements, 3)
    count, width = struct.unpack("<ii", shape)
    check_count(count, "rows")
    cells = list(islice(elements, 2 * count + 1))
    if (kind, flags[0], width, len(cells)) != (_MATRIX, _CELL_CLASS, 2, 2 * count) or not count:
        raise FormatError(_NOT_STATES)
    values = [_single_value(cell) for _, cell in cells]  # column by column
    return [(float(values[row]), str(values[count + row]).strip()) for row in range(count)]


def _single_value(matrix: memoryview) -> float | str:
    (_, flags), _, _, (kind, content), *_ = _elements(matrix)
    if flags[0] == _CELL_CLASS:
        return _single_value(content)
    if flags[0] == _CHAR_CLASS:
        return str(content, _TEXT_TYPES[kind])
    return float(np.frombuffer(content, _NUMBER_TYPES[kind])[0])


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and content of each data element."""
    offset = 0
    while offset < len(data):
        kind, size = struct.unpack_from("<II", data, offset)
        if kind >> 16:  # up to four bytes share the eight of their tag
            yield kind & 0xFFFF, data[offset + 4 : offset + 8][: kind >> 16]
            offset += 8
        elif not kind:
            raise FormatError(_NOT_STATES)
        else:
            yield kind, data[offset + 8 : offset + 8 + size]
            offset += 8 + size + -size % 8
