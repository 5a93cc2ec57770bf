"""PhysioNet's WFDB records: a text header that names the files in which the signals lie.

The reader is our own because the wfdb package brings pandas, matplotlib and aiohttp with it. The
tests compare the two.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import soundfile

from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.integers import PACKINGS, Integers, deinterleave
from hsaudio.formats.audio.signals.roles import roles_of
from hsaudio.formats.audio.signals.wfdb_header import Signal, read_header
from hsaudio.formats.audio.stream import AUDIO_LIMIT, Block, Stream
from hsaudio.formats.files import FormatError, reading
from hsaudio.model import Floats

_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_DIFFERENCES = 8
_BLOCK_SAMPLES = 2**18
_WHOLE_GROUPS = 6  # so many frames end on a byte in every packing


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is a WFDB header, which has no signature but its suffix."""
    return path.suffix.lower() in suffixes.WFDB


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a record for decoding, or raise FormatError. A format's full scale becomes 1."""
    header = read_header(path)
    signals = header.signals
    if not signals:
        raise FormatError("the record holds no signal")
    files = [
        _SignalFile(path.parent, list(group)) for _, group in groupby(signals, lambda s: s.file)
    ]
    # No header can ask for more than every file holds.
    frames = min(file.frames for file in files)
    warnings = []
    if frames < (declared := header.frames or frames):
        warnings.append(f"truncated: {frames * 100 // declared}% of the record is there")
    frames = min(frames, declared)
    roles = roles_of([signal.name for signal in signals], channels.variable, is_clinical=True)
    step = -(-_BLOCK_SAMPLES // (_WHOLE_GROUPS * sum(s.per_frame for s in signals))) * _WHOLE_GROUPS
    with ExitStack() as stack:
        readers = [stack.enter_context(closing(file.blocks(frames, step))) for file in files]
        # The lowest value marks a missing sample. In sound it is more likely clipping.
        has_gaps = [roles.get(index) in ("ecg", "pulse") for index in range(len(signals))]
        rates_hz = [header.frame_rate_hz * signal.per_frame for signal in signals]
        blocks = _blocks(readers, signals, has_gaps)
        yield Stream(rates_hz, frames / header.frame_rate_hz, blocks, warnings, roles)


def _blocks(
    readers: list[Generator[list[Integers], None, None]],
    signals: list[Signal],
    has_gaps: list[bool],
) -> Iterator[Block]:
    for pieces in zip(*readers, strict=False):
        digital = [samples for piece in pieces for samples in piece]
        yield list(map(_scaled, digital, signals, has_gaps))


def _scaled(digital: Integers, signal: Signal, has_gaps: bool) -> Floats:
    full_scale = 2.0 ** ((_FLAC_BITS.get(signal.encoding) or PACKINGS[signal.encoding].bits) - 1)
    scaled = (digital - signal.baseline) / full_scale
    is_marked = has_gaps and signal.encoding != _DIFFERENCES
    return np.where(digital == -full_scale, np.nan, scaled) if is_marked else scaled


class _SignalFile:
    """The signals that lie interleaved in one file. `frames` is how many it holds."""

    def __init__(self, folder: Path, signals: list[Signal]) -> None:
        self._signals, self._first = signals, signals[0]
        self._path = _in_any_case(folder, self._first.file)
        self._per_frame = [signal.per_frame for signal in signals]
        encoding = self._first.encoding
        known = encoding in PACKINGS or encoding in _FLAC_BITS
        if not known or any(signal.encoding != encoding for signal in signals):
            raise FormatError(f"{self._path.name} has an unknown WFDB format")
        with reading(self._path, *AUDIO_LIMIT):
            if encoding in _FLAC_BITS:
                with self._flac() as sound:
                    count = (sound.frames - self._first.offset) * sound.channels
            else:
                count = PACKINGS[encoding].count_in(self._path.stat().st_size - self._first.offset)
        self.frames: int = max(count, 0) // sum(self._per_frame)

    def blocks(self, frames: int, step: int) -> Generator[list[Integers], None, None]:
        """Yield each signal's samples in the first so many frames, `step` frames at a time."""
        counts = (min(step, frames - start) for start in range(0, frames, step))
        read = self._compressed if self._first.encoding in _FLAC_BITS else self._packed
        levels = [signal.first for signal in self._signals]
        early = [signal.skew * signal.per_frame for signal in self._signals]
        for block in read(counts):
            for index, samples in enumerate(block):
                values = samples
                if self._first.encoding == _DIFFERENCES:
                    values = levels[index] + np.cumsum(samples)
                    levels[index] += int(samples.sum())
                block[index] = values[early[index] :]
                early[index] = max(early[index] - len(samples), 0)
            yield block

    def _packed(self, counts: Iterator[int]) -> Iterator[list[Integers]]:
        packing = PACKINGS[self._first.encoding]
        with self._path.open("rb") as file:
            file.seek(self._first.offset)
            for frames in counts:
                count = frames * sum(self._per_frame)
                samples = packing.unpack(file.read(packing.bytes_for(count)))
                yield deinterleave(samples[:count], self._per_frame)

    def _compressed(self, counts: Iterator[int]) -> Iterator[list[Integers]]:
        with self._flac() as sound:
            sound.seek(self._first.offset)
            for frames in counts:
                block = sound.read(frames * self._first.per_frame, "int32", always_2d=True)
                bits = 8 if sound.subtype == "PCM_S8" else int(sound.subtype[-2:])
                yield list(block.T.astype(np.int64) >> 32 - bits)

    @contextmanager
    def _flac(self) -> Iterator[soundfile.SoundFile]:
        damaged = FormatError(f"{self._path.name} is not the FLAC file that the header describes")
        try:
            with self._path.open("rb") as file, soundfile.SoundFile(file) as sound:
                if (sound.format, sound.channels) != ("FLAC", len(self._signals)):
                    raise damaged
                yield sound
        except soundfile.LibsndfileError as error:
            raise damaged from error


def _in_any_case(folder: Path, name: str) -> Path:
    """Return a file beside the header. Old disks and archives turn names to upper case."""
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise FormatError(f"the signal file {name} lies outside the record's folder")
    if (folder / name).exists():
        return folder / name
    alike = (path for path in folder.iterdir() if path.name.casefold() == name.casefold())
    return next(alike, folder / name)
