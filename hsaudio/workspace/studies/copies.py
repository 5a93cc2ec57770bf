"""Processed copies that lie among the originals, and would count the same sound twice."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hsaudio.model import Floats, InputError
from hsaudio.workspace.workspace import Workspace

# Of 23,000 pairs of real recordings, none had samples that correlated by over 0.46, or slopes whose
# signs did by over 0.07. A denoised copy's signs do by 0.65 or more, unless nearly all between the
# beats was noise, and then its samples follow closely.
_SAMPLES_ALIKE, _SLOPES_ALIKE = 0.9, 0.3
_MOST_SAMPLES = 8192


class _Sketch(NamedTuple):
    """A sound's rate and length, its level, and evenly spaced samples and signs of its slope.

    Both have a norm of 1.
    """

    shape: tuple[int, int]
    level: float
    samples: Floats
    slopes: Floats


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
    whole, step = recording.samples, len(recording.samples) // _MOST_SAMPLES + 1
    samples, slopes = whole[::step] - whole.mean(), np.sign(whole[1::step] - whole[:-1:step])
    level, slopes_norm = float(np.linalg.norm(samples)), float(np.linalg.norm(slopes))
    shape = recording.rate_hz, len(whole)
    return _Sketch(shape, level, samples / (level or 1), slopes / (slopes_norm or 1))


def _follows(copy: _Sketch | None, original: _Sketch | None, *, must_be_softer: bool) -> bool:
    if copy is None or original is None or copy.shape != original.shape:
        return False
    if must_be_softer and copy.level > original.level:
        return False
    samples, slopes = copy.samples @ original.samples, copy.slopes @ original.slopes
    return bool(samples > _SAMPLES_ALIKE or slopes > _SLOPES_ALIKE)
