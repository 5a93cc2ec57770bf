"""Bare samples of one channel, without a header, as microcontrollers and `arecord -t raw` write."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hsaudio.formats.audio.channels import SAMPLE_TYPES, Channels
from hsaudio.formats.audio.signals.arrays import ARRAYS_LIMIT
from hsaudio.formats.audio.signals.series import FEWEST_SAMPLES, Series, stream_of
from hsaudio.formats.audio.stream import Stream, check_size
from hsaudio.formats.files import FormatError, check_file_size, counted

# Each is too long to begin bare samples by chance.
_HEADER = re.compile(
    rb"(RIF[FX]|RF64|BW64)....WAVE|fLaC|OggS|FORM|caff|\.snd|MATLAB|\x93NUMPY", re.DOTALL
)
_JUDGED_SAMPLES = 2**16
# Sound seldom crosses half its range in one step. Read with the wrong width, sign or byte order,
# it mostly does so at every third to tenth.
_MOST_LEAPS = 0.025
_LARGEST_FLOAT = 2.0**32
_CLEARLY_LESS = 0.7
_JUMBLED = "its samples leap about: --sample-type may be wrong"
_ALTERNATING = (
    "its samples come in pairs: --sample-type may be wrong, or it holds two channels, "
    "which would halve every rate; save those as WAV"
)


def has_header(head: bytes) -> bool:
    """Tell whether a file begins with a signature, whatever its name."""
    return bool(_HEADER.match(head))


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file as samples of the user's type, or raise FormatError."""
    if (name := channels.sample_type or "") not in SAMPLE_TYPES:
        raise FormatError(f"the sample type must be one of {', '.join(SAMPLE_TYPES)}")
    size_bytes, form = path.stat().st_size, SAMPLE_TYPES[name]
    check_file_size(size_bytes, *ARRAYS_LIMIT)
    check_size(size_bytes / int(form[-1]) / (channels.true_rate_hz or channels.rate_hz or inf), 0)
    data = path.read_bytes()
    count, spare_bytes = divmod(len(data), int(form[-1]))
    if count < FEWEST_SAMPLES:
        raise FormatError(f"too short for a signal, with {counted(count, 'sample')}")
    values = _int24(data, form[0], count) if form[-1] == "3" else np.frombuffer(data, form, count)
    notes = [f"left out {counted(spare_bytes, 'byte')} at the end"] if spare_bytes else []
    if doubt := _doubt(values[:_JUDGED_SAMPLES]):
        notes.append(f"read as {name}, {doubt}")
    yield stream_of([Series("", values)], channels, "--variable", notes)


def _int24(data: bytes, order: str, count: int) -> NDArray[Any]:
    padded = np.zeros((count, 4), np.uint8)
    triples = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)
    padded[:, 1:] = triples if order == "<" else triples[:, ::-1]
    return np.asarray(padded.view("<i4").ravel() >> 8)


def _doubt(values: NDArray[Any]) -> str | None:
    """Say why numbers do not look like the samples of one sound, if they do not."""
    with np.errstate(all="ignore"):
        samples = values.astype(float)
        steps = np.diff(samples)
        # In one sound, the next sample is nearer than the one after it, and odd steps match even.
        is_interleaved = (samples[2:] - samples[:-2]).std() < _CLEARLY_LESS * steps.std()
        if is_interleaved or steps[::2].std() < _CLEARLY_LESS * steps[1::2].std():
            return _ALTERNATING
        leaps = np.mean(np.abs(steps) > np.ptp(samples) / 2)
        return _JUMBLED if leaps > _MOST_LEAPS or (np.abs(samples) > _LARGEST_FLOAT).any() else None
