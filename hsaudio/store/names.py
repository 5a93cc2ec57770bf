"""Users' text as file names, and what file names tell."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from hsaudio.model import Site

_LONGEST_NAME_BYTES = 120
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_CIRCOR_NAME = re.compile(r"(\d+)_(AV|PV|TV|MV|Phc)(_\d+)?")
_CIRCOR_SITES: dict[str, Site] = {
    "AV": "aortic",
    "PV": "pulmonary",
    "TV": "tricuspid",
    "MV": "mitral",
    "Phc": "other",
}


def safe_name(text: str) -> str:
    """Return a name that is one visible file on any system and needs no quoting in a shell."""
    kept = (
        char if unicodedata.category(char)[0] in "LMN" or char in "_." else "-"
        for char in unicodedata.normalize("NFC", text)
    )
    name = re.sub("-+", "-", "".join(kept)).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    name = name.strip("-.") or "unnamed"
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name


def free_paths(folder: Path, stem: str, suffix: str = "") -> Iterator[Path]:
    """Yield `stem`, `stem-2`, ... in a folder, but for those taken in any letter case."""
    taken = {path.name.casefold() for path in folder.glob("*")}
    for number in count(1):
        name = f"{stem}{suffix}" if number == 1 else f"{stem}-{number}{suffix}"
        if name.casefold() not in taken:
            yield folder / name


def circor_subject_and_site(path: Path) -> tuple[str, Site] | None:
    """Return what a name such as 50117_MV.wav says, if it is one of CirCor's."""
    match = _CIRCOR_NAME.fullmatch(path.stem)
    return (match[1], _CIRCOR_SITES[match[2]]) if match else None
