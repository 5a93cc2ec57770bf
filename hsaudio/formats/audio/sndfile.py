"""WAV, FLAC, Ogg, MP3, AIFF and the other formats that libsndfile decodes."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from hsaudio.formats.audio import wav
from hsaudio.formats.audio.stream import Stream
from hsaudio.formats.files import FormatError
from hsaudio.model import Floats

SUFFIXES = (
    *(".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3"),
    *(".aif", ".aiff", ".aifc", ".au", ".caf"),
)

# One FLAC frame. A block in which decoding fails is lost whole, so blocks are short.
_BLOCK_FRAMES = 4096
_UNKNOWN_LENGTH = 2**63 - 1
_UNRECOGNISED = 1
_NOT_AUDIO = "not an audio file, or of a kind that hsaudio cannot read"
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
def open_stream(path: Path) -> Iterator[Stream]:
    """Open a file for decoding, or raise FormatError."""
    with path.open("rb", buffering=0) as file:
        repair = wav.inspect(file)
        file.seek(0)
        # Given a name, libsndfile would guess from its suffix. On Windows it takes no descriptor.
        source = repair.view or (str(path) if os.name == "nt" else os.dup(file.fileno()))
        try:
            sound = _Sequential(source)
        except soundfile.LibsndfileError as error:
            reason = f"damaged audio: {error.error_string.rstrip('.')}"
            raise FormatError(_NOT_AUDIO if error.code == _UNRECOGNISED else reason) from error
        with sound:
            warnings = list(repair.warnings)
            if not repair.is_wav and _LOGGED_TRUNCATION.search(sound.extra_info):
                warnings.append("truncated: the end of the file is missing")
            declared = None if sound.frames == _UNKNOWN_LENGTH else sound.frames
            yield Stream(
                sound.samplerate, sound.channels, declared, _blocks(sound, warnings), warnings
            )


def _blocks(sound: _Sequential, warnings: list[str]) -> Iterator[Floats]:
    frames = 0
    try:
        while len(block := sound.read(_BLOCK_FRAMES, "float32", always_2d=True)):
            frames += len(block)
            yield block
    except soundfile.LibsndfileError:
        warnings.append(
            f"truncated or damaged: decoding stopped at {frames / sound.samplerate:.1f} s"
        )
