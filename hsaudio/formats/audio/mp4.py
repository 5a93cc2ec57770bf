"""The m4a files of phones, decoded by PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hsaudio.formats.audio.stream import Stream
from hsaudio.formats.files import FormatError
from hsaudio.model import Floats
from hsaudio.model.errors import missing_extra

if TYPE_CHECKING:
    from av import AudioStream
    from av.container import InputContainer

SUFFIXES = (".m4a", ".3gp")


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is an MP4 container."""
    return head[4:8] == b"ftyp"


@contextmanager
def open_stream(path: Path) -> Iterator[Stream]:
    """Open a file's first audio track for decoding, or raise FormatError."""
    try:
        import av
    except ImportError as error:
        advice = f"{missing_extra('reading m4a', 'm4a')}, or convert it: ffmpeg -i IN.m4a OUT.wav"
        raise FormatError(advice) from error
    try:
        # An absolute path and a fixed format leave FFmpeg no name or playlist to follow.
        container = av.open(str(path.absolute()), format="mp4", metadata_errors="ignore")
    except av.FFmpegError as error:
        raise FormatError("damaged or unfinished m4a") from error
    with container:
        track = next(iter(container.streams.audio), None)
        if track is None or track.codec_context is None or not track.channels:
            raise FormatError("the file holds no sound that can be decoded")
        duration_s = (track.duration or 0) * (track.time_base or 0)
        warnings: list[str] = []
        blocks = _blocks(container, track, warnings)
        yield Stream(track.rate, track.channels, round(duration_s * track.rate), blocks, warnings)


def _blocks(
    container: "InputContainer", track: "AudioStream", warnings: list[str]
) -> Iterator[Floats]:
    import av

    to_float = av.AudioResampler(format="fltp", layout=track.layout, rate=track.rate)
    try:
        for frame in container.decode(track):
            for converted in to_float.resample(frame):
                yield converted.to_ndarray().T  # type: ignore[misc]
    except (av.FFmpegError, ValueError):
        warnings.append("truncated or damaged: decoding stopped before the end")
