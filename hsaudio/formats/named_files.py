"""The files that a sheet means by a name or by a subject's id."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from hsaudio.formats.pairing import Name, file_of_cell, pair_by_name
from hsaudio.model import InputError

_WHOLE_NUMBER = re.compile(r"(-?)0*([0-9]+)(?:[.,]00?)?")
_END_OF_ID = re.compile(r"[\W_]|(?<=\d)(?=\D)|$")

Recordings = Callable[[], Sequence[Path]]


def files_by_name(sheet: Path, cells: set[str], below: Recordings) -> dict[str, Path]:
    """Return each name's file: where it points, else the one recording that is called so."""
    paths = {cell: sheet.parent / file_of_cell(cell) for cell in cells}
    lost = {cell: Name.of_cell(cell) for cell, path in paths.items() if not _is_file(path)}
    if not lost:
        return paths
    named = set(paths.values())
    free = {path: Name.of_file(path, sheet.parent) for path in below() if path not in named}
    for cell, found in pair_by_name(lost, free).items():
        # A name that points into a folder which exists means nothing outside that folder.
        folder = paths[cell].parent
        if found.is_relative_to(folder) or not os.path.isdir(folder):  # noqa: PTH112
            paths[cell] = found
            del lost[cell], free[found]
    alike = Counter(name.parts[-1].casefold() for name in free.values())
    for cell, name in sorted(lost.items()):
        if len(name.parts) == 1 and (count := alike[name.parts[-1].casefold()]) > 1:
            raise InputError(f"{sheet}: {count} recordings are called {cell}; give its path")
    return paths


def files_by_id(folder: Path, ids: Iterable[str], found: Iterable[Path]) -> dict[str, list[Path]]:
    """Return for each id the recordings whose names start with it, or whose folder is named so."""
    owned: dict[str, list[Path]] = {each: [] for each in ids if each}
    for recording in found:
        folders = map(folded_id, reversed(recording.relative_to(folder).parts[:-1]))
        if owner := next(
            (each for each in (*leading_ids(recording), *folders) if each in owned), None
        ):
            owned[owner].append(recording)
    return owned


def leading_ids(recording: Path) -> list[str]:
    """Return each start of a name that could be an id, the longest first."""
    return [
        folded_id(recording.stem[: end.start()]) for end in _END_OF_ID.finditer(recording.stem)
    ][::-1]


def folded_id(text: str) -> str:
    """Return what is equal for all spellings of one id."""
    return tidied(text).casefold()


def tidied(text: str) -> str:
    """Return a value without what editors vary: spacing, and how accents and numbers are coded."""
    whole = _WHOLE_NUMBER.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-"))
    return whole[1] + whole[2] if whole else " ".join(unicodedata.normalize("NFC", text).split())


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on too long a name
