"""Which column of a label table holds what, from its header or else from its content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from hsaudio.formats.files import FormatError

_TIME_ROLES = ("start", "end", "duration", "time")
# Where a header has two names for one role, the one that stands first here wins.
_NAMES = {
    "start": ("start", "onset", "begin", "beginning", "from", "tmin", "xmin", "t0"),
    "end": ("end", "offset", "stop", "finish", "to", "tmax", "xmax"),
    "duration": ("duration", "length", "dur"),
    "time": ("", "location", "position", "t", "timestamp"),
    "name": (
        *("label", "state", "sound", "annotation", "event", "class", "type", "mark"),
        *("description", "tag", "name"),
    ),
    "text": ("text", "note", "notes", "comment", "comments"),
    "confidence": ("confidence", "probability"),
    "source": ("source",),
    "annotator": ("annotator",),
    "recording": ("recording", "file", "filename", "fname", "record", "filepath", "path", "audio"),
}
_ELAN_SECONDS = re.compile(r"hh[\W_]mm[\W_]ss[\W_]ms|ss[\W_]msec", re.IGNORECASE)
# Sonic Visualiser's frames are samples. Anyone else's are an analysis' or a video's.
_SONIC_VISUALISER = {"VALUE", "DURATION", "LEVEL", "LABEL", "EXTENT START", "EXTENT END"}
_ITS_FRAMES = {"FRAME": "sample", "STARTFRAME": "start sample", "ENDFRAME": "end sample"}
_OTHER_UNIT = "other"
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("sample", "samples"), "samples"),
    **dict.fromkeys(("min", "mins", "minutes", "us", "μs", "ns", "frame", "frames"), _OTHER_UNIT),
}


@dataclass(frozen=True)
class Columns:
    """Each role's column, the units of time that the header gives, and the headings to spare."""

    index: dict[str, int]
    units: frozenset[str] = frozenset()
    spare: dict[int, str] = field(default_factory=dict)

    @property
    def time_unit(self) -> str | None:
        """The header's unit of time, if it gives one. Raises FormatError if that will not do."""
        if _OTHER_UNIT in self.units:
            raise FormatError("its unit of time is not seconds, milliseconds or samples")
        if len(self.units) > 1:
            raise FormatError("its columns of time are in different units")
        return next(iter(self.units), None)

    @property
    def notes(self) -> tuple[str, ...]:
        names = ", ".join(repr(name[:30]) for name in list(self.spare.values())[:10])
        return (f"left out what stands under {names}",) if names else ()


def from_header(cells: Sequence[str]) -> Columns | None:
    """Return the columns that a row names, or None if it is no header of labels."""
    if all(cell in _ITS_FRAMES or cell.upper() in _SONIC_VISUALISER for cell in cells):
        cells = [_ITS_FRAMES.get(cell, cell) for cell in cells]
    names, units = zip(*map(_split_unit, cells), strict=True)
    index = {
        role: names.index(found[0])
        for role, aliases in _NAMES.items()
        if (found := [alias for alias in aliases if alias in names])
    }
    if "start" in index:
        index.pop("time", None)
    elif "time" in index:
        index["start"] = index.pop("time")
    if "name" not in index and "text" in index:
        index["name"] = index.pop("text")
    # ELAN gives each time again in every other notation.
    times = {names[index[role]] for role in _TIME_ROLES if role in index}
    spare = {
        at: cell
        for at, cell in enumerate(cells)
        if cell and at not in index.values() and names[at] not in times
    }
    if "start" not in index or len(index) < 2:
        return None
    stated = {units[index[role]] for role in _TIME_ROLES if role in index}
    return Columns(index, frozenset(filter(None, stated)), spare)


def from_content(is_number: Sequence[bool]) -> Columns | None:
    """Return the columns of a row without a header, given which of its cells are numbers."""
    match is_number:
        case [True, True, _, *_] | [True, True]:
            return Columns({"start": 0, "end": 1, "name": 2, "text": 3})
        case [True, False, *_]:
            return Columns({"start": 0, "name": 1, "text": 2})
        case (
            [False, True, True, *_]
            | [False, False, True, True, *_]
            | [False, False, False, True, True, *_]
        ):
            start = list(is_number).index(True)
            return Columns({"name": 0, "start": start, "end": start + 1})
        case _:
            return None


def role_and_unit(heading: str) -> tuple[str | None, str | None]:
    """Return what one heading stands for, and its unit of time."""
    name, unit = _split_unit(heading)
    return next((role for role, aliases in _NAMES.items() if name in aliases), None), unit


def is_row_of_units(cells: Sequence[str]) -> bool:
    """Tell whether a row holds a bare unit, such as "(ms)", or only dashes, and no digit."""
    has_unit = any(name == "" and unit for name, unit in map(_split_unit, cells))
    has_unit |= not "".join(cells).strip("-")
    return has_unit and not any(character.isdecimal() for character in "".join(cells))


def _split_unit(heading: str) -> tuple[str | None, str | None]:
    """Return the name and the unit in "start_ms", "Begin Time (s)" or "onsetSec"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _ELAN_SECONDS.sub("s", heading))
    words = re.findall(r"[^\W_]+", spaced.casefold())
    if words[-1:] == ["min"] and words[0] in ("t", "x"):  # the least, not minutes
        return "tmin", None
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    name = "".join(word for word in words if word not in _UNITS and word != "in")
    return name.removesuffix("time").removeprefix("time") if words else None, unit
