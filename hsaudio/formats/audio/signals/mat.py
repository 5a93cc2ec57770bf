"""Signals in MATLAB's files: a variable, a matrix, or a field of a struct, with its `fs`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path

from hsaudio.formats import matlab
from hsaudio.formats.audio import suffixes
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
from hsaudio.formats.matlab import Array

_ADVICE = "Save a table's or a timeseries' columns as plain variables"
# A date or a string takes about a kilobyte.
_SMALL_OBJECTS_BYTES = 10_000


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is a MAT-file."""
    is_named = path.suffix.lower() in suffixes.MAT
    return matlab.recognises(head) or (is_named and matlab.is_version_4(head))


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file's signals, or raise FormatError."""
    with path.open("rb") as file:
        matlab.check_version(file.read(16))
    check_file_size(path.stat().st_size, *ARRAYS_LIMIT)
    with matlab.refusing_damage("a damaged MAT-file"):
        arrays = _by_full_name(matlab.variables(path.read_bytes(), *ARRAYS_LIMIT))
        # MATLAB keeps the content of all objects in one array of bytes, which has no name.
        objects_bytes = prod(arrays.pop("").shape) if "" in arrays else 0
        found = signals_in(arrays, channels)
    if not found:
        raise FormatError(f"{NO_SIGNAL}. {_ADVICE}")
    may_hold_sound = objects_bytes > _SMALL_OBJECTS_BYTES and not channels.variable
    note = f"left out a table or another object, which may hold the sound. {_ADVICE}"
    yield stream_of(found, channels, "--variable", [note] if may_hold_sound else [])


def _by_full_name(variables: Iterable[Array]) -> dict[str, Array]:
    """Return the arrays of numbers at any depth, under names such as `trial(2).pcg`."""
    numbers: dict[str, Array] = {}
    seen = 0

    def visit(name: str, array: Array) -> None:
        nonlocal seen
        check_array_count(seen := seen + 1)
        if array.kind == "numbers":
            numbers[name] = array
        elif array.kind in ("cells", "struct"):
            counts: dict[str, int] = {}
            for member in array.members():
                counts[member.name] = counts.get(member.name, 0) + 1
                place = f"({counts[member.name]})" if prod(array.shape) > 1 else ""
                visit(f"{name}{place}.{member.name}".rstrip("."), member)

    for variable in variables:
        visit(variable.name, variable)
    return numbers
