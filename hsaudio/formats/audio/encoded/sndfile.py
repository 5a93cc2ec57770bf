"""WAV, FLAC, Ogg, MP3, AIFF and the other formats that libsndfile decodes."""

import os
import re
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import BinaryIO

import soundfile

from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.encoded import joined, mp3, wav_repair
from hsaudio.formats.audio.encoded.parts import Part, PartFile, RefusedError
from hsaudio.formats.audio.encoded.tracks import Track
from hsaudio.formats.audio.stream import (
    MOST_SIGNALS,
    NOT_AUDIO,
    Block,
    Role,
    Stream,
    check_signal_count,
    check_size,
)
from hsaudio.formats.files import FormatError

# One FLAC frame. A block in which decoding fails is lost whole, so blocks are short.
_BLOCK_FRAMES = 4096
_UNKNOWN_LENGTH = 2**63 - 1
_UNRECOGNISED = 1
_SIGNATURE = re.compile(rb"RIF[FX]|riff|RF64|BW64|fLaC|OggS|FORM|caff|\.snd")
_ENDED_FORMATS = ("FLAC", "AU")  # the sound is the last thing in them, but for a small tag
_MOST_UNREAD_BYTES = 8192
_QUICKLY_SEARCHED_BYTES = 100_000_000  # a larger file is held to the limits before it is searched
# libsndfile shortens these formats to what is there, and says so only in its log.
_LOGGED_TRUNCATION = re.compile(
    r"(SSND|Data Size|riff|data) *: \d+ \(should be|lacks an end-of-stream|without an End-Of-Stream"
)


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    """A file read from start to end: soundfile's seek after each read fails in unfinished FLAC."""

    def seekable(self) -> bool:
        return False


def recognises(path: Path, head: bytes) -> bool:
    """Take any file, since libsndfile knows its own formats best."""
    return True


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file for decoding, or raise FormatError."""
    warnings: list[str] = []
    with path.open("rb", buffering=0) as file:
        first, *others = _parts(path, file, warnings, channels.true_rate_hz)
        tracks = wav_repair.named_tracks(PartFile(file, first))
        with _opened(file, first, warnings, channels.true_rate_hz) as sound:
            declared_s = None if first.claimed_size else _declared_s(sound)
            with closing(_blocks(file, sound, others, warnings)) as blocks:
                rates_hz = [sound.samplerate] * sound.channels
                tracks = [track for track in tracks if track.place < sound.channels]
                inputs = {track.input: track.place for track in tracks}
                roles = _side_roles(tracks, sound.channels)
                yield Stream(rates_hz, declared_s, blocks, warnings, roles, inputs)


def _side_roles(tracks: list[Track], count: int) -> dict[int, Role]:
    """Names tell only an ECG and a pulse wave: studios call every track "Audio"."""
    if not tracks:
        return {}
    from hsaudio.formats.audio.signals.roles import role_of  # not needed to paint the screen

    roles = {track.place: role for track in tracks if (role := role_of(track.name))}
    sides: dict[int, Role] = {place: role for place, role in roles.items() if role != "sound"}
    return sides if len(sides) < count else {}


def _declared_s(sound: _Sequential) -> float | None:
    return None if sound.frames == _UNKNOWN_LENGTH else float(sound.frames / sound.samplerate)


def _parts(path: Path, file: BinaryIO, warnings: list[str], rate_hz: float | None) -> list[Part]:
    with mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        start = mp3.after_tags(data)
        is_other = _SIGNATURE.match(data[start : start + 4])
        may_be_mp3 = start or data[0] in (0, 0xFF) or path.suffix.lower() == ".mp3"
        parts = mp3.parts_of(data, warnings) if may_be_mp3 and not is_other else []
        if not parts and len(data) > _QUICKLY_SEARCHED_BYTES and not rate_hz:
            with _opened(file, Part(0, len(data)), []) as sound:
                check_size(_declared_s(sound) or 0, 0)
        return parts or joined.parts_of(data)


@contextmanager
def _opened(
    file: BinaryIO, part: Part, warnings: list[str], rate_hz: float | None = None
) -> Iterator[_Sequential]:
    repair = wav_repair.inspect(PartFile(file, part), rate_hz)
    warnings += repair.warnings
    part = replace(part, patches=repair.patches)
    source: object = PartFile(file, part)
    # Given a name, libsndfile would guess from its suffix. On Windows it takes no descriptor.
    if part == Part(0, file.seek(0, os.SEEK_END)) and os.name != "nt":
        file.seek(0)
        source = os.dup(file.fileno())
    try:
        sound = _Sequential(source)
    except soundfile.LibsndfileError as error:
        if error.error_string.startswith("Too many channels"):
            check_signal_count(MOST_SIGNALS + 1)
        reason = f"damaged audio: {error.error_string.rstrip('.')}"
        raise RefusedError(NOT_AUDIO if error.code == _UNRECOGNISED else reason) from error
    with sound:
        if not repair.is_wav and _LOGGED_TRUNCATION.search(sound.extra_info):
            warnings.append("truncated: the end of the file is missing")
        yield sound


def _blocks(
    file: BinaryIO, first: _Sequential, others: list[Part], warnings: list[str]
) -> Generator[Block, None, None]:
    frames, cause = 0, ""
    try:
        for sound in chain([first], _each_opened(file, others, warnings)):
            if (sound.samplerate, sound.channels) != (first.samplerate, first.channels):
                cause = ", where sound of another rate or other channels was joined on"
                break
            while len(block := sound.read(_BLOCK_FRAMES, "float32", always_2d=True)):
                frames += len(block)
                yield list(block.T)
        else:
            unread = os.fstat(file.fileno()).st_size - file.tell()
            if first.format not in _ENDED_FORMATS or unread <= _MOST_UNREAD_BYTES:
                return
            cause = ", where the header says that the sound ends, but the file goes on"
    except (soundfile.LibsndfileError, FormatError):
        pass
    reached_s = frames / first.samplerate
    warnings.append(f"truncated or damaged: decoding stopped at {reached_s:.1f} s{cause}")


def _each_opened(file: BinaryIO, parts: list[Part], warnings: list[str]) -> Iterator[_Sequential]:
    for part in parts:
        with _opened(file, part, warnings) as sound:
            yield sound
