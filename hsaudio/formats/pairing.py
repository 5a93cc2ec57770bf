"""Which file or row is about which recording, as their names tell."""

import os
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Self, TypeVar

_L = TypeVar("_L")
_R = TypeVar("_R")
_LONGEST_STEM_BYTES = 200
_CLASS_IN_FRONT = re.compile(r"^[a-z]+__(?=\d{12})")
_SUFFIX = re.compile(r"(?<=.)\.[A-Za-z][A-Za-z0-9]{1,3}$")


@dataclass(frozen=True)
class Name:
    """A recording's folders and, last, its stem.

    `within` is the part of that below the folder which the user named, and `alias` another stem
    that it goes by.
    """

    parts: tuple[str, ...]
    within: tuple[str, ...]
    alias: str = ""

    @cached_property
    def tails(self) -> list[str]:
        """The stem with all its folders, then with fewer, joined as `distinct_stems` does."""
        parts = reversed(_folded("/".join(self.parts)).split("/"))
        return list(accumulate(parts, lambda tail, folder: f"{folder}_{tail}"))[::-1]

    @classmethod
    def of_file(cls, path: Path, root: Path, stem: str | None = None, alias: str = "") -> Self:
        """Return the name of a file that was found at or below `root`."""
        parts = (*os.path.abspath(path).split(os.sep)[1:-1], stem or path.stem)  # noqa: PTH100, PTH206
        is_below = path.parts[: len(root.parts)] == root.parts  # as is_relative_to, but quicker
        depth = len(path.parts) - len(root.parts) if is_below else 1
        return cls(parts, parts[-max(depth, 1) :], alias)

    @classmethod
    def of_cell(cls, cell: str, alias: str = "") -> Self:
        """Return what a sheet means by a path from any system, with any suffix or none."""
        *folders, file = [part for part in re.split(r"[/\\]", cell) if part.strip(".")] or [cell]
        parts = (*folders, _SUFFIX.sub("", file))
        return cls(parts, parts, alias or file)  # "take.one" may be all stem


def file_of_cell(cell: str) -> Path:
    """Return the path that a sheet gives, which may come from Windows."""
    return Path(cell.replace("\\", "/"))


def pair_by_name(left: Mapping[_L, Name], right: Mapping[_R, Name]) -> dict[_L, _R]:
    """Pair things of one stem, one to one, in the order of `left`.

    Where several share a stem, their folders decide. What they leave open stays unpaired.
    """
    pairs: dict[_L, _R] = {}
    taken: set[_R] = set()
    for asked, offered in _CLUES:
        lefts, rights = _unique_keys(left, offered), _unique_keys(right, offered)
        for item in (item for item in left if item not in pairs):
            for key in asked(left[item]):
                if lefts.get(key) == item and key in rights and rights[key] not in taken:
                    pairs[item] = rights[key]
                    taken.add(rights[key])
                    break
        if len(pairs) == min(len(left), len(right)):
            break
    return {item: pairs[item] for item in left if item in pairs}


def beyond_doubt(
    pairs: Mapping[_L, _R], recordings: Mapping[_L, Name], files: Mapping[_R, Name]
) -> dict[_L, _R]:
    """Return the pairs whose file cannot as well be the output of another of the recordings.

    Alone in its batch, any recording gives its output a plain name. That says whose it is only if
    it lies beside the recording or in a folder that tells, or if each namesake has its own.
    """
    own_stems = {item: _folded(files[file].parts[-1]) for item, file in pairs.items()}
    lacking: dict[str, list[_L]] = {}
    for item, name in recordings.items():
        for stem in {*name.tails} - {own_stems.get(item)}:
            lacking.setdefault(stem, []).append(item)

    def is_sure(item: _L) -> bool:
        own, folders = recordings[item].parts[:-1], files[pairs[item]].parts[:-1]
        shared = {*map(_folded, own)} & {*map(_folded, folders)}
        rivals = (recordings[other].parts[:-1] for other in lacking.get(own_stems[item], ()))
        return own == folders or all(shared.difference(map(_folded, rival)) for rival in rivals)

    return {item: file for item, file in pairs.items() if is_sure(item)}


def distinct_stems(paths: Sequence[Path]) -> list[str]:
    """Return each path's stem, behind as many of its folders as tell it from its namesakes.

    So a name says which file it is of, and never depends on the order of the paths.
    """
    options = [_qualified_stems(path) for path in paths]
    uses = Counter(name for names in options for name in set(map(_folded, names)))
    own = Counter(_folded(names[0]) for names in options)

    def pick(path: Path, names: list[str]) -> str:
        if own[_folded(names[0])] == 1:
            return names[0]
        is_alone = (name for name in names if uses[_folded(name)] == 1)
        name = next(is_alone, "")
        return name if 0 < len(os.fsencode(name)) <= _LONGEST_STEM_BYTES else _last_resort(path)

    return list(map(pick, paths, options))


def recording_names(paths: Sequence[Path], root: Path) -> dict[Path, Name]:
    """Return the names of recordings, each known too by the stem that its outputs get."""
    stems = distinct_stems(paths)
    return {p: Name.of_file(p, root, alias=stem) for p, stem in zip(paths, stems, strict=True)}


def _qualified_stems(path: Path) -> list[str]:
    folders = os.path.abspath(path).split(os.sep)[1:-1]  # noqa: PTH100, PTH206
    tails = accumulate(
        reversed(folders), lambda tail, folder: f"{folder}_{tail}", initial=path.stem
    )
    return list(tails)


def _last_resort(path: Path) -> str:
    """Tell apart files in one folder whose names differ only in suffix or letter case."""
    whole = os.fsencode(os.path.abspath(path))  # noqa: PTH100
    return f"{path.stem}_{path.suffix[1:]}-{zlib.crc32(whole):08x}"


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _within(name: Name) -> list[str]:
    return ["/".join(name.within)]


def _given_stem(name: Name) -> list[str]:
    return [_folded(name.alias or name.parts[-1])]


def _stems(name: Name) -> list[str]:
    return [_folded(stem) for stem in (name.parts[-1], name.alias) if stem]


def _without_class(name: Name) -> list[str]:
    """Some copies of the PASCAL set put the class in front, as in normal__201102081321."""
    return [_folded(_CLASS_IN_FRONT.sub("", name.parts[-1]))]


def _as_uploaded(name: Name) -> list[str]:
    """Label Studio's server stores "my chest (1)" as "my_chest_1"."""
    return [re.sub(r"[^-\w.]", "", _folded(name.parts[-1]).strip().replace(" ", "_"))]


def _stem_by_folder(name: Name) -> list[str]:
    return [_folded(f"{folder}/{name.parts[-1]}") for folder in reversed(name.parts[:-1])]


_Keys = Callable[[Name], Iterable[str]]
# The keys that a name looks for and those that it answers to, the surest clue first.
_CLUES: tuple[tuple[_Keys, _Keys], ...] = (
    (lambda name: name.tails[:-1], lambda name: name.tails),
    (_within, _within),
    (_given_stem, _given_stem),
    (_stems, lambda name: [*name.tails, *_stems(name)]),
    (_stem_by_folder, _stem_by_folder),
    (_without_class, _without_class),
    (_as_uploaded, _as_uploaded),
)


def _unique_keys(names: Mapping[_L, Name], keys_of: _Keys) -> dict[str, _L]:
    owned = [(key, item) for item, name in names.items() for key in set(keys_of(name))]
    uses = Counter(key for key, _ in owned)
    return {key: item for key, item in owned if uses[key] == 1}
