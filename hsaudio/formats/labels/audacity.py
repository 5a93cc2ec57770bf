"""Audacity's label track: start, end and caption, separated by tabs."""

from hsaudio.formats.labels.format import LabelFormat, Written
from hsaudio.formats.labels.names import caption
from hsaudio.formats.text import visible
from hsaudio.model import Marks


def _write(marks: Marks, duration_s: float) -> Written:
    captions = [caption(mark) for mark in marks]
    lines = [visible(each).replace("\t", " ").replace("\n", " ") for each in captions]
    text = "".join(
        f"{mark.start_s:.6f}\t{mark.end_s:.6f}\t{line}\n"
        for mark, line in zip(marks, lines, strict=True)
    )
    note = "a label is one line: tabs and line breaks became spaces, other controls are spelt out"
    return text, (note,) if lines != captions else ()


FORMAT = LabelFormat(".txt", _write, drops=("confidence", "source", "annotator"))
