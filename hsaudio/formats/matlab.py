"""MAT-files of versions 4 to 7, as far as signals and labels need them.

Every length is checked here: SciPy's reader allocates whatever a header claims, and damaged files
can crash it.
"""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import cycle, islice
from math import prod
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hsaudio.formats.files import FormatError

Kind = Literal["numbers", "text", "cells", "struct", "other"]

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_MATRIX, _COMPRESSED = 14, 15
_KINDS: dict[int, Kind] = {
    1: "cells",
    2: "struct",
    4: "text",
    **dict.fromkeys(range(6, 16), "numbers"),
}
_COMPLEX_OR_LOGICAL = 0x0A00
_NUMBER_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16-le", 16: "utf-8", 17: "utf-16-le"}
_VERSION_4_TYPES = (9, 7, 5, 3, 4, 2)
_VERSION_4_HEADER = "5i"
_MOST_DIMENSIONS = 32


@dataclass(frozen=True)
class Array:
    """A variable, a field or a cell. Its content is parsed only when it is asked for."""

    name: str
    kind: Kind
    shape: tuple[int, ...]
    _order: str
    _content: memoryview
    _bare_type: int | None = None  # version 4 puts no tag before its numbers

    def numbers(self) -> NDArray[Any]:
        """Return the numbers in their shape, of the type in which they are stored."""
        kind, data = (self._bare_type, self._content) if self._bare_type else self._first()
        return np.frombuffer(data, self._order + _NUMBER_TYPES[kind]).reshape(self.shape, order="F")

    def text(self) -> str:
        """Return the characters."""
        kind, data = self._first()
        return str(data, _TEXT_TYPES[kind].replace("-le", "-le" if self._order == "<" else "-be"))

    def members(self) -> Iterator["Array"]:
        """Yield the cells, column by column, or each struct's fields under their names."""
        elements, names = _elements(self._content, self._order), [""]
        if self.kind == "struct":
            (_, width), (_, packed) = islice(elements, 2)
            (step,) = struct.unpack(f"{self._order}i", width)
            names = [_name(packed[at : at + step]) for at in range(0, len(packed), step)]
        for name, (_, body) in zip(cycle(names), elements):
            yield replace(_array(body, self._order), name=name)

    def _first(self) -> tuple[int, memoryview]:
        (element,) = islice(_elements(self._content, self._order), 1)
        return element


def recognises(head: bytes) -> bool:
    """Tell whether bytes begin a MAT-file of version 5 or later. Version 4 has no signature."""
    return head.startswith(b"MATLAB ") and b"MAT-file" in head[:20]


def is_version_4(head: bytes) -> bool:
    """Tell whether bytes can begin a MAT-file of version 4."""
    return len(head) > struct.calcsize(_VERSION_4_HEADER) and bool(_version_4_order(head))


def check_version(head: bytes) -> None:
    """Raise FormatError for version 7.3, which is HDF5 inside."""
    if head.startswith(b"MATLAB 7.3"):
        raise FormatError(
            "a MAT-file of version 7.3 cannot be read; in MATLAB, load it and run "
            "save('copy.mat', '-v7')"
        )


@contextmanager
def refusing_damage(message: str) -> Iterator[None]:
    """Turn whatever parsing a damaged file raises within the block into a FormatError."""
    try:
        yield
    except (ValueError, LookupError, RecursionError, struct.error, zlib.error) as error:
        raise FormatError(message) from error


def variables(data: bytes, limit_bytes: int, limit_name: str) -> Iterator[Array]:
    """Yield a file's variables, unless they would unpack to more than a limit."""
    if not recognises(data):
        yield from _version_4_variables(memoryview(data))
        return
    check_version(data)
    order, left_bytes = _BYTE_ORDERS[data[124:_HEADER_BYTES]], limit_bytes
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            inflating = zlib.decompressobj()
            _, size = struct.unpack(f"{order}II", inflating.decompress(body, 8))
            if (left_bytes := left_bytes - size) < 0:
                raise FormatError(f"unpacked, it is larger than the limit of {limit_name}")
            content = inflating.decompress(inflating.unconsumed_tail, size + 8)
            if not inflating.eof:  # only the end has the checksum
                raise ValueError("unfinished")
            yield _array(memoryview(content), order)
        elif kind == _MATRIX:
            yield _array(body, order)


def _array(body: memoryview, order: str) -> Array:
    if not body:
        return Array("", "other", (0, 0), order, body)
    _, flags, offset = _element(body, 0, order)
    (bits,) = struct.unpack_from(f"{order}I", flags)
    kind = "other" if bits & _COMPLEX_OR_LOGICAL else _KINDS.get(bits & 0xFF, "other")
    if kind == "other":  # objects, such as tables, are laid out in another way
        return Array("", kind, (0, 0), order, body)
    _, dimensions, offset = _element(body, offset, order)
    _, name, offset = _element(body, offset, order)
    shape = struct.unpack(f"{order}{min(len(dimensions) // 4, _MOST_DIMENSIONS)}I", dimensions)
    return Array(_name(name), kind, shape, order, body[offset:])


def _name(data: memoryview) -> str:
    return bytes(data).partition(b"\0")[0].decode(errors="replace")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    offset = 0
    while offset < len(data):
        kind, content, offset = _element(data, offset, order)
        yield kind, content


def _element(data: memoryview, offset: int, order: str) -> tuple[int, memoryview, int]:
    """Return a data element's type and content, and where the next begins."""
    kind, size = struct.unpack_from(f"{order}II", data, offset)
    if kind >> 16:  # up to four bytes share the eight of their tag
        return kind & 0xFFFF, data[offset + 4 : offset + 8][: kind >> 16], offset + 8
    if not kind:
        raise ValueError("no element")
    end = offset + 8 + size
    return kind, data[offset + 8 : end], end if kind == _COMPRESSED else end + -size % 8


def _version_4_order(head: bytes | memoryview) -> str | None:
    for order, machine in (("<", 0), (">", 10)):
        form, *shape, imaginary, name_size = struct.unpack_from(order + _VERSION_4_HEADER, head)
        is_form = form // 100 == machine and form % 100 // 10 < 6 and form % 10 < 3
        if is_form and min(shape) >= 0 and imaginary in (0, 1) and 1 < name_size <= 64:
            return order
    return None


def _version_4_variables(data: memoryview) -> Iterator[Array]:
    while data:
        if not (order := _version_4_order(data)):
            raise ValueError("no variable")
        form, *shape, imaginary, name_size = struct.unpack_from(order + _VERSION_4_HEADER, data)
        number_type = _VERSION_4_TYPES[form % 100 // 10]
        size = prod(shape) * np.dtype(_NUMBER_TYPES[number_type]).itemsize
        data = data[struct.calcsize(_VERSION_4_HEADER) :]
        kind: Kind = "other" if imaginary or form % 10 else "numbers"
        content = data[name_size : name_size + size]
        yield Array(_name(data[:name_size]), kind, tuple(shape), order, content, number_type)
        data = data[name_size + size * (1 + imaginary) :]
