"""From a file's name to a recording, whichever decoder it takes."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from types import ModuleType

import numpy as np

from hsaudio.dsp import resample
from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels, assign
from hsaudio.formats.audio.encoded import sndfile
from hsaudio.formats.audio.encoded.parts import RefusedError
from hsaudio.formats.audio.stream import (
    AUDIO_LIMIT,
    NOT_AUDIO,
    Block,
    Role,
    Stream,
    check_rate,
    check_size,
    on_overruling,
)
from hsaudio.formats.files import FormatError, counted, reading
from hsaudio.model import Floats, HsaudioError, Recording

# In a folder, these are labels or other data more often than sound.
SIGNAL_SUFFIXES = (
    *suffixes.TABLE,
    *suffixes.MAT,
    *suffixes.NUMPY,
    *suffixes.WORKBOOK,
    *suffixes.RAW,
)
AUDIO_SUFFIXES = frozenset((*suffixes.SNDFILE, *suffixes.FFMPEG, *suffixes.EDF, *suffixes.WFDB))

_FILES_OWN_CHOICE = Channels()
# Home-made recorders call bare samples .wav too.
_NEVER_RAW = {*AUDIO_SUFFIXES, *SIGNAL_SUFFIXES} - {*suffixes.RAW, ".wav"}
_HEAD_BYTES = 512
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
    if header := header_beside(path):
        return _with_signals_of(header, recording, channels.true_rate_hz)
    return recording


def header_beside(path: Path) -> Path | None:
    """Return the header that lists an audio file as one signal among several, if there is one."""
    for header in filter(os.path.exists, (path.with_suffix(".hea"), path.with_suffix(".HEA"))):
        from hsaudio.formats.audio.signals.wfdb_header import read_header

        try:
            files = {signal.file.casefold() for signal in read_header(header).signals}
        except (OSError, FormatError):
            continue
        return header if path.name.casefold() in files and len(files) > 1 else None
    return None


def _read(path: Path, channels: Channels) -> Recording:
    with reading(path, *AUDIO_LIMIT), _open(path, channels) as opened:
        stream = _at_true_rate(opened, channels)
        check_rate(fastest_hz := max(stream.rates_hz))
        declared_s = stream.declared_s or 0
        check_size(declared_s, declared_s * fastest_hz)
        taken = _opening(stream.blocks)
        opening = [_mended(np.concatenate(pieces))[0] for pieces in zip(*taken, strict=True)]
        columns = assign(channels, stream, opening)
        check_rate(rate_hz := stream.rates_hz[columns["sound"]])
        signals = _collect(chain(taken, stream.blocks), columns, stream)
        if "sound" not in signals:
            raise FormatError("the file holds no sound")
    sound = signals.pop("sound")
    is_known = any(warning.startswith("truncated") for warning in stream.warnings)
    if declared_s - sound.duration_s > _LENGTH_SLACK_S and not is_known:
        stream.warnings.append(
            f"truncated: {sound.duration_s:.1f} s of {declared_s:.1f} s are there"
        )
    if channels.rate_hz not in (None, rate_hz) and not channels.true_rate_hz:
        stream.warnings.append(
            f"--rate-hz does not apply: the file's rate is {rate_hz:,g} Hz. "
            "If that is wrong, give --true-rate-hz"
        )
    return replace(sound, name=path.name, side_channels=signals, warnings=tuple(stream.warnings))


@contextmanager
def _open(path: Path, channels: Channels) -> Iterator[Stream]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise FormatError("the file is empty")
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(_decoder(path, head, channels).open_stream(path, channels))
        except FormatError as error:
            from hsaudio.formats.audio.encoded import ffmpeg

            if isinstance(error, RefusedError) and ffmpeg.may_decode(path):
                stream = stack.enter_context(ffmpeg.open_stream(path, channels))
            elif not channels.sample_type and _may_be_raw(path, error):
                raise FormatError(f"{error}; if it is bare samples, give --sample-type") from error
            else:
                raise
        yield stream


def _may_be_raw(path: Path, error: FormatError) -> bool:
    """By chance, a first sample can look like the start of UTF-16 text or of AAC."""
    suffix = path.suffix.lower()
    return suffix in (".raw", ".pcm") or (str(error) == NOT_AUDIO and suffix not in _NEVER_RAW)


def _decoder(path: Path, head: bytes, channels: Channels) -> ModuleType:
    """Return the first that recognises a file. WAV and FLAC do not wait for the others to load."""
    if head.startswith((b"RIFF", b"fLaC")) and path.suffix.lower() in suffixes.SNDFILE:
        return sndfile
    from hsaudio.formats.audio.encoded import ffmpeg
    from hsaudio.formats.audio.signals import edf, mat, npy, raw, table, wfdb_record, xlsx

    if channels.sample_type and path.suffix.lower() not in _NEVER_RAW and not raw.has_header(head):
        return raw
    decoders = (edf, mat, npy, xlsx, ffmpeg, wfdb_record, table, sndfile)
    return next(decoder for decoder in decoders if decoder.recognises(path, head))


def _at_true_rate(stream: Stream, channels: Channels) -> Stream:
    """Give the sound the user's rate. The other signals had the same clock, and keep in step."""
    if not (true_hz := channels.true_rate_hz):
        return stream
    count = len(stream.rates_hz)
    chosen = [column for column in range(count) if column == channels.columns.get("sound")]
    named = [column for column, role in stream.roles.items() if role == "sound"]
    stated_hz = max(stream.rates_hz[column] for column in chosen or named or range(count))
    if not stated_hz:
        return stream
    stream.warnings.extend(on_overruling(stated_hz, true_hz))
    rates_hz = [rate_hz / stated_hz * true_hz for rate_hz in stream.rates_hz]
    declared_s = stream.declared_s and stream.declared_s * stated_hz / true_hz
    return replace(stream, rates_hz=rates_hz, declared_s=declared_s)


