"""The table that says whose each recording is, and what class it has."""

import os
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.formats.named_files import tidied
from hsaudio.formats.recording_sheet import (
    Headings,
    RecordingRow,
    RecordingSheet,
    Search,
    read_recording_sheet,
)
from hsaudio.learn.examples import Examples
from hsaudio.model import Floats, InputError, UsageError

_UNLABELLED = {"", "na", "n/a", "#n/a", "nan", "null", "-", "?"}
_POSITIVE = {"1", "true", "yes", "y", "present", "positive", "abnormal"}
_UNNAMED_TARGET = "class"


@dataclass(frozen=True)
class Labelled:
    """A recording, its subject and its class."""

    path: Path
    subject: str
    label: str


@dataclass(frozen=True)
class Labels:
    """The rows that have a value in the `target` column, each recording once.

    Without subjects, each recording stands for one. `left_out` holds the other recordings, each
    with the reason. `were_searched` says that they were found in folders, not named one by one.
    """

    target: str
    rows: tuple[Labelled, ...]
    warnings: tuple[str, ...]
    has_subjects: bool = True
    left_out: tuple[tuple[Labelled, str], ...] = ()
    were_searched: bool = False


def read_label_table(
    path: Path, target: str | None, search: Search = lambda _: (), headings: Headings | None = None
) -> Labels:
    """Return one column's labels, or raise InputError. Without `target`, the only one there is.

    Values that differ only in case, spacing or the coding of accents and numbers are the same.
    """
    sheet = read_recording_sheet(path, search, headings)
    column = _target_column(sheet, target)
    spellings: dict[str, str] = {}
    rows: dict[Path, tuple[int, Labelled]] = {}
    unlabelled: list[RecordingRow] = []
    for named in sheet.rows:
        label = tidied(named.cells[column])
        if label.casefold() in _UNLABELLED:
            unlabelled.append(named)
            continue
        row = _labelled(sheet, named, spellings.setdefault(label.casefold(), label))
        line, first = rows.setdefault(row.path, (named.line, row))
        if first != row:
            raise InputError(
                f"{path}: lines {line} and {named.line} disagree about {row.path.name}"
            )
    target = sheet.header[column] if sheet.has_header else target or _UNNAMED_TARGET
    if not rows:
        raise InputError(f"{path}: no row has a value for {target}")
    lines = len({row.line for row in unlabelled})
    skipped = [f"left out {counted(lines, 'row')} with no {target}"] if lines else []
    return Labels(
        target,
        tuple(row for _, row in rows.values()),
        (*sheet.notes, *skipped),
        sheet.has_subjects,
        tuple(
            (Labelled(row.path, row.subject, ""), f"no value for {target}")
            for row in unlabelled
            if row.path and row.path not in rows
        ),
        were_searched=not sheet.names_files,
    )


def read_class_folders(folder: Path, target: str | None, search: Search) -> Labels:
    """Return the recordings below a folder, each with its subfolder's name as its class."""
    paths = search(folder)
    depth = len(Path(os.path.commonpath(paths)).parts) if paths else 0
    rows = [
        Labelled(path, str(path), unicodedata.normalize("NFC", path.parts[depth]))
        for path in paths
        if path.parts[depth + 1 :]
    ]
    if not rows:
        raise InputError(f"{folder}: expected a sheet, or a subfolder of recordings for each class")
    reason = "in no class's folder"
    loose = [
        (Labelled(path, str(path), ""), reason) for path in paths if not path.parts[depth + 1 :]
    ]
    return Labels(
        target or _UNNAMED_TARGET,
        tuple(rows),
        (f"left out {counted(len(loose), 'recording')} {reason}",) if loose else (),
        has_subjects=False,
        left_out=tuple(loose),
        were_searched=True,
    )


def examples_of(rows: Sequence[Labelled], beats: Sequence[Floats]) -> Examples:
    """Return rows with their features as examples.

    Of two classes the positive one is that called 1, yes or the like, else the rarer.
    """
    counts = Counter(row.label for row in rows)
    classes = sorted(counts)
    if len(classes) == 2:
        classes.sort(key=lambda name: (name.casefold() in _POSITIVE, -counts[name]))
    return Examples(
        beats,
        np.array([classes.index(row.label) for row in rows], np.intp),
        np.unique([row.subject for row in rows], return_inverse=True)[1],
        tuple(classes),
    )


def _target_column(sheet: RecordingSheet, target: str | None) -> int:
    # Without a header the columns are numbered, and any other `target` only names the one there is.
    is_only_a_name = target and len(sheet.spare) == 1 and not target.isdecimal()
    if not sheet.has_header and sheet.spare and (target is None or is_only_a_name):
        return sheet.spare[0]
    if target is not None:
        return sheet.column(target)
    if len(sheet.spare) != 1:
        headings = ", ".join(sheet.header[at] for at in sheet.spare) or "none to spare"
        raise UsageError(f"name the label's column with --target; {sheet.path} has {headings}")
    return sheet.spare[0]


def _labelled(sheet: RecordingSheet, row: RecordingRow, label: str) -> Labelled:
    place = f"{sheet.path}: line {row.line}"
    if row.path is None:
        raise InputError(f"{place} names no recording")
    if sheet.has_subjects and row.subject in _UNLABELLED:
        raise InputError(f"{place} names no subject")
    if os.path.isdir(row.path):  # noqa: PTH112 - Path.is_dir raises on too long a name
        raise InputError(f"{place}: {row.path} is a folder; give each recording a row")
    return Labelled(row.path, row.subject or str(row.path), label)
