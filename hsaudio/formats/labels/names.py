"""What people call the sounds and states of the heart, and how a mark is captioned."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from hsaudio.model import LABELS, Label, Mark


class State(IntEnum):
    """The codes of PhysioNet's state tables."""

    UNKNOWN = 0
    S1 = 1
    SYSTOLE = 2
    S2 = 3
    DIASTOLE = 4


_LABELS: dict[str, Label] = {label.casefold(): label for label in LABELS} | {
    "lub": "S1",
    "dub": "S2",
    "artefact": "noise",
    "artifact": "noise",
}
_GAPS = {
    "systole": State.SYSTOLE,
    "sys": State.SYSTOLE,
    "diastole": State.DIASTOLE,
    "dia": State.DIASTOLE,
    "unknown": State.UNKNOWN,
}


def label_named(name: str) -> Label | None:
    """Return the label that a name stands for, in any letter case."""
    return _LABELS.get(_plain(name))


def gap_named(name: str) -> State | None:
    """Return the state between sounds that a name stands for."""
    return _GAPS.get(_plain(name))


@lru_cache(1024)
def split_caption(caption: str) -> tuple[Label | None, str]:
    """Return the label and text of "S1" or "murmur: harsh". Any other caption is all text."""
    name, _, text = caption.partition(":")
    label = label_named(name)
    return (label, text.strip()) if label else (None, caption)


def is_known(caption: str) -> bool:
    """Tell whether a caption names a label or a state."""
    return split_caption(caption)[0] is not None or gap_named(caption) is not None


def caption(mark: Mark) -> str:
    """Return a mark's label and text as one string, for formats with a single field."""
    return f"{mark.label}: {mark.text}" if mark.text else mark.label


@lru_cache(1024)
def _plain(name: str) -> str:
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name)).casefold().removesuffix(".")
