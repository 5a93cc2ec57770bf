"""Signals in a workbook: a sheet is read as a table of text is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from hsaudio.formats import workbook
from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.roles import role_of
from hsaudio.formats.audio.signals.series import FEWEST_SAMPLES
from hsaudio.formats.audio.signals.table import TABLE_LIMIT, Columns, columns_in
from hsaudio.formats.audio.stream import Stream
from hsaudio.formats.files import check_file_size
from hsaudio.formats.numbers import number
from hsaudio.formats.sheets import top_rows

_ADVICE = "choose with --column SHEET or --column SHEET.COLUMN"


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file may be a workbook."""
    return workbook.recognises(head)


@contextmanager
def open_stream(path: Path, channels: Channels) -> Iterator[Stream]:
    """Open the signals of the sheet that the user chose, or of the one that holds sound."""
    check_file_size(path.stat().st_size, *TABLE_LIMIT)
    book = workbook.read_workbook(path.read_bytes(), TABLE_LIMIT)
    chosen = (channels.variable or "").casefold()
    titles = [title for title in book.sheets if f"{chosen}.".startswith(f"{title.casefold()}.")]
    if title := max(titles, key=len, default=""):
        book = replace(book, sheets={title: book.sheets[title]})

    def fitness(title: str, columns: Columns) -> int:
        names = [name.casefold() for name in columns.names.values()]
        if chosen in names:
            return 4
        if "sound" in map(role_of, (title, *names)):
            return 3
        return 1 if role_of(title) else 2

    columns, notes = book.read_one(columns_in, fitness, _has_many_numbers, _ADVICE)
    if title and chosen not in map(str.casefold, columns.names.values()):
        channels = replace(channels, variable=chosen[len(title.casefold()) + 1 :] or None)
    yield replace(columns, notes=(*notes, *columns.notes)).stream(channels)


def _has_many_numbers(text: str) -> bool:
    rows = (row for row in top_rows(text) if any(number(cell) is not None for cell in row.cells))
    return len(list(rows)) >= FEWEST_SAMPLES
