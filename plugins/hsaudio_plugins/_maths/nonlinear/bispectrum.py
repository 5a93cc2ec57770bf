"""The bispectrum: how far two frequencies keep in step with their sum."""

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats

TRIANGLES = 16
_CUTS = 4


def bispectrum(spectra: NDArray[np.complexfloating]) -> tuple[Floats, Floats]:
    """Return the magnitude of the mean of X(f1) X(f2) X*(f1 + f2), and the squared bicoherence.

    `spectra` has one frame's FFT in each row, from 0 Hz to the highest f1 + f2 that is wanted.
    The results are indexed [f2, f1], and are NaN outside the triangle in which f2 <= f1.
    Bicoherence runs from 0 to 1, and means something only with many frames.
    """
    bins = spectra.shape[1]
    magnitude, bicoherence = np.full((2, (bins + 1) // 2, bins), np.nan)
    for f2 in range(len(magnitude)):
        f1 = slice(f2, bins - f2)
        pairs, sums = spectra[:, f1] * spectra[:, f2, None], spectra[:, 2 * f2 :]
        magnitude[f2, f1] = np.abs(np.mean(pairs * sums.conj(), axis=0))
        most = np.mean(np.abs(pairs) ** 2, axis=0) * np.mean(np.abs(sums) ** 2, axis=0)
        bicoherence[f2, f1] = magnitude[f2, f1] ** 2 / np.where(most > 0, most, np.nan)
    return magnitude, bicoherence


def triangle_means(magnitude: Floats) -> Floats:
    """Return a bispectrum's mean in each of 16 equal triangles; NaN in one that holds no point.

    They are numbered by rising f1 in rows of 7, 5, 3 and 1, from the lowest f2 up.
    """
    f2, f1 = np.nonzero(np.isfinite(magnitude))
    scale = _CUTS / (magnitude.shape[1] - 1 + 1e-6)  # keeps the far edge inside
    (along, rest_along), (up, rest_up) = (
        np.divmod((f1 - f2) * scale, 1),
        np.divmod(2 * f2 * scale, 1),
    )
    triangle = (up * (2 * _CUTS - up) + 2 * along + (rest_along + rest_up > 1)).astype(np.intp)
    counts = np.bincount(triangle, minlength=TRIANGLES)
    sums = np.bincount(triangle, magnitude[f2, f1], TRIANGLES)
    means: Floats = sums / np.where(counts > 0, counts, np.nan)
    return means
