"""Signals in CSV and other text: a column for each, or one long row."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hsaudio.formats.audio import suffixes
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.layout import (
    SAMPLE_LINES,
    WHOLE_LINE,
    Layout,
    cells_of,
    layout_of,
    value_of,
)
from hsaudio.formats.audio.signals.series import FEWEST_SAMPLES, Series, stream_of
from hsaudio.formats.audio.signals.stated_rate import RATE_NAME, stated_rate_hz
from hsaudio.formats.audio.signals.thousands import ungrouped
from hsaudio.formats.audio.stream import Stream, check_signal_count
from hsaudio.formats.files import FormatError, check_file_size, counted
from hsaudio.formats.text import decode
from hsaudio.model import Floats

TABLE_LIMIT = (100_000_000, "100 MB")

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WEB_PAGE = re.compile(r"\s*<(!doctype html|html)", re.IGNORECASE)
_LONG_ROW = re.compile(r"^[-+\d.,;eE \t]{2000,}$", re.MULTILINE)
_LONGEST_LINE = 30_000
_CHUNK_CHARACTERS = 2**17
_MOST_BAD_LINES = 20


@dataclass(frozen=True)
class Columns:
    """A table's numbers and their names, by their place from 0, and the rate that it states."""

    names: dict[int, str]
    values: dict[int, Floats]
    rate_hz: float | None
    notes: tuple[str, ...]

    def stream(self, channels: Channels) -> Stream:
        """Return the signals among them, or raise FormatError."""
        names, channels = _with_numbered_choice(self.names, channels)
        found = [Series(names[at], values, self.rate_hz) for at, values in self.values.items()]
        return stream_of(found, channels, "--column", list(self.notes))


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is text. NIST SPHERE only begins as such."""
    if head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return True
    try:
        text = decode(head).content
    except FormatError:
        return False
    has_lines = path.suffix.lower() in suffixes.TABLE or "\n" in text
    return has_lines and not _CONTROL.search(text) and not text.startswith("NIST_1A")


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open a table's signals, or raise FormatError."""
    check_file_size(path.stat().st_size, *TABLE_LIMIT)
    yield columns_in(decode(path.read_bytes()).content).stream(channels)


def columns_in(text: str) -> Columns:
    """Return the columns of numbers in a text, or raise FormatError."""
    if _WEB_PAGE.match(text):
        raise FormatError("this is a web page, not the recording; download the file itself")
    text = _row_as_column(text)
    *lines, _ = f"{text[: SAMPLE_LINES * _LONGEST_LINE // 10]}\n".split("\n", SAMPLE_LINES)
    layout = layout_of([line[:_LONGEST_LINE] for line in lines], text)
    check_signal_count(len(layout.names))
    heading, notes = "".join(f"{line}\n" for line in lines[: layout.start]), list(layout.notes)
    if layout.delimiter == WHOLE_LINE:
        text = heading + _with_empty_cells(text[len(heading) :])
    table = _numbers(text, len(heading), layout, notes)
    if len(table) < FEWEST_SAMPLES:
        raise FormatError(
            f"not an audio file, and too short for a signal, with {counted(len(table), 'row')}"
        )
    columns = ungrouped(dict(zip(layout.names, table.T, strict=True)), layout.first_cells)
    rate_hz = stated_rate_hz(heading[:_LONGEST_LINE])
    for column, name in layout.names.items():
        first, rest = columns[column][0], columns[column][1:]
        if rate_hz or not RATE_NAME.search(name) or not first > 0:
            continue
        if len(columns) == 1 and RATE_NAME.fullmatch(re.sub(r"(?i)[\W_]*hz\W*$", "", name)):
            rate_hz, columns[column] = float(first), rest  # the rate stands below its name
        elif np.all(np.isnan(rest) | (rest == first)):
            rate_hz = float(first)
    return Columns(layout.names, columns, rate_hz, tuple(notes))


