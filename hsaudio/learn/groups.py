"""Subjects sorted into groups by a label."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.formats.named_files import tidied
from hsaudio.learn.examples import Indices
from hsaudio.learn.labels import Labelled, Labels, examples_of
from hsaudio.model import InputError, UsageError

MOST_PAIRED_GROUPS = 8

_MOST_NAMED = 12
_GRADES = (
    *("absent", "none", "normal", "trace", "trivial", "mild", "moderate", "severe"),
    *("i", "ii", "iii", "iv", "v", "vi"),
)
_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?")


@dataclass(frozen=True)
class Grouping:
    """The groups' names, whether they are grades, and every recording, used or not.

    `left_out` gives the reason for each that is not.
    """

    target: str
    names: tuple[str, ...]
    is_graded: bool
    rows: tuple[Labelled, ...]
    left_out: Mapping[Path, str]
    warnings: tuple[str, ...]

    @cached_property
    def subjects(self) -> list[tuple[int, list[Path]]]:
        """Each subject's index into `names`, and the recordings that are used."""
        places = {name: place for place, name in enumerate(self.names)}
        found: dict[str, tuple[int, list[Path]]] = {}
        for row in self.rows:
            if row.path not in self.left_out:
                found.setdefault(row.subject, (places[row.label], []))[1].append(row.path)
        return [*found.values()]

    @property
    def places(self) -> Indices:
        """Each subject's index into `names`."""
        return np.array([place for place, _ in self.subjects], np.intp)

    @property
    def paths(self) -> list[Path]:
        """The recordings that are used."""
        return [path for _, paths in self.subjects for path in paths]

    def without(self, reasons: Mapping[Path, str]) -> Self:
        """Return the groups with more recordings left out."""
        return replace(self, left_out={**self.left_out, **reasons})


def grouping_of(labels: Labels, order: Sequence[str] = ()) -> Grouping:
    """Return the groups in `order`, which may leave some out, or else in their natural one."""
    held = defaultdict(set)
    for row in labels.rows:
        held[row.subject].add(row.label)
    names, is_graded = _ordered(labels, order)
    left_out = {row.path: reason for row, reason in labels.left_out}
    for row in labels.rows:
        if len(held[row.subject]) > 1:
            left_out[row.path] = f"the subject's recordings differ in {labels.target}"
        elif row.label not in names:
            left_out[row.path] = "the group is not in the order given"
    mixed = sum(len(found) > 1 for found in held.values())
    warning = f"left out {counted(mixed, 'subject')} whose recordings differ in {labels.target}"
    warnings = (warning,) if mixed else ()
    rows = (*labels.rows, *(row for row, _ in labels.left_out))
    grouping = Grouping(labels.target, tuple(names), is_graded, rows, left_out, warnings)
    if len(set(grouping.places)) < 2:
        raise InputError("; ".join([f"needs two groups of subjects by {labels.target}", *warnings]))
    if len(names) > MOST_PAIRED_GROUPS and not is_graded:
        raise UsageError(f"{labels.target} has {len(names)} groups; choose some with --order")
    return grouping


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
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
