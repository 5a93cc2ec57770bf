"""The European Data Format, with EDF+ and the 24-bit BDF."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.integers import PACKINGS, deinterleave
from hsaudio.formats.audio.signals.roles import roles_of
from hsaudio.formats.audio.stream import Block, Stream, check_signal_count
from hsaudio.formats.files import FormatError

_BITS = {b"0       ": 16, b"\xffBIOSEMI": 24}
_DATE = re.compile(rb"[\d ]\d[.:/-][\d ]\d[.:/-]")
_HEADER_BYTES = 256  # for the file, and as many again for each signal
# Each field of the signals' header lists all signals before the next begins.
_FIELD_WIDTHS = {
    "label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8,
    "digital_min": 8, "digital_max": 8, "filter": 80, "per_record": 8, "reserved": 32,
}  # fmt: skip
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[-+]\d{1,12}(\.\d+)?")
_BLOCK_BYTES = 2**19
_LARGEST_RECORD_BYTES = 100_000_000
_LEAST_PAUSE_S = 0.001
_DAMAGED = "a damaged EDF header"


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is EDF, whose signature alone could also begin a column of numbers."""
    return head[:8] in _BITS and (
        path.suffix.lower() in suffixes.EDF or bool(_DATE.match(head, 168))
    )


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file for decoding, or raise FormatError. The physical range becomes full scale."""
    with path.open("rb") as file:
        try:
            edf = _Edf(file, path.stat().st_size)
        except (ValueError, ZeroDivisionError) as error:
            raise FormatError(_DAMAGED) from error
        roles = roles_of(edf.names, channels.variable, is_clinical=True)
        yield Stream(edf.rates_hz, edf.duration_s, edf.blocks(), edf.warnings, roles)


class _Edf:
    def __init__(self, file: BinaryIO, size_bytes: int) -> None:
        head = file.read(_HEADER_BYTES)
        self._file, self._packing = file, PACKINGS[_BITS[head[:8]]]
        self._may_pause = head[193:197] == b"DF+D"
        declared, self._record_s, count = (
            int(head[236:244]),
            _number(head[244:252]),
            int(head[252:]),
        )
        check_signal_count(count)
        fields = {
            name: [file.read(width) for _ in range(count)] for name, width in _FIELD_WIDTHS.items()
        }
        labels = [label.decode("latin-1").strip() for label in fields["label"]]
        self._per_record = list(map(int, fields["per_record"]))
        self._kept = [index for index, label in enumerate(labels) if label not in _ANNOTATIONS]
        self._notes = [index for index in range(count) if index not in self._kept]
        if not self._kept:
            raise FormatError("the file holds no signal")
        self._record_bytes = self._packing.bytes_for(sum(self._per_record))
        if (
            min(*self._per_record, self._record_s) <= 0
            or self._record_bytes > _LARGEST_RECORD_BYTES
        ):
            raise FormatError(_DAMAGED)
        self._scales = [_scale(fields, index) for index in self._kept]
        self.names = [labels[index] for index in self._kept]
        self.rates_hz = [self._per_record[index] / self._record_s for index in self._kept]
        self._records = (size_bytes - file.tell()) // self._record_bytes
        self.duration_s = self._records * self._record_s
        self.warnings: list[str] = []
        if self._records < declared:
            self.warnings.append(f"truncated: {self._records * 100 // declared}% of it is there")
        elif self._records > declared >= 0:  # -1 says that the recorder did not know yet
            self.warnings.append("the header gives a wrong length; read to the end of the file")

    def blocks(self) -> Iterator[Block]:
        step = max(_BLOCK_BYTES // self._record_bytes, 1)
        onsets_s: list[float] = []
        for start in range(0, self._records, step):
            data = self._file.read(min(step, self._records - start) * self._record_bytes)
            if self._may_pause and self._notes:
                onsets_s += self._onsets_s(data)
            signals = deinterleave(self._packing.unpack(data), self._per_record)
            scaled = zip(self._kept, self._scales, strict=True)
            yield [signals[index] * gain + offset for index, (gain, offset) in scaled]
        for index, onset_s in enumerate(onsets_s):
            if abs(onset_s - onsets_s[0] - index * self._record_s) > _LEAST_PAUSE_S:
                at_s = index * self._record_s
                self.warnings.append(f"the recording pauses at {at_s:.1f} s; pauses are left out")
                break

    def _onsets_s(self, data: bytes) -> Iterator[float]:
        """Yield the time of each record, with which EDF+ begins its annotations."""
        offset = self._packing.bytes_for(sum(self._per_record[: self._notes[0]]))
        for start in range(offset, len(data), self._record_bytes):
            if onset := _ONSET.match(data, start):
                yield float(onset[0])


def _scale(fields: dict[str, list[bytes]], index: int) -> tuple[float, float]:
    """Return the gain and offset that keep the physical zero and sign, and put the range in ±1."""
    low, high, digital_low, digital_high = (
        _number(fields[name][index])
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    full_scale = max(abs(low), abs(high))
    gain = (high - low) / (digital_high - digital_low) / full_scale
    return gain, low / full_scale - gain * digital_low


def _number(field: bytes) -> float:
    value = float(field.replace(b",", b"."))
    if value and not 1e-20 < abs(value) < 1e20:
        raise ValueError(field)
    return value
