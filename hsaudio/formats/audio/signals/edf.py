"""The European Data Format, with EDF+ and the 24-bit BDF, decoded by edfio.

edfio is handed the header and a few records at a time. Given a whole file, it would load all of a
BDF into eight times its size, before any limit could be checked.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.roles import roles_of
from hsaudio.formats.audio.stream import Block, Stream, check_signal_count
from hsaudio.formats.files import FormatError

if TYPE_CHECKING:
    from edfio import BdfSignal, EdfSignal

_SAMPLE_BYTES = {b"0       ": 2, b"\xffBIOSEMI": 3}
_DATE = re.compile(rb"[\d ]\d[.:/-][\d ]\d[.:/-]")
_HEADER_BYTES = 256  # for the file, and as many again for each signal
# Each field lists all signals before the next begins, so these are bytes for each signal.
_DIGITAL_RANGES_AT, _SAMPLE_COUNTS_AT = 120, 216
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[-+]\d{1,12}(\.\d+)?")
_BLOCK_BYTES = 2**22
_LARGEST_RECORD_BYTES = 100_000_000
_LEAST_PAUSE_S = 0.001


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is EDF, whose signature alone could also begin a column of numbers."""
    return head[:8] in _SAMPLE_BYTES and (
        path.suffix.lower() in suffixes.EDF or bool(_DATE.match(head, 168))
    )


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a file for decoding, or raise FormatError. The physical range becomes full scale."""
    with path.open("rb") as file:
        try:
            edf = _Edf(file, path.stat().st_size)
        except (ValueError, ArithmeticError, LookupError) as error:
            raise FormatError("a damaged EDF header") from error
        roles = roles_of(edf.names, channels.variable, is_clinical=True)
        yield Stream(edf.rates_hz, edf.duration_s, edf.blocks(), edf.warnings, roles)


class _Edf:
    def __init__(self, file: BinaryIO, size_bytes: int) -> None:
        head = file.read(_HEADER_BYTES)
        check_signal_count(count := max(int(head[252:]), 0))
        fields = file.read(_HEADER_BYTES * count)
        self._file, self._header = file, _mended(head, fields)
        self._record_s = float(self._header[244:252])
        sizes = [
            _SAMPLE_BYTES[head[:8]] * int(fields[_SAMPLE_COUNTS_AT * count + 8 * index :][:8])
            for index in range(count)
        ]
        self._record_bytes = sum(sizes)
        if not (min(sizes) > 0 < self._record_s and self._record_bytes <= _LARGEST_RECORD_BYTES):
            raise ValueError(sizes)
        label = re.search(rb"[EB]DF Annotations", fields[: 16 * count])
        may_pause = head[193:197] == b"DF+D"
        self._onset_at = sum(sizes[: label.start() // 16]) if label and may_pause else None
        if not (signals := self._signals(b"")):
            raise FormatError("the file holds no signal")
        self.names = [signal.label.strip() for signal in signals]
        self.rates_hz = [signal.sampling_frequency for signal in signals]
        self._full_scales = list(map(_full_scale, signals))
        self._records = (size_bytes - file.tell()) // self._record_bytes
        self.duration_s = self._records * self._record_s
        self.warnings: list[str] = []
        if self._records < (declared := int(head[236:244])):
            self.warnings.append(f"truncated: {self._records * 100 // declared}% of it is there")
        elif self._records > declared >= 0:  # -1 says that the recorder did not know yet
            self.warnings.append("the header gives a wrong length; read to the end of the file")

    def blocks(self) -> Iterator[Block]:
        step = max(_BLOCK_BYTES // self._record_bytes, 1)
        onsets_s: list[float] = []
        for start in range(0, self._records, step):
            data = self._file.read(min(step, self._records - start) * self._record_bytes)
            if self._onset_at is not None:  # EDF+ begins each record's annotations with its time
                starts = range(self._onset_at, len(data), self._record_bytes)
                onsets_s += (float(found[0]) for at in starts if (found := _ONSET.match(data, at)))
            scaled = zip(self._signals(data), self._full_scales, strict=True)
            yield [signal.data / full_scale for signal, full_scale in scaled]
        for index, onset_s in enumerate(onsets_s):
            if abs(onset_s - onsets_s[0] - index * self._record_s) > _LEAST_PAUSE_S:
                at_s = index * self._record_s
                self.warnings.append(f"the recording pauses at {at_s:.1f} s; pauses are left out")
                break

    def _signals(self, records: bytes) -> "list[EdfSignal | BdfSignal]":
        import edfio

        read = edfio.read_bdf if self._header[0] == 0xFF else edfio.read_edf
        with warnings.catch_warnings(action="ignore"):  # that these are not all of the records
            signals = read(self._header + records, header_encoding="latin-1").signals
        return [signal for signal in signals if signal.label not in _ANNOTATIONS]


def _mended(head: bytes, fields: bytes) -> bytes:
    """Return a header without the slips that recorders make, and edfio does not forgive."""
    size, count = b"%-8d" % (len(head) + len(fields)), len(fields) // _HEADER_BYTES
    header = bytearray(re.sub(rb"(?<=\d),", b".", head[:184] + size + head[192:] + fields))
    for at in range(len(head) + _DIGITAL_RANGES_AT * count, len(header), 8)[: 2 * count]:
        header[at : at + 8] = b"%-8d" % float(header[at : at + 8])  # "-2048.0"
    return bytes(header)


def _full_scale(signal: "EdfSignal | BdfSignal") -> float:
    low, high = signal.physical_range
    if signal.digital_min == signal.digital_max or not 1e-20 < abs(high - low) < 1e20:
        raise ValueError(signal.label)
    return max(abs(low), abs(high))
