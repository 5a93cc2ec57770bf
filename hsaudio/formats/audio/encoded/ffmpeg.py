"""The sound of phones and browsers, decoded by PyAV: MP4, WebM, AAC, AMR and WMA.

It also gets the files that libsndfile refuses, such as FLAC in Ogg.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.encoded.mp3 import after_tags
from hsaudio.formats.audio.stream import Block, Stream, check_size
from hsaudio.formats.files import FormatError
from hsaudio.model.errors import missing_extra

if TYPE_CHECKING:
    from av import AudioStream
    from av.container import InputContainer


# FFmpeg's name for each container, the user's, and how it begins.
_CONTAINERS = {
    "mp4": ("m4a or MP4", re.compile(rb".{4}(ftyp|moov|mdat|wide)", re.DOTALL)),
    "matroska": ("WebM", re.compile(rb"\x1a\x45\xdf\xa3")),
    "aac": ("AAC", re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")),
    "amr": ("AMR", re.compile(rb"#!AMR")),
    "asf": ("WMA", re.compile(rb"\x30\x26\xb2\x75")),
    "wv": ("WavPack", re.compile(rb"wvpk")),
    "avi": ("AVI", re.compile(rb"RIFF.{4}AVI ", re.DOTALL)),
}
_LIBSNDFILES_CONTAINERS = {
    "wav": ("WAV", re.compile(rb"(RIF[FX]|RF64|BW64).{4}WAVE", re.DOTALL)),
    "w64": ("Wave64", re.compile(rb"riff")),
    "flac": ("FLAC", re.compile(rb"fLaC")),
    "ogg": ("Ogg", re.compile(rb"OggS")),
    "aiff": ("AIFF", re.compile(rb"FORM.{4}AIF", re.DOTALL)),
    "caf": ("CAF", re.compile(rb"caff")),
    "au": ("AU", re.compile(rb"\.snd")),
}
_KNOWN = _CONTAINERS | _LIBSNDFILES_CONTAINERS
_MOST_CHANNELS = 64  # of FFmpeg's resampler
_LONGEST_PACKET_S = 1
_PACKETS_PER_CHECK = 500
_LAST_WITH_STRICT_TAGS = 18


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is one of these containers."""
    return _container(path) in _CONTAINERS


def may_decode(path: Path) -> bool:
    """Tell whether a file that libsndfile refused is worth trying."""
    return _container(path) is not None


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file's first audio track for decoding, or raise FormatError."""
    form = _container(path) or "mp4"
    name = _KNOWN[form][0]
    try:
        import av
    except ImportError as error:
        purpose = f"reading {name}" if form in _CONTAINERS else f"unless it is damaged, this {name}"
        advice = f"{missing_extra(purpose, 'm4a')}, or convert it: ffmpeg -i IN OUT.wav"
        raise FormatError(advice) from error
    has_strict_tags = int(av.__version__.partition(".")[0]) <= _LAST_WITH_STRICT_TAGS
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if has_strict_tags else {}

    def opened() -> "InputContainer":
        try:
            # An absolute path and a fixed format leave FFmpeg no name or playlist to follow.
            container: InputContainer = av.open(str(path.absolute()), "r", format=form, **lenient)
        except av.FFmpegError as error:
            raise FormatError(f"damaged or unfinished {name}") from error
        return container

    with opened() as container:
        tracks = container.streams.audio
        codec = tracks[0].codec_context if tracks else None
        if codec is None or not codec.layout.nb_channels or not codec.sample_rate:
            raise FormatError("the file holds no sound that can be decoded")
        if codec.layout.nb_channels > _MOST_CHANNELS:
            raise FormatError(
                f"it has more than the limit of {_MOST_CHANNELS} channels for its encoding"
            )
        track = tracks[0]
        if (form, codec.name) == ("caf", "alac"):  # else its short last packet is shortened again
            codec.options = {"flags2": "+skip_manual"}
        warnings = [f"using the first of {len(tracks)} audio tracks"] if len(tracks) > 1 else []
        rates_hz = [codec.sample_rate] * codec.layout.nb_channels
        if not (declared_s := _declared_s(form, container, track)):
            with opened() as again, suppress(av.FFmpegError):
                _check_length(again)
        blocks = _blocks(container, track, warnings, has_pauses=form == "amr")
        yield Stream(rates_hz, declared_s, blocks, warnings)


def _container(path: Path) -> str | None:
    with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        start = after_tags(data)
        head = data[start : start + 12]
    return next((form for form, (_, begins) in _KNOWN.items() if begins.match(head)), None)


def _declared_s(form: str, container: "InputContainer", track: "AudioStream") -> float | None:
    """Return the length where the container states it. For the others FFmpeg only guesses."""
    if form == "mp4":
        return float((track.duration or 0) * (track.time_base or 0))
    if form == "matroska" and len(container.streams) == 1:
        return ((container.duration or 0) - (container.start_time or 0)) / 1e6
    return None


def _check_length(container: "InputContainer") -> None:
    """Refuse too long a file by its packets' times, which is far quicker than decoding it."""
    track = container.streams.audio[0]
    tick_s, start = float(track.time_base or 0), track.start_time or 0
    for packet in islice(container.demux(track), 0, None, _PACKETS_PER_CHECK):
        check_size(((packet.pts or start) - start) * tick_s, 0)


def _blocks(
    container: "InputContainer", track: "AudioStream", warnings: list[str], *, has_pauses: bool
) -> Iterator[Block]:
    """Yield the sound, with silence for a packet that cannot be decoded, so that times hold.

    In AMR such packets are no damage: they stand for the pauses that the phone left out.
    """
    import av

    rate_hz, layout = track.codec_context.sample_rate, track.codec_context.layout
    to_float = av.AudioResampler(format="flt", layout=layout, rate=rate_hz)
    decoded = lost = 0
    try:
        for packet in container.demux(track):
            try:
                frames = packet.decode()
            except av.FFmpegError:
                lost_s = min((packet.duration or 0) * (track.time_base or 0), _LONGEST_PACKET_S)
                lost += (length := max(round(lost_s * rate_hz), 1))
                yield list(np.zeros((layout.nb_channels, length), np.float32))
                continue
            for frame in frames:
                for converted in to_float.resample(frame):
                    form = (converted.sample_rate, converted.layout.nb_channels)
                    if form != (rate_hz, layout.nb_channels):  # PyAV checks only the first frame
                        raise ValueError(form)
                    decoded += converted.samples
                    samples = np.asarray(converted.to_ndarray(), np.float32)
                    yield list(samples.reshape(-1, layout.nb_channels).T)
    except (av.FFmpegError, ValueError):
        reached_s = (decoded + lost) / rate_hz
        warnings.append(f"truncated or damaged: decoding stopped at {reached_s:.1f} s")
    if lost and not decoded:
        raise FormatError("the file holds no sound that can be decoded")
    if lost:
        cause = "the recorder left out pauses" if has_pauses else "damaged"
        warnings.append(f"{cause}: {lost / rate_hz:.2f} s are read as silence")
