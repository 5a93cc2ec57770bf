"""The signals among a file's named arrays of numbers, each with the rate that stands beside it."""

import re
from collections.abc import Iterator, Mapping
from math import prod
from typing import Any, Protocol

from numpy.typing import NDArray

from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.roles import role_of
from hsaudio.formats.audio.signals.series import FEWEST_SAMPLES, Series
from hsaudio.formats.audio.signals.stated_rate import RATE_NAME
from hsaudio.formats.audio.stream import check_signal_count
from hsaudio.formats.files import FormatError

ARRAYS_LIMIT = (500_000_000, "500 MB")
MOST_ARRAYS = 20_000
NO_SIGNAL = f"it holds no signal: no row or column of {FEWEST_SAMPLES} real numbers or more"

# Beside a signal, what is this much shorter is a list of events or a filter.
_SHORTEST_SHARE = 0.01


class Numbers(Protocol):
    """An array whose content need not have been read yet."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def numbers(self) -> NDArray[Any]: ...


def signals_in(arrays: Mapping[str, Numbers], channels: Channels) -> list[Series]:
    """Return each vector, and each long row or column of a matrix, that may be a signal."""
    found = list(_series(arrays))
    longest = max((len(series.values) for series in found), default=0)
    shortest = 0 if channels.variable else _SHORTEST_SHARE * longest
    return [series for series in found if len(series.values) >= shortest]


def check_array_count(count: int) -> None:
    """Raise FormatError if a file holds too many arrays."""
    if count > MOST_ARRAYS:
        raise FormatError(f"it holds more than the limit of {MOST_ARRAYS:,} arrays")


def _series(arrays: Mapping[str, Numbers]) -> Iterator[Series]:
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
