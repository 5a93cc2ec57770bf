"""Signals in NumPy's .npy and .npz files.

NumPy parses each header. `numpy.load` would go on to allocate whatever that claims, so the numbers
are viewed where they lie. Pickled objects are never loaded.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from hsaudio.formats import archive
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.arrays import (
    ARRAYS_LIMIT,
    NO_SIGNAL,
    check_array_count,
    signals_in,
)
from hsaudio.formats.audio.signals.series import stream_of
from hsaudio.formats.audio.stream import Stream
from hsaudio.formats.files import FormatError, check_file_size

_FIRST_NAME_AT = 30
_PICKLED = "pickled objects, which could run code; save plain arrays, as with numpy.savez"
_DAMAGE = (ValueError, TypeError, SyntaxError, TokenError, OverflowError, RecursionError)


@dataclass(frozen=True)
class _Array:
    values: NDArray[Any]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def numbers(self) -> NDArray[Any]:
        return self.values


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is an array, or an archive whose first member is one."""
    name = head[_FIRST_NAME_AT:][: int.from_bytes(head[26:28], "little")]
    is_npz = head.startswith(archive.SIGNATURE) and name.endswith(b".npy")
    return is_npz or head.startswith(npy.MAGIC_PREFIX)


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file's signals, or raise FormatError."""
    check_file_size(path.stat().st_size, *ARRAYS_LIMIT)
    data = path.read_bytes()
    parts = archive.members(data, *ARRAYS_LIMIT) if data.startswith(b"PK") else {".npy": data}
    arrays: dict[str, _Array] = {}
    has_pickles = False
    for name in (name for name in parts if name.endswith(".npy")):
        if (values := _values(parts[name])) is None:
            has_pickles = True
        else:
            arrays |= _by_field(name.removesuffix(".npy"), values)
            check_array_count(len(arrays))
    if not (found := signals_in(arrays, channels)):
        raise FormatError(f"it holds {_PICKLED}" if has_pickles else NO_SIGNAL)
    notes = [f"left out {_PICKLED}"] if has_pickles and not channels.variable else []
    yield stream_of(found, channels, "--variable", notes)


def _values(data: bytes) -> NDArray[Any] | None:
    """Return the array in a .npy file, or None if it is pickled."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # on headers that Python 2 wrote
            is_first_version = npy.read_magic(file) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(file)
        if dtype.hasobject:
            return None
        if (end := file.tell() + prod(shape) * dtype.itemsize) > len(data):
            raise FormatError("an unfinished NumPy file: it is shorter than its header says")
        if data.startswith(npy.MAGIC_PREFIX, end):
            raise FormatError("several arrays were saved one after another; join them into one")
        return np.ndarray(shape, dtype, data, file.tell(), order="F" if is_fortran else "C")
    except _DAMAGE as error:
        raise FormatError("a damaged NumPy file") from error


def _by_field(name: str, values: NDArray[Any]) -> Iterator[tuple[str, _Array]]:
    """Yield an array of real numbers, or each such field of a structured one."""
    for field in values.dtype.names or ():
        yield from _by_field(f"{name}.{field}".lstrip("."), values[field])
    if values.dtype.kind in "iuf":
        yield name, _Array(values)
