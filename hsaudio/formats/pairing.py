"""Which file or row is about which recording, as their names tell."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, count
from pathlib import Path
from typing import Self, TypeVar

_L = TypeVar("_L")
_R = TypeVar("_R")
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


def distinct_stems(paths: Sequence[Path]) -> list[str]:
    """Return each path's stem, with its folder's name or a number where two share one."""
    uses = Counter(path.stem.casefold() for path in paths)
    taken = set(uses)
    stems = []
    for path in paths:
        stem = path.stem
        if uses[stem.casefold()] > 1:
            qualified = f"{path.absolute().parent.name}_{stem}"
            names = chain([qualified], (f"{qualified}-{number}" for number in count(2)))
            stem = next(name for name in names if name.casefold() not in taken)
            taken.add(stem.casefold())
        stems.append(stem)
    return stems


def recording_names(paths: Sequence[Path], root: Path) -> dict[Path, Name]:
    """Return the names of recordings, each known too by the stem that its outputs get."""
    stems = distinct_stems(paths)
    return {p: Name.of_file(p, root, alias=stem) for p, stem in zip(paths, stems, strict=True)}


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
