"""A sheet about recordings, as data sets publish one: the files and the subject of each row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.formats.named_files import (
    Recordings,
    files_by_id,
    files_by_name,
    folded_id,
    leading_ids,
)
from hsaudio.formats.numbers import is_missing, number
from hsaudio.formats.pairing import Name
from hsaudio.formats.sheets import Row, Sheet, read_sheet, without_totals
from hsaudio.model import InputError

# Headings are matched in lower case, without spaces and punctuation.
_RECORDING = re.compile(r"(recording|record|file|audio|wav|f)(name|path|file|id)?\d*|path")
_SUBJECT = re.compile(r"(subject|patient|participant|person)(id|no|number)?|pid")
_SAME_PERSON = "additionalid"  # CirCor met some children twice
_KEYS = ("recording", "file", "filename", "fname", "subject", "patient id", "patient_id")

Search = Callable[[Path], Sequence[Path]]


@dataclass(frozen=True)
class Headings:
    """The columns that the user named. What they left open is told from the sheet."""

    recordings: tuple[str, ...] = ()
    subject: str | None = None


@dataclass(frozen=True)
class RecordingRow:
    """A recording with its row. `subject` is empty if the sheet does not say."""

    path: Path | None
    subject: str
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class RecordingSheet:
    """A row for each recording named, found or not, and one without a path for a row with none.

    `spare` holds the columns that name neither recordings nor subjects. Unless it `names_files`,
    they were found by their subjects' ids.
    """

    path: Path
    header: tuple[str, ...]
    rows: tuple[RecordingRow, ...]
    spare: tuple[int, ...]
    has_header: bool
    has_subjects: bool
    notes: tuple[str, ...]
    names_files: bool

    def column(self, name: str) -> int:
        """Return the column of a heading, or raise InputError."""
        return _column(self.path, self.header, name)


def read_recording_sheet(
    path: Path, search: Search, headings: Headings | None = None
) -> RecordingSheet:
    """Return a sheet's rows by recording, or raise InputError.

    `search` lists the recordings below a folder. It is called only if a name is no plain path.
    """
    headings = headings or Headings()
    named = [name.casefold() for name in (*headings.recordings, headings.subject) if name]
    sheet, below = read_sheet(path, (*_KEYS, *named)), cache(lambda: search(path.parent))
    sheet = _without_totals(sheet, below)
    has_header = bool(named) or not _starts_with_data(sheet, below)
    if not has_header:
        first = Row(sheet.header_line, sheet.header)
        numbers = tuple(map(str, range(1, len(sheet.header) + 1)))
        sheet = replace(sheet, header=numbers, rows=(first, *sheet.rows))
    else:  # sheets that were joined repeat it
        sheet = replace(sheet, rows=tuple(row for row in sheet.rows if row.cells != sheet.header))
    files, subject = _roles(path, sheet, headings, below)
    notes = sheet.notes
    if files:
        rows = list(_by_name(path, sheet, files, subject, below))
    else:
        subject = subject or 0
        rows, notes = _by_id(path, sheet, subject, below())
    spare = tuple(
        at for at, name in enumerate(sheet.header) if name and at not in (*files, subject)
    )
    rows = _with_second_ids(sheet, rows)
    return RecordingSheet(
        path, sheet.header, tuple(rows), spare, has_header, subject is not None, notes, bool(files)
    )


def _without_totals(sheet: Sheet, below: Recordings) -> Sheet:
    rows, notes = without_totals(sheet.rows)
    words = {folded_id(next(filter(None, row.cells))) for row in sheet.rows[len(rows) :]}
    if not words or any(words.intersection(leading_ids(path)) for path in below()):
        return sheet  # Max is a name too
    return replace(sheet, rows=tuple(rows), notes=(*sheet.notes, *notes))


def _starts_with_data(sheet: Sheet, below: Recordings) -> bool:
    """A header neither recurs below itself nor names a recording."""
    first = _bare(sheet.header[0])
    is_heading = first in ("", "id", "name") or _SUBJECT.fullmatch(first)
    if (
        is_heading
        or len(sheet.header) < 2
        or any(map(_RECORDING.fullmatch, map(_bare, sheet.header[1:])))
    ):
        return False
    stem = folded_id(Name.of_cell(sheet.header[0]).parts[-1])
    if _RECORDING.fullmatch(first):  # but PhysioNet's f0001 and a lab's audio1 are names
        return not first.isalpha() and any(stem == folded_id(path.stem) for path in below())
    recurs = any(folded_id(row.cells[1]) == folded_id(sheet.header[1]) for row in sheet.rows)
    return recurs or any(stem in leading_ids(path) for path in below())


def _roles(
    path: Path, sheet: Sheet, headings: Headings, below: Recordings
) -> tuple[list[int], int | None]:
    """Return the columns of recordings, and that of subjects."""
    bare = [_bare(heading) for heading in sheet.header]
    subjects = [at for at, heading in enumerate(bare) if _SUBJECT.fullmatch(heading)]
    subject = min(subjects, key=lambda at: bare[at] != "subject", default=None)
    if headings.subject:
        subject = _column(path, sheet.header, headings.subject)
    if headings.recordings:
        return [_column(path, sheet.header, name) for name in headings.recordings], subject
    if "recording" in bare and "recording1" not in bare:
        return [_column(path, sheet.header, sheet.header[bare.index("recording")])], subject
    stems = {folded_id(file.stem) for file in below()}
    names = {
        at: {
            folded_id(Name.of_cell(row.cells[at]).parts[-1]) for row in sheet.rows if row.cells[at]
        }
        for at in range(len(bare))
        if at != subject
    }
    headed = [at for at in names if _RECORDING.fullmatch(bare[at])]
    found = {at: len(names[at] & stems) for at in headed or names}
    best = max(found, key=found.__getitem__, default=None)
    if best is None or not found[best]:
        return (headed[:1] if subject is None else []), subject
    # A class or an age can be a recording's name by chance, where those are numbers.
    if not headed and len(names[best]) < 0.9 * sum(bool(row.cells[best]) for row in sheet.rows):
        return [], subject
    is_worded = {at: any(number(name) is None for name in names[at]) for at in found}
    return [at for at in found if at == best or (found[at] and (headed or is_worded[at]))], subject


def _by_name(
    path: Path, sheet: Sheet, files: list[int], subject: int | None, below: Recordings
) -> Iterator[RecordingRow]:
    cells = {row.cells[at] for row in sheet.rows for at in files if not is_missing(row.cells[at])}
    located = files_by_name(path, cells, below)
    for line, row in sheet.rows:
        person = "" if subject is None else folded_id(row[subject])
        named: list[Path | None] = [located[row[at]] for at in files if row[at] in located]
        yield from (RecordingRow(each, person, line, row) for each in named or [None])


def _by_id(
    path: Path, sheet: Sheet, subject: int, recordings: Sequence[Path]
) -> tuple[list[RecordingRow], tuple[str, ...]]:
    """Give each row the recordings whose names start with its id, or whose folder is named so."""
    owned = files_by_id(
        path.parent, [folded_id(row.cells[subject]) for row in sheet.rows], recordings
    )
    if not any(owned.values()):
        raise InputError(
            f"{path}: no recording in its folder is named in it, or starts with a value of its "
            f"column {sheet.header[subject]!r}; --recording-column and --subject-column name others"
        )
    rows = [
        RecordingRow(recording, folded_id(cells[subject]), line, cells)
        for line, cells in sheet.rows
        for recording in (owned[folded_id(cells[subject])] if cells[subject] else (None,))
    ]
    lacking = [person for person, found in owned.items() if not found]
    note = f"found no recording of {counted(len(lacking), 'subject')}, such as "
    return rows, (*sheet.notes, *(note + person for person in lacking[:1]))


def _with_second_ids(sheet: Sheet, rows: list[RecordingRow]) -> list[RecordingRow]:
    """Make one subject of two ids that a row gives to the same person."""
    headings = [_bare(heading) for heading in sheet.header]
    if _SAME_PERSON not in headings:
        return rows
    at = headings.index(_SAME_PERSON)
    pairs = (
        sorted((row.subject, folded_id(row.cells[at])))
        for row in rows
        if not is_missing(row.cells[at])
    )
    first_id = {second: first for first, second in pairs if first}
    return [replace(row, subject=first_id.get(row.subject, row.subject)) for row in rows]


def _bare(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).casefold()


def _column(path: Path, header: Sequence[str], name: str) -> int:
    exact = [at for at, heading in enumerate(header) if heading == name]
    alike = [at for at, heading in enumerate(header) if folded_id(heading) == folded_id(name)]
    if len(found := exact or alike) != 1:
        raise InputError(
            f"{path}: {len(found) or 'no'} columns are named {name!r}; "
            f"it has {', '.join(filter(None, header))}"
        )
    return found[0]
