"""Subjects sorted into groups by a label, each with one value of every measure."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.formats.named_files import tidied
from hsaudio.learn.examples import Indices
from hsaudio.learn.labels import Labels, examples_of
from hsaudio.model import Floats, InputError, Table, UsageError

MOST_PAIRED_GROUPS = 8

_MOST_WORDS = 6
_MOST_NAMED = 12
_GRADES = (
    *("absent", "none", "normal", "trace", "trivial", "mild", "moderate", "severe"),
    *("i", "ii", "iii", "iv", "v", "vi"),
)
_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?")


@dataclass(frozen=True)
class Grouping:
    """The groups' names, whether they are grades, and each subject's group and recordings."""

    target: str
    names: tuple[str, ...]
    is_graded: bool
    subjects: tuple[tuple[int, tuple[Path, ...]], ...]
    warnings: tuple[str, ...]

    @property
    def places(self) -> Indices:
        """Each subject's index into `names`."""
        return np.array([place for place, _ in self.subjects], np.intp)


def grouping_of(labels: Labels, order: Sequence[str] = ()) -> Grouping:
    """Return the groups in `order`, which may leave some out, or else in their natural one."""
    held, paths = defaultdict(set), defaultdict(list)
    for row in labels.rows:
        held[row.subject].add(row.label)
        paths[row.subject].append(row.path)
    names, is_graded = _ordered(labels, order)
    whole = {subject: min(found) for subject, found in held.items() if len(found) == 1}
    subjects = tuple(
        (names.index(label), tuple(paths[subject]))
        for subject, label in whole.items()
        if label in names
    )
    mixed = len(held) - len(whole)
    left_out = f"left out {counted(mixed, 'subject')} whose recordings differ in {labels.target}"
    warnings = (left_out,) if mixed else ()
    if len({place for place, _ in subjects}) < 2:
        raise InputError("; ".join([f"needs two groups of subjects by {labels.target}", *warnings]))
    if len(names) > MOST_PAIRED_GROUPS and not is_graded:
        raise UsageError(f"{labels.target} has {len(names)} groups; choose some with --order")
    return Grouping(labels.target, tuple(names), is_graded, subjects, warnings)


def subject_values(
    grouping: Grouping, tables: Mapping[Path, Table], wanted: Sequence[str] = ()
) -> dict[str, Floats]:
    """Return each measure by subject: the mean of the recordings' medians, or NaN.

    Yes and no count as a share of the rows, and so does each word of a column with few.
    "unknown" is no value, or poor recordings would count as ones without the finding.
    """
    offered = dict.fromkeys(
        column.name
        for table in tables.values()
        for column in table.columns
        if wanted or _is_measure(table, column.name)
    )
    if unknown := [name for name in wanted if name not in offered]:
        raise UsageError(f"there is no column {unknown[0]!r}; there are {first_few([*offered])}")
    found = {}
    for name in wanted or offered:
        for measure, by_path in _measures(name, tables).items():
            owned = (
                [by_path[path] for path in paths if path in by_path]
                for _, paths in grouping.subjects
            )
            found[measure] = np.array([np.mean(each) if each else np.nan for each in owned])
    return found


def _is_measure(table: Table, name: str) -> bool:
    """Return whether a column says more than which beat a row is, and when."""
    is_time = bool(table.times_s) and name.endswith("_s") and not name.endswith("_per_s")
    return bool(table.rows) and name != "beat" and not is_time


def _measures(name: str, tables: Mapping[Path, Table]) -> dict[str, dict[Path, float]]:
    cells = {
        path: known
        for path, table in tables.items()
        if any(column.name == name for column in table.columns)
        and (known := [cell for cell in table.column(name) if cell not in (None, "unknown")])
    }
    every = [cell for each in cells.values() for cell in each]
    if not any(isinstance(cell, str) for cell in every):
        centre = np.mean if all(isinstance(cell, bool) for cell in every) else np.median
        return {name: {path: float(centre(np.array(each, float))) for path, each in cells.items()}}
    words = sorted({*every}, key=str)
    # Of two words, the first would only repeat the second's test.
    tested = words[len(words) == 2 :] if len(words) <= _MOST_WORDS else []
    return {
        f"{name}={word}": {path: each.count(word) / len(each) for path, each in cells.items()}
        for word in tested
        if word != ""
    }


def _ordered(labels: Labels, order: Sequence[str]) -> tuple[list[str], bool]:
    names = list(examples_of(labels.rows, ()).classes)
    if order:
        spellings = {name.casefold(): name for name in names}
        keys = dict.fromkeys(tidied(name).casefold() for name in order)
        if unknown := [key for key in keys if key not in spellings]:
            raise UsageError(f"{labels.target} is never {unknown[0]!r}; it is {first_few(names)}")
        return [spellings[key] for key in keys], True
    if all(_NUMBER.fullmatch(name) for name in names):
        return sorted(names, key=lambda name: float(name.replace(",", "."))), True
    # A murmur's grade is written as III/VI or 3/6.
    grades = {name: name.casefold().partition("/")[0].strip() for name in names}
    if all(grade.isdecimal() or grade in _GRADES for grade in grades.values()):
        return sorted(names, key=lambda name: _height(grades[name])), True
    return names, False


def _height(grade: str) -> int:
    return len(_GRADES) + int(grade) if grade.isdecimal() else _GRADES.index(grade)


def first_few(names: Sequence[str]) -> str:
    """Return the names as a list in words, cut short if there are many."""
    return ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