def _with_numbered_choice(
    names: dict[int, str], channels: Channels
) -> tuple[dict[int, str], Channels]:
    """Let a column be chosen by its number in the file, from 1, as well as by its name."""
    for column, name in names.items():
        if channels.variable == str(column + 1) and channels.variable not in names.values():
            chosen = f"{name} (column {column + 1})".strip()
            return names | {column: chosen}, replace(channels, variable=chosen)
    return names, channels


def _row_as_column(text: str) -> str:
    """Turn a signal that was saved as one long row on its end."""
    if text.count("\n") > FEWEST_SAMPLES or not (rows := _LONG_ROW.findall(text)):
        return text
    if len(rows) > 1:
        raise FormatError("its signals lie in rows; save each as a column")
    delimiter = next((sign for sign in ";\t," if sign in rows[0]), " ")
    if delimiter == "," and re.search(r",\d+ +[-+]?\d", rows[0]):  # the commas are decimal
        delimiter = " "
    return text.replace(rows[0], rows[0].replace(delimiter, "\n"))


def _with_empty_cells(column: str) -> str:
    """Keep the place of an empty cell, saved as an empty line. Many such lines are only spacing."""
    column = column.rstrip("\n")
    if not 0 < column.count("\n\n") <= _MOST_BAD_LINES:
        return column
    return re.sub(r"\n(?=\n)", '\n""', column)


def _numbers(text: str, offset: int, layout: Layout, notes: list[str]) -> Floats:
    """Return the rows from an offset on. A line that is not numbers keeps its place, as NaN."""
    chunks: list[Floats] = []
    bad_lines: list[int] = []
    line = layout.start + 1
    while offset < len(text):
        end = text.find("\n", offset + _CHUNK_CHARACTERS) + 1 or len(text)
        chunk = text[offset:end]
        try:
            chunks.append(_plain_rows(chunk, layout))
        except ValueError:
            chunks.append(_any_rows(chunk, layout, line, bad_lines))
        offset, line = end, line + chunk.count("\n")
    table = np.concatenate(chunks)
    footer = int(np.isnan(table[::-1]).all(axis=1).argmin())
    if bad_lines:
        more = f", nor are {len(bad_lines) - 1} more" if bad_lines[1:] else ""
        notes.append(f"line {bad_lines[0]:,} is not a row of numbers{more}")
    return table[: len(table) - footer]


def _plain_rows(chunk: str, layout: Layout) -> Floats:
    """Read regular rows at the speed of C, or raise ValueError."""
    if not chunk.strip():
        return np.empty((0, len(layout.names)))
    if layout.delimiter != ",":
        chunk = chunk.replace(",", ".")
    delimiter = None if layout.delimiter == " " else layout.delimiter.replace(WHOLE_LINE, ";")
    return np.loadtxt(
        chunk.split("\n"),
        delimiter=delimiter,
        usecols=list(layout.names),
        comments=None,
        quotechar=None if chunk.count('"') % 2 else '"',
        ndmin=2,
    )


def _any_rows(chunk: str, layout: Layout, first_line: int, bad_lines: list[int]) -> Floats:
    rows: list[list[float | None]] = []
    for line, content in enumerate(chunk.split("\n"), first_line):
        cells = cells_of(content[:_LONGEST_LINE], layout.delimiter)
        is_empty_cell = content == '""'  # which pandas writes for NaN in a single column
        if not (any(cells) or is_empty_cell) or content.startswith("# "):
            continue
        row = [value_of(cells[column] if column < len(cells) else "") for column in layout.names]
        if None in row:
            bad_lines.append(line)
            if len(bad_lines) > _MOST_BAD_LINES:
                raise FormatError(f"line {bad_lines[0]:,} and many more are not rows of numbers")
        rows.append([None] * len(row) if None in row else row)
    return np.array(rows, float).reshape(-1, len(layout.names))
