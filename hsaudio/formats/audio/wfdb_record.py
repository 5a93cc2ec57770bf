"""PhysioNet's WFDB records: a text header that names signal files, decoded by wfdb."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hsaudio.formats.audio.stream import Stream, check_limits
from hsaudio.formats.files import FormatError
from hsaudio.model import Floats
from hsaudio.model.errors import missing_extra

SUFFIXES = (".hea",)

_ROLES = {
    "sound": re.compile(r"pcg|phono|sound|^(av|pv|tv|mv|phc)$", re.IGNORECASE),
    "ecg": re.compile(r"e[ck]g|^(ml)?(i{1,3}|av[rlf]|v[1-6])$", re.IGNORECASE),
    "pulse": re.compile(r"pulse|ppg|pleth|carotid|abp", re.IGNORECASE),
}
_BITS = {"8": 8, "80": 8, "310": 10, "311": 10, "212": 12, "24": 24, "32": 32, "508": 8, "524": 24}
_USUAL_BITS = 16
_COMPRESSED = ("508", "516", "524")
_BLOCK_SAMPLES = 2**20
_LARGEST_HEADER_BYTES = 100_000


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is a WFDB header, which has no signature but its suffix."""
    return path.suffix.lower() in SUFFIXES


def header_beside(path: Path) -> Path | None:
    """Return the header that lists an audio file as one signal among several, if there is one."""
    header = path.with_suffix(".hea")
    try:
        if header == path or not header.is_file():
            return None
        with header.open("rb") as file:
            text = file.read(_LARGEST_HEADER_BYTES).decode(errors="replace")
    except OSError:
        return None
    names = re.findall(r"^[^#\s]\S*", text, re.MULTILINE)[1:]
    return header if path.name in names and set(names) != {path.name} else None


@contextmanager
def open_stream(path: Path) -> Iterator[Stream]:
    """Open a record for decoding, or raise FormatError. The sound has its full scale at 1."""
    try:
        import wfdb
    except ImportError as error:
        raise FormatError(str(missing_extra("reading WFDB", "wfdb"))) from error
    if path.stat().st_size > _LARGEST_HEADER_BYTES:
        raise FormatError("too large for a WFDB header")
    name = str(path.absolute().with_suffix(""))
    with _refusing_damage():
        header = wfdb.rdheader(name)
        if isinstance(header, wfdb.MultiRecord):
            raise FormatError("a WFDB record of several segments; open each segment's header")
        frames = _frames_present(header, path.parent)
        rate_hz = round(header.fs)
    check_limits(rate_hz, frames)
    roles = {
        role: columns[0]
        for role, pattern in _ROLES.items()
        if (columns := [i for i, each in enumerate(header.sig_name) if pattern.search(each or "")])
    }
    declared = header.sig_len if frames < (header.sig_len or 0) else None
    stream = Stream(rate_hz, header.n_sig, None, _blocks(name, header, frames, roles), roles=roles)
    if declared:
        stream.warnings.append(f"truncated: {frames * 100 // declared}% of the record is there")
    yield stream


def _frames_present(header: Any, folder: Path) -> int:  # noqa: ANN401
    """Return the frames that every signal file holds, so that no header can ask for more."""
    counts = [header.sig_len] if header.sig_len else []
    for name in set(header.file_name):
        signals = [index for index, each in enumerate(header.file_name) if each == name]
        encoding = header.fmt[signals[0]]
        size = (folder / name).stat().st_size - (header.byte_offset[signals[0]] or 0)
        if encoding not in _COMPRESSED:
            samples_per_frame = sum(header.samps_per_frame[index] for index in signals)
            counts.append(max(size, 0) * 8 // (_bits(encoding) * samples_per_frame))
    return int(min(counts))


def _blocks(name: str, header: Any, frames: int, roles: dict[str, int]) -> Iterator[Floats]:  # noqa: ANN401
    import wfdb

    full_scales = np.array([2.0 ** (_bits(encoding) - 1) for encoding in header.fmt])
    # wfdb reads a record that declares no length only in one piece.
    step = max(_BLOCK_SAMPLES // header.n_sig if header.sig_len else frames, 1)
    for start in range(0, frames, step):
        end = min(start + step, frames) if header.sig_len else None
        with _refusing_damage():
            digital = wfdb.rdrecord(name, start, end, physical=False).d_signal
            scaled = (digital - np.array(header.baseline)) / full_scales
        # The lowest value marks a missing sample. In sound it is more likely clipping.
        is_missing = digital == -full_scales
        is_missing[:, roles.get("sound", 0)] = False
        yield np.where(is_missing, np.nan, scaled)


def _bits(encoding: str) -> int:
    return _BITS.get(encoding, _USUAL_BITS)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (FormatError, OSError):
        raise
    except Exception as error:  # wfdb raises anything from IndexError to a bare Exception
        raise FormatError("not a WFDB record, or a damaged one") from error
