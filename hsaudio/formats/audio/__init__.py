"""Audio files in and out. Each decoder is a module that opens a file as a `Stream`."""

from hsaudio.formats.audio.channels import SAMPLE_TYPES, Channels
from hsaudio.formats.audio.reader import (
    AUDIO_SUFFIXES,
    SIGNAL_SUFFIXES,
    header_beside,
    is_audio_name,
    read_audio,
)
from hsaudio.formats.audio.wav import write_wav

__all__ = [
    "AUDIO_SUFFIXES",
    "SAMPLE_TYPES",
    "SIGNAL_SUFFIXES",
    "Channels",
    "header_beside",
    "is_audio_name",
    "read_audio",
    "write_wav",
]
