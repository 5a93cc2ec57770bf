"""What the theses' feature sets are built from.

A singular vector's histogram, which Pedrosa and Ahlström leave open, is its square, summed over ten
equal stretches of its axis.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from hsaudio.plugin import Floats
from hsaudio_plugins._features.cycles import RATE_HZ, Cycle
from hsaudio_plugins._maths.nonlinear.bispectrum import TRIANGLES, bispectrum, triangle_means

_SINGULAR_VALUES = 8
_VECTOR_BINS = 10
_BISPECTRUM_STEP_HZ = 5


@dataclass(frozen=True)
class Family:
    """Features that are measured together. `measure` returns one value for each name.

    Those under `ecg_names` follow, and are NaN without an ECG. Only a set's last family has any.
    """

    names: Sequence[str]
    measure: Callable[[Cycle], ArrayLike]
    ecg_names: Sequence[str] = ()


def named(*parts: str | int | Iterable[str]) -> list[str]:
    """Return every combination of the parts, joined by underscores. A number counts from 1."""
    choices = (
        [part] if isinstance(part, str) else range(1, part + 1) if isinstance(part, int) else part
        for part in parts
    )
    return ["_".join(map(str, words)) for words in product(*choices)]


def bin_sums(values: Floats, count: int) -> Floats:
    """Return the sums over equal stretches of the last axis; a value on a border is shared."""
    size = values.shape[-1]
    borders = np.linspace(0, size, count + 1)
    shares = np.diff((borders - np.arange(size)[:, None]).clip(0, 1))
    sums: Floats = values @ shares
    return sums


def bin_means(values: Floats, count: int) -> Floats:
    """Return the means over equal stretches of the last axis."""
    return np.asarray(bin_sums(values, count) * (count / values.shape[-1]))


def ratio(part: float, whole: float) -> float:
    """Return part over whole, or NaN where the whole is nothing."""
    return part / whole if whole > 0 else np.nan


SINGULAR_NAMES = (
    *named("singular_value", _SINGULAR_VALUES),
    *named("singular", ("time", "frequency"), 2, "bin", _VECTOR_BINS),
)


def singular_features(image: Floats) -> Floats:
    """Return an image's largest singular values, and where its first two patterns have their mass.

    The image has a row for each frequency.
    """
    by_frequency, values, by_time = np.linalg.svd(image, full_matrices=False)
    masses = [bin_sums(vectors[:2] ** 2, _VECTOR_BINS) for vectors in (by_time, by_frequency.T)]
    return np.concatenate([values[:_SINGULAR_VALUES], np.ravel(masses)])


BISPECTRUM_NAMES = named("bispectrum", TRIANGLES)


def bispectrum_features(samples: Floats, top_hz: int) -> Floats:
    """Return the mean magnitude in each triangle of the bispectrum up to a sum of `top_hz`."""
    size = RATE_HZ // _BISPECTRUM_STEP_HZ
    # Folding the sound onto itself samples its spectrum at just these steps.
    folded = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size).sum(axis=0)
    spectrum = np.fft.rfft(folded)[: top_hz // _BISPECTRUM_STEP_HZ + 1]
    return triangle_means(bispectrum(spectrum[None])[0])
