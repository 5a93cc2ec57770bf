"""The label formats by name, and the way from a file to the one that reads it."""

import os
import re
from dataclasses import replace
from pathlib import Path

from hsaudio.formats import workbook
from hsaudio.formats.files import FormatError, naming, reading
from hsaudio.formats.labels import audacity, csv, json, label_studio, mat, subtitles, textgrid, tsv
from hsaudio.formats.labels.entries import MOST_ENTRIES, Handover, LabelFile, Parsed
from hsaudio.formats.labels.format import Written
from hsaudio.formats.labels.meaning import interpret
from hsaudio.formats.labels.names import is_known
from hsaudio.formats.labels.tables import reader as table
from hsaudio.formats.sheets import top_rows
from hsaudio.formats.text import TEXT_LIMIT, decode
from hsaudio.model import Marks

_FORMATS = {
    "tsv": tsv.FORMAT,
    "csv": csv.FORMAT,
    "json": json.FORMAT,
    "audacity": audacity.FORMAT,
    "textgrid": textgrid.FORMAT,
}
LABEL_FORMATS = tuple(_FORMATS)

_READERS = (textgrid, json, label_studio, subtitles)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html)", re.IGNORECASE)

# What follows a recording's stem in the name of its labels, the most trusted first.
_ENDINGS = (".tsv", ".TextGrid", *mat.ENDINGS, ".csv", ".json", ".txt", *subtitles.ENDINGS, ".xlsx")
_SPELLINGS = dict.fromkeys(s for each in _ENDINGS for s in (each, each.lower(), each.upper()))


def read_labels(
    path: Path,
    *,
    time_unit: str | None = None,
    rate_hz: int | None = None,
    duration_s: float | None = None,
) -> LabelFile:
    """Return the marks in a label file, whose content decides its format, or raise InputError.

    `time_unit`, one of TIME_UNITS, settles a table that leaves its unit open. The recording's
    `rate_hz` converts times in samples, and its `duration_s` exposes times that cannot be seconds.
    """
    parsed = parse_labels(path, duration_s)
    with naming(path):
        return interpret(parsed, time_unit, rate_hz, duration_s)


def parse_labels(path: Path, duration_s: float | None = None) -> Parsed:
    """Return a file's entries as it gives them, or raise InputError."""
    with reading(path, *TEXT_LIMIT):
        data = path.read_bytes()
        if mat.recognises(data):
            return mat.parse(data, duration_s)
        if workbook.recognises(data):
            return _parse_workbook(data)
        text = decode(data)
        if _MARKUP.match(text.content):
            raise FormatError("this is XML or HTML; export the labels as text, CSV or a TextGrid")
        reader = next((each for each in _READERS if each.recognises(text.content)), table)
        parsed: Parsed = reader.parse(text.content)
    return replace(parsed, notes=(*text.notes, *parsed.notes))


def _parse_workbook(data: bytes) -> Parsed:
    parsed, notes = workbook.read_workbook(data, TEXT_LIMIT, MOST_ENTRIES).read_one(
        lambda text: table.parse(text, workbook.delimiter_of(text)),
        lambda _, parsed: any(is_known(entry.name) for entry in parsed.entries),
        lambda text: any(map(table.is_timed_label, top_rows(text))),
        workbook.HIDE_THE_OTHERS,
    )
    return replace(parsed, notes=(*notes, *parsed.notes))


def format_labels(
    marks: Marks, format: str, duration_s: float, handover: Handover | None = None, sha256: str = ""
) -> Written:
    """Return marks as the text of one of LABEL_FORMATS, and notes on what it cannot hold."""
    if format == "json":
        return json.write(marks, duration_s, handover, sha256)
    text, notes = _FORMATS[format].write(marks, duration_s)
    if handover and handover.notes:
        notes = (*notes, "this format cannot hold the notes on the recording; json can")
    if handover and handover.tags:
        notes = (*notes, "this format cannot hold the tags; json can")
    return text, (*notes, *_FORMATS[format].losses(marks))


def label_suffix(format: str) -> str:
    """Return the suffix, with its dot, of files in one of LABEL_FORMATS."""
    return _FORMATS[format].suffix


def label_stem(path: Path) -> str:
    """Return the stem of the recording that a label file is named after."""
    ending = _ending(path)
    return path.name[: -len(ending)] if ending else path.stem


def label_files_in(folder: Path) -> dict[str, Path]:
    """Return a folder's label files by their recordings' stems, without opening one."""
    paths = [path for path in folder.iterdir() if _ending(path) and not path.name.startswith(".")]
    paths.sort(key=lambda path: _ENDINGS.index(_ending(path)), reverse=True)
    return dict(sorted({label_stem(path): path for path in paths}.items()))


def labels_beside(audio_path: Path) -> Path | None:
    """Return the label file that shares a recording's folder and stem, if there is one."""
    own = audio_path.suffix
    start = str(audio_path).removesuffix(own)  # as text, since a list asks this of every row
    for ending in _SPELLINGS:
        is_itself = ending.lower() == own.lower()  # a signal in a table
        # Path.is_file would raise on too long a name.
        if not is_itself and os.path.isfile(start + ending):  # noqa: PTH113
            return Path(start + ending)
    return None


def _ending(path: Path) -> str:
    return next((ending for ending in _ENDINGS if path.name.lower().endswith(ending.lower())), "")
