"""The text header of a WFDB record, as PhysioNet's header(5) defines it."""

import re
from dataclasses import dataclass
from pathlib import Path

from hsaudio.formats.audio.stream import check_signal_count
from hsaudio.formats.files import FormatError
from hsaudio.formats.text import decode

_LARGEST_BYTES = 100_000
_DEFAULT_RATE_HZ = 250
_DAMAGED = "not a WFDB record, or a damaged one"
_RECORD = re.compile(
    r"[^\s/]+(?P<segments>/\d+)?\s+(?P<signals>\d{1,9})"
    r"(\s+(?P<rate>(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?)(/\S+)?(\s+(?P<frames>\d{1,18})(\s.*)?)?)?",
    re.ASCII,
)
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<encoding>\d{1,3})(x(?P<per_frame>\d{1,6}))?(:(?P<skew>\d{1,9}))?"
    r"(\+(?P<offset>\d{1,12}))?(\s+[^\s(]*(\((?P<baseline>-?\d{1,10})\))?\S*"
    r"(\s+\d+(\s+(?P<zero>-?\d{1,10})(\s+(?P<first>-?\d{1,10})(\s+-?\d+(\s+\d+)?)?)?)?)?)?"
    r"(\s+(?P<name>.*))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Signal:
    """One line of a header. `skew` is in frames; `first` starts a signal stored as differences."""

    file: str
    encoding: int
    per_frame: int
    skew: int
    offset: int
    baseline: int
    first: int
    name: str


@dataclass(frozen=True)
class Header:
    """`frames` is None where the length is left out or 0. Null signals are not listed."""

    frame_rate_hz: float
    frames: int | None
    signals: list[Signal]


def read_header(path: Path) -> Header:
    """Return what a header says, or raise FormatError or OSError."""
    if path.stat().st_size > _LARGEST_BYTES:
        raise FormatError("too large for a WFDB header")
    stripped = map(str.strip, decode(path.read_bytes()).content.split("\n"))
    lines = [line for line in stripped if line and not line.startswith("#")]
    if not lines or not (record := _RECORD.fullmatch(lines[0])):
        raise FormatError(_DAMAGED)
    if record["segments"]:
        raise FormatError("a WFDB record of several segments; open each segment's header")
    check_signal_count(count := int(record["signals"]))
    signals = [_signal(line) for line in lines[1 : count + 1]]
    if len(signals) < count:
        raise FormatError(_DAMAGED)
    return Header(
        float(record["rate"] or 0) or _DEFAULT_RATE_HZ,
        int(record["frames"] or 0) or None,
        [signal for signal in signals if signal.file != "~" and signal.encoding],
    )


def _signal(line: str) -> Signal:
    if not (found := _SIGNAL.fullmatch(line)):
        raise FormatError(_DAMAGED)
    zero = found["zero"] or 0
    return Signal(
        found["file"],
        int(found["encoding"]),
        int(found["per_frame"] or 0) or 1,
        int(found["skew"] or 0),
        int(found["offset"] or 0),
        int(found["baseline"] or zero),
        int(found["first"] or zero),
        found["name"] or "",
    )
