"""The table that says whose each recording is, and what class it has."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.formats.sheets import Sheet, read_sheet
from hsaudio.learn.examples import Examples
from hsaudio.model import Floats, InputError

_UNLABELLED = {"", "na", "n/a", "#n/a", "nan", "null", "-", "?"}
_POSITIVE = {"1", "true", "yes", "y", "present", "positive", "abnormal"}
_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]00?)?")


@dataclass(frozen=True)
class Labelled:
    """A recording, its subject and its class."""

    path: Path
    subject: str
    label: str


@dataclass(frozen=True)
class Labels:
    """The rows that have a value in the `target` column, each recording once."""

    target: str
    rows: tuple[Labelled, ...]
    warnings: tuple[str, ...]


def read_label_table(path: Path, target: str) -> Labels:
    """Return one column's labels, or raise InputError.

    Values that differ only in case, spacing or how a whole number is written are the same.
    """
    sheet = read_sheet(path, key_columns=("recording",))
    columns = [_column(path, sheet, name) for name in ("recording", "subject", target)]
    spellings: dict[str, str] = {}
    rows: dict[Path, tuple[int, Labelled]] = {}
    unlabelled = 0
    for line, cells in sheet.rows:
        name, subject, label = (cells[column] for column in columns)
        if label.casefold() in _UNLABELLED:
            unlabelled += 1
            continue
        if not name or subject.casefold() in _UNLABELLED:
            raise InputError(f"{path}: line {line} names no {'subject' if name else 'recording'}")
        label = spellings.setdefault(_tidied(label).casefold(), _tidied(label))
        row = Labelled(_recording_path(path, line, name), _tidied(subject).casefold(), label)
        first_line, first = rows.setdefault(row.path, (line, row))
        if first != row:
            raise InputError(f"{path}: lines {first_line} and {line} disagree about {name}")
    target = sheet.header[columns[-1]]
    if not rows:
        raise InputError(f"{path}: no row has a value for {target}")
    skipped = [f"left out {counted(unlabelled, 'row')} with no {target}"] if unlabelled else []
    return Labels(target, tuple(row for _, row in rows.values()), (*sheet.notes, *skipped))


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


def _column(path: Path, sheet: Sheet, name: str) -> int:
    exact = [at for at, heading in enumerate(sheet.header) if heading == name]
    alike = [at for at, heading in enumerate(sheet.header) if heading.casefold() == name.casefold()]
    if len(found := exact or alike) != 1:
        raise InputError(
            f"{path}: {len(found) or 'no'} columns are named {name!r}; "
            f"it has {', '.join(filter(None, sheet.header))}"
        )
    return found[0]


def _tidied(text: str) -> str:
    number = _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else " ".join(text.split())


def _recording_path(table: Path, line: int, name: str) -> Path:
    path = table.parent / name.replace("\\", "/")  # the table may come from Windows
    if path.is_dir():
        raise InputError(f"{table}: line {line}: {name} is a folder; give each recording a row")
    return path
