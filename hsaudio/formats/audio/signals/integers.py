"""The ways in which WFDB packs whole numbers into bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Packing:
    """Every `group_bytes` hold `group_samples` of `bits` each, which `split` draws from them."""

    bits: int
    group_bytes: int
    group_samples: int
    split: Callable[[bytes], Integers]

    def count_in(self, size_bytes: int) -> int:
        """Return how many samples so many bytes hold."""
        return size_bytes * self.group_samples // self.group_bytes

    def bytes_for(self, count: int) -> int:
        """Return how many bytes to read for so many samples."""
        return -(-count // self.group_samples) * self.group_bytes

    def unpack(self, data: bytes) -> Integers:
        """Return the samples. The last group may be unfinished."""
        return self.split(data + bytes(-len(data) % self.group_bytes))[: self.count_in(len(data))]


def _words(data: bytes, form: str) -> Integers:
    return np.frombuffer(data, form).astype(np.int64)


def _plain(form: str, zero: int = 0) -> Packing:
    size = np.dtype(form).itemsize
    return Packing(8 * size, size, 1, lambda data: _words(data, form) - zero)


def _signed(bits: int, *columns: Integers) -> Integers:
    """Interleave columns, taking the low bits of each number as two's complement."""
    half = 1 << bits - 1
    return (np.column_stack(columns).ravel() + half) % (2 * half) - half


def _split_24(data: bytes) -> Integers:
    low, middle, high = _words(data, "u1").reshape(-1, 3).T
    return _signed(24, low | middle << 8 | high << 16)


def _split_212(data: bytes) -> Integers:
    first, shared, second = _words(data, "u1").reshape(-1, 3).T
    return _signed(12, first | shared << 8, second | shared >> 4 << 8)


def _split_310(data: bytes) -> Integers:
    first, second = _words(data, "<u2").reshape(-1, 2).T
    return _signed(10, first >> 1, second >> 1, first >> 11 | second >> 11 << 5)


def _split_311(data: bytes) -> Integers:
    words = _words(data, "<u4")
    return _signed(10, words, words >> 10, words >> 20)


# By their numbers in WFDB's signal(5).
PACKINGS = {
    8: _plain("i1"),
    16: _plain("<i2"),
    24: Packing(24, 3, 1, _split_24),
    32: _plain("<i4"),
    61: _plain(">i2"),
    80: _plain("u1", 2**7),
    160: _plain("<u2", 2**15),
    212: Packing(12, 3, 2, _split_212),
    310: Packing(10, 4, 3, _split_310),
    311: Packing(10, 4, 3, _split_311),
}


def deinterleave(samples: Integers, per_frame: list[int]) -> list[Integers]:
    """Return each signal of frames that hold so many samples of each in turn, whole frames only."""
    width = sum(per_frame)
    frames = samples[: len(samples) // width * width].reshape(-1, width)
    return [columns.ravel() for columns in np.split(frames, np.cumsum(per_frame)[:-1], axis=1)]
