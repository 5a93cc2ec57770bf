"""Which other file each recording is heard against."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from hsaudio.formats.audio import Channels
from hsaudio.formats.pairing import pair_by_name, recording_names
from hsaudio.model import InputError, Recording, Site
from hsaudio.store.session import Session
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.workspace import Workspace

_SEPARATOR = re.compile(r"[-_. ]")


@dataclass(frozen=True, eq=False)
class Versus:
    """The file or folder that the user named, and each recording's partner there."""

    source: Path
    name: str
    partners: Mapping[Path, Path]

    @classmethod
    def of(cls, paths: Sequence[Path], source: Path, signal_suffixes: Collection[str] = ()) -> Self:
        """Pair a file with every recording, and a folder's files by name. Raises InputError."""
        found = find_recordings([source], signal_suffixes)
        if not found.paths:
            raise InputError(found.problems[0])
        if not source.is_dir():
            return cls(source, telling_name(source, paths), dict.fromkeys(paths, source))
        # One folder may lie within the other, as processed sound often does.
        own = [path for path in paths if not _is_below(path, source)] or list(paths)
        taken = {path.resolve() for path in own}
        others = [path for path in found.paths if path.resolve() not in taken]
        partners = {
            **_by_start_of_name(own, others),
            **(_by_site(own, others) if Session.at(source) else {}),
            **pair_by_name(recording_names(own, _top(own)), recording_names(others, source)),
        }
        if not partners:
            whose = paths[0].name if len(paths) == 1 else "any of the recordings"
            raise InputError(f"{source}: no other file here is named like {whose}")
        return cls(source, f"{source.resolve().name}/", partners)

    @property
    def is_folder(self) -> bool:
        return self.name.endswith("/")

    def lack(self, path: Path) -> str:
        """Return the sentence for a recording that has no partner."""
        relation = "has no partner in" if self.is_folder else "is not set against"
        return f"{path.name} {relation} {self}."

    def __str__(self) -> str:
        return self.name


def open_other(workspace: Workspace, path: Path) -> tuple[Workspace, Recording]:
    """Read the other file by the flags for channels or, where they do not fit it, without them."""
    try:
        return workspace, workspace.load(path)
    except InputError:
        if workspace.setup.channels == Channels():
            raise
    plain = Workspace(replace(workspace.setup, channels=Channels()))
    return plain, plain.load(path)


def telling_name(path: Path, beside: Sequence[Path]) -> str:
    """Return a file's name, with its folder's if another file has the same."""
    is_shared = any(other.name == path.name for other in beside)
    return f"{path.absolute().parent.name}/{path.name}" if is_shared else path.name


def _by_start_of_name(own: Sequence[Path], others: Sequence[Path]) -> dict[Path, Path]:
    """Pair `chest` with `chest_clean`, if no other name starts so and that is no recording's."""
    stems = Counter(path.stem for path in own)
    longer = defaultdict(list)
    for other in others:
        starts = (other.stem[: mark.start()] for mark in _SEPARATOR.finditer(other.stem))
        if other.stem not in stems and (known := [start for start in starts if start in stems]):
            longer[known[-1]].append(other)
    return {p: longer[p.stem][0] for p in own if stems[p.stem] == len(longer[p.stem]) == 1}


def _by_site(own: Sequence[Path], others: Sequence[Path]) -> dict[Path, Path]:
    """Pair each recording with the other session's last take at its chest site."""
    last = {_site(other): other for other in sorted(others, key=_take_number)}
    return {path: last[site] for path in own if (site := _site(path)) and site in last}


def _is_below(path: Path, folder: Path) -> bool:
    return path.absolute().is_relative_to(folder.absolute())


def _top(paths: Sequence[Path]) -> Path:
    """Return the deepest folder that holds all the paths."""
    shared = (top for top in paths[0].parents if all(p.is_relative_to(top) for p in paths))
    return next(shared, Path())


def _site(path: Path) -> Site | None:
    session = Session.at(path.parent)
    return session.sidecar(path).details.read(lambda _: None).site if session else None


def _take_number(path: Path) -> tuple[int, str]:
    """Sort `mitral`, `mitral-2`, ..., `mitral-10` in the order in which they were made."""
    return len(path.stem), path.stem