def _mended(samples: Floats) -> tuple[Floats, int]:
    """Return float32 with zero for each sample that is not a number, and the count of those."""
    with np.errstate(invalid="ignore"):  # damage can be a signalling NaN
        is_sound = np.abs(samples) <= _LARGEST_SAMPLE
    damaged = len(samples) - int(np.count_nonzero(is_sound))
    mended = np.where(is_sound, samples, 0) if damaged else samples
    return mended.astype(np.float32, copy=False), damaged


def _opening(blocks: Iterator[Block]) -> list[Block]:
    taken, size = [], 0
    for block in blocks:
        taken.append(block)
        size += sum(map(len, block))
        if size >= _OPENING_SAMPLES:
            break
    if not size:
        raise FormatError("the file holds no sound")
    return taken


def _collect(
    blocks: Iterable[Block], columns: dict[Role, int], stream: Stream
) -> dict[str, Recording]:
    # A bytearray grows in place, where joining the blocks would need twice the memory.
    kept = {role: bytearray() for role in columns}
    sound_column = columns["sound"]
    frames = samples = damaged = 0
    for block in blocks:
        frames += len(block[sound_column])
        samples += sum(len(block[column]) for column in columns.values())
        check_size(frames / stream.rates_hz[sound_column], samples)
        for role, column in columns.items():
            mended, count = _mended(block[column])
            kept[role] += mended.tobytes()
            damaged += count
    if damaged:
        stream.warnings.append(f"{counted(damaged, 'NaN or infinite sample')} read as zero")
    return {
        role: _recording(np.frombuffer(data, np.float32), stream.rates_hz[columns[role]], role)
        for role, data in kept.items()
        if data and stream.rates_hz[columns[role]] >= 1
    }


def _recording(samples: Floats, rate_hz: float, name: str) -> Recording:
    """Return a signal at a whole rate. Merely rounding 333.3 Hz would let its times drift."""
    whole_hz = round(rate_hz)
    if len(samples) * abs(whole_hz / rate_hz - 1) > 0.5:
        samples = resample(samples, rate_hz, whole_hz)
    samples.flags.writeable = False  # so that Recording need not copy them
    return Recording(samples, whole_hz, name=name)


def _with_signals_of(header: Path, recording: Recording, true_rate_hz: float | None) -> Recording:
    try:
        record = _read(header, Channels(true_rate_hz=true_rate_hz))
    except HsaudioError as error:
        return replace(recording, warnings=(*recording.warnings, f"no side channels: {error}"))
    return replace(
        recording,
        side_channels={**record.side_channels, **recording.side_channels},
        warnings=(*recording.warnings, *(f"{header.name}: {each}" for each in record.warnings)),
    )
