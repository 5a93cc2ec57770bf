"""Processed copies that lie among the originals, and would count the same sound twice."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hsaudio.model import Floats, InputError
from hsaudio.workspace.workspace import Workspace

# Two takes of one heart are all but uncorrelated, as their beats do not fall at the same samples.
_LEAST_CORRELATION = 0.5
_MOST_SAMPLES = 8192


class _Sketch(NamedTuple):
    """A sound's rate and length, its level, and evenly spaced samples scaled to a norm of 1."""

    shape: tuple[int, int]
    level: float
    samples: Floats


def copies_among(workspace: Workspace, sets: Iterable[Sequence[Path]]) -> dict[Path, Path]:
    """Return each copy with its original, which lies in the same set.

    A copy's name holds the original's, and its sound follows the original's sample by sample. Of
    two with one name, the louder is the original, since processing takes sound away.
    """
    copies: dict[Path, Path] = {}
    for paths in sets:
        sketch, by_stem = cache(partial(_sketch, workspace)), defaultdict(list)
        for path in paths:
            by_stem[path.stem].append(path)
        for path in sorted(paths, key=lambda path: (len(path.parts), path), reverse=True):
            others = (each for stem in _stems_within(path.stem) for each in by_stem.get(stem, ()))
            for other in (each for each in others if each != path and each not in copies):
                if _follows(sketch(path), sketch(other), must_be_softer=path.stem == other.stem):
                    copies[path] = other
                    break
    return dict(sorted(copies.items()))


def _stems_within(stem: str) -> list[str]:
    """Return the name itself, and what is left of it without words at its start or its end."""
    breaks = [at for at, character in enumerate(stem) if not character.isalnum()]
    return [stem, *(stem[:at] for at in breaks), *(stem[at + 1 :] for at in breaks)]


def _sketch(workspace: Workspace, path: Path) -> _Sketch | None:
    try:
        recording = workspace.load(path)
    except InputError:  # it fails later, under its own name
        return None
    samples = recording.samples[:: len(recording.samples) // _MOST_SAMPLES + 1]
    samples = samples - samples.mean()
    level = float(np.linalg.norm(samples))
    return _Sketch((recording.rate_hz, len(recording.samples)), level, samples / (level or 1))


def _follows(copy: _Sketch | None, original: _Sketch | None, *, must_be_softer: bool) -> bool:
    if copy is None or original is None or copy.shape != original.shape:
        return False
    if must_be_softer and copy.level > original.level:
        return False
    return bool(copy.samples @ original.samples > _LEAST_CORRELATION)
