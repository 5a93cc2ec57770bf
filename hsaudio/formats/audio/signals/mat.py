"""Signals in MATLAB's files: a variable, a matrix, or a field of a struct, with its `fs`."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path

from hsaudio.formats import matlab
from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.roles import role_of
from hsaudio.formats.audio.signals.series import FEWEST_SAMPLES, Series, stream_of
from hsaudio.formats.audio.signals.stated_rate import RATE_NAME
from hsaudio.formats.audio.stream import Stream, check_signal_count
from hsaudio.formats.files import FormatError, check_file_size
from hsaudio.formats.matlab import Array

MAT_LIMIT = (500_000_000, "500 MB")
MOST_ARRAYS = 20_000

# Beside a signal, what is this much shorter is a list of events or a filter.
_SHORTEST_SHARE = 0.01


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is a MAT-file."""
    is_named = path.suffix.lower() in suffixes.MAT
    return matlab.recognises(head) or (is_named and matlab.is_version_4(head))


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file's signals, or raise FormatError."""
    with path.open("rb") as file:
        matlab.check_version(file.read(16))
    check_file_size(path.stat().st_size, *MAT_LIMIT)
    with matlab.refusing_damage("a damaged MAT-file"):
        arrays = _by_full_name(matlab.variables(path.read_bytes(), *MAT_LIMIT))
        found = list(_series(arrays))
    if not found:
        raise FormatError(
            f"it holds no signal: no array of {FEWEST_SAMPLES} numbers or more. "
            "Save a table's or a timeseries' columns as plain variables"
        )
    shortest = 0 if channels.variable else _SHORTEST_SHARE * max(len(s.values) for s in found)
    yield stream_of([s for s in found if len(s.values) >= shortest], channels, "--variable", [])


def _by_full_name(variables: Iterable[Array]) -> dict[str, Array]:
    """Return the arrays of numbers at any depth, under names such as `trial(2).pcg`."""
    numbers: dict[str, Array] = {}
    seen = 0

    def visit(name: str, array: Array) -> None:
        nonlocal seen
        if (seen := seen + 1) > MOST_ARRAYS:
            raise FormatError(f"it holds more than the limit of {MOST_ARRAYS:,} arrays")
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


def _series(arrays: dict[str, Array]) -> Iterator[Series]:
    rates_hz = {
        name: float(array.numbers().item())
        for name, array in arrays.items()
        if prod(array.shape) == 1 and RATE_NAME.search(_words(name.rpartition(".")[2]))
    }
    count = 0
    for name, array in arrays.items():
        *narrow, length = sorted(array.shape) or [0]
        if length >= FEWEST_SAMPLES and 0 < prod(narrow) < length and prod(narrow[:-1]) == 1:
            check_signal_count(count := count + prod(narrow))
            matrix = array.numbers().squeeze()
            rows = matrix.T if matrix.shape[0] == length else matrix
            rate_hz = _rate_hz(name, rates_hz)
            yield from (Series(name, values, rate_hz) for values in rows.reshape(-1, length))


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def _rate_hz(name: str, rates_hz: dict[str, float]) -> float | None:
    """Return the rate that stands nearest to a signal: `fs_pcg` beats `fs`, and `fs_ecg` loses."""
    *structs, own = name.split(".")

    def nearness(rate_name: str) -> tuple[int, bool]:
        *others, field = rate_name.split(".")
        shared = sum(a == b for a, b in zip(structs, others, strict=False))
        is_own = own.casefold() in re.split(r"[ _]", _words(field).casefold())
        return shared, is_own or (role_of(field) is not None and role_of(field) == role_of(name))

    fitting = [each for each in rates_hz if role_of(each) in (None, role_of(name) or "sound")]
    best = max(map(nearness, fitting), default=None)
    values_hz = {rates_hz[each] for each in fitting if nearness(each) == best}
    return values_hz.pop() if len(values_hz) == 1 and min(values_hz) > 0 else None
