"""Model files: named arrays in a versioned `.npz`, which never holds a pickle."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 1
MODEL_FOLDER = Path(__file__).parent


def save_weights(path: Path, weights: Mapping[str, NDArray[np.floating]]) -> None:
    """Write named arrays, each in the precision that it has."""
    np.savez_compressed(path, allow_pickle=False, format_version=FORMAT_VERSION, **weights)


def read_weights(path: Path) -> Mapping[str, NDArray[np.float32]]:
    """Read what `save_weights` wrote, as float32."""
    with np.load(path, allow_pickle=False) as file:
        weights = {name: _taps_first(file[name]) for name in file.files}
    if weights.pop("format_version", None) != FORMAT_VERSION:
        raise ValueError(f"{path} is not a model file of format version {FORMAT_VERSION}")
    return weights


@cache
def load_weights(name: str) -> Mapping[str, NDArray[np.float32]]:
    """Return the shipped model of that name, read once."""
    return read_weights(MODEL_FOLDER / f"{name}.npz")


def _taps_first(array: NDArray[np.floating]) -> NDArray[np.float32]:
    """Lay a convolution's (out, in, taps) out in memory as it is multiplied, to spare a copy."""
    if array.ndim != 3:
        return array.astype(np.float32)
    return np.ascontiguousarray(array.swapaxes(1, 2), dtype=np.float32).swapaxes(1, 2)
