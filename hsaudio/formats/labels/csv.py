"""A row per mark with all its fields, for spreadsheets."""

from hsaudio.formats.labels.format import LabelFormat, Written
from hsaudio.formats.sheets import csv_text
from hsaudio.formats.text import visible
from hsaudio.model import Marks

_COLUMNS = ("start_s", "end_s", "label", "confidence", "source", "text", "annotator")


def _write(marks: Marks, duration_s: float) -> Written:
    text = csv_text(_COLUMNS, ([getattr(mark, name) for name in _COLUMNS] for mark in marks))
    is_changed = any(visible(mark.text) != mark.text for mark in marks)
    return text, ("control characters in the text are spelt out",) if is_changed else ()


FORMAT = LabelFormat(".csv", _write)
