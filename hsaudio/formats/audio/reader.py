"""From a file's name to a recording, whichever decoder it takes."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from hsaudio.formats.audio import mp4, sndfile, wfdb_record
from hsaudio.formats.audio.channels import Channels, assign
from hsaudio.formats.audio.stream import AUDIO_LIMIT, Stream, check_limits
from hsaudio.formats.files import FormatError, counted, reading
from hsaudio.model import Floats, HsaudioError, Recording

# The first that recognises a file opens it.
_DECODERS = (wfdb_record, mp4, sndfile)
AUDIO_SUFFIXES = frozenset(suffix for decoder in _DECODERS for suffix in decoder.SUFFIXES)

_FILES_OWN_CHOICE = Channels()
_OPENING_SAMPLES = 2**21
# Some programs store integers as floats, unscaled. Anything larger still is damage.
_LARGEST_SAMPLE = 2.0**31
# Lossy formats declare their length only to within a few of their frames.
_LENGTH_SLACK_S = 0.25


def is_audio_name(path: Path) -> bool:
    """Tell by its name alone whether a file in a folder is a recording."""
    return path.suffix.lower() in AUDIO_SUFFIXES and not path.name.startswith(".")


def read_audio(path: Path, channels: Channels = _FILES_OWN_CHOICE) -> Recording:
    """Return one channel of a file's sound and its side channels, or raise InputError.

    The content decides the format, not the suffix. Memory is taken only for the channels kept,
    as their samples arrive.
    """
    recording = _read(path, channels)
    if header := wfdb_record.header_beside(path):
        return _with_signals_of(header, recording)
    return recording


def _read(path: Path, channels: Channels) -> Recording:
    with reading(path, *AUDIO_LIMIT), _open(path) as stream:
        check_limits(stream.rate_hz, stream.declared_frames or 0)
        blocks = _mended(stream)
        opening = _opening(blocks)
        columns = assign(channels, stream, opening)
        signals = _collect(chain([opening], blocks), columns, stream.rate_hz)
    for samples in signals.values():
        samples.flags.writeable = False  # so that Recording need not copy them
    sound = signals.pop("sound")
    declared_s, found_s = (
        (stream.declared_frames or 0) / stream.rate_hz,
        len(sound) / stream.rate_hz,
    )
    is_known = any(warning.startswith("truncated") for warning in stream.warnings)
    if declared_s - found_s > _LENGTH_SLACK_S and not is_known:
        stream.warnings.append(f"truncated: {found_s:.1f} s of {declared_s:.1f} s are there")
    return Recording(
        sound,
        stream.rate_hz,
        name=path.name,
        side_channels={
            role: Recording(samples, stream.rate_hz, name=role) for role, samples in signals.items()
        },
        warnings=tuple(stream.warnings),
    )


def _open(path: Path) -> AbstractContextManager[Stream]:
    with path.open("rb") as file:
        head = file.read(16)
    if not head:
        raise FormatError("the file is empty")
    decoder = next(decoder for decoder in _DECODERS if decoder.recognises(path, head))
    opened: AbstractContextManager[Stream] = decoder.open_stream(path)
    return opened


def _mended(stream: Stream) -> Iterator[Floats]:
    """Yield the stream's blocks as float32, with zero for each sample that is not a number."""
    damaged = 0
    for block in stream.blocks:
        sound = np.abs(block) <= _LARGEST_SAMPLE
        damaged += sound.size - int(np.count_nonzero(sound))
        yield (block if sound.all() else np.where(sound, block, 0)).astype(np.float32, copy=False)
    if damaged:
        stream.warnings.append(f"{counted(damaged, 'NaN or infinite sample')} read as zero")


def _opening(blocks: Iterator[Floats]) -> Floats:
    taken, size = [], 0
    for block in blocks:
        taken.append(block)
        size += block.size
        if size >= _OPENING_SAMPLES:
            break
    if not size:
        raise FormatError("the file holds no sound")
    return np.concatenate(taken)


def _collect(blocks: Iterable[Floats], columns: dict[str, int], rate_hz: int) -> dict[str, Floats]:
    # A bytearray grows in place, where joining the blocks would need twice the memory.
    kept = {role: bytearray() for role in columns}
    frames = 0
    for block in blocks:
        frames += len(block)
        check_limits(rate_hz, frames, len(columns))
        for role, column in columns.items():
            kept[role] += block[:, column].tobytes()
    return {role: np.frombuffer(data, np.float32) for role, data in kept.items()}


def _with_signals_of(header: Path, recording: Recording) -> Recording:
    try:
        record = _read(header, _FILES_OWN_CHOICE)
    except HsaudioError as error:
        return replace(recording, warnings=(*recording.warnings, f"no side channels: {error}"))
    return replace(
        recording,
        side_channels={**record.side_channels, **recording.side_channels},
        warnings=(*recording.warnings, *(f"{header.name}: {each}" for each in record.warnings)),
    )
