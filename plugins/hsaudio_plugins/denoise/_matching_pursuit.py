"""Mallat and Zhang's matching pursuit with Gabor atoms. Times and scales are in samples."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hsaudio.plugin import Floats

_SCALES = (8, 16, 32, 64, 128, 256, 512)


class Atom(NamedTuple):
    """A tone under a Gaussian window. `frequency` is in cycles a sample."""

    scale: float
    centre: float
    frequency: float


def pursue(samples: Floats) -> Iterator[tuple[Atom, Floats]]:
    """Yield each atom found and the residue after it, which the next step overwrites.

    It ends when the residue shrinks no faster than white noise of the same length would.
    """
    margin = 2 * _SCALES[-1]
    padded = np.pad(np.asarray(samples, float), margin)
    residue = padded[margin:-margin]
    grids = [_Grid(padded, margin, scale) for scale in _SCALES]
    # In white noise each atom's energy is chi-squared with two degrees of freedom, and the
    # largest passes this share about one time in twenty.
    noise_share = 2 * np.log(20 * sum(grid.size for grid in grids)) / len(residue)
    while True:
        atom = max(grids, key=lambda grid: grid.peaks.max()).best()
        if _energy(residue, atom) <= noise_share * (residue @ residue):
            return
        atom = _refined(residue, atom)
        span, wave = _projection(residue, atom)
        residue[span] -= wave
        for grid in grids:
            grid.update(span)
        yield atom, residue


def _window(offsets: Floats, scale: float) -> Floats:
    return np.exp(-np.pi * (offsets / scale) ** 2)


class _Grid:
    """The best frequency at each position of one scale, kept up to date with the residue."""

    def __init__(self, padded: Floats, margin: int, scale: int) -> None:
        self._scale, self._hop = scale, scale // 2
        window = _window(np.arange(-scale, scale, dtype=float), scale)
        self._window = window / np.linalg.norm(window)
        reach = padded[margin - scale : len(padded) - margin + scale - 1]
        self._frames = sliding_window_view(reach, 2 * scale)[:: self._hop]
        self.size = len(self._frames) * scale
        self.peaks, self._bins = np.zeros((2, len(self._frames)))
        self.update(slice(0, len(padded)))

    def update(self, changed: slice) -> None:
        rows = slice(max(changed.start // self._hop - 2, 0), changed.stop // self._hop + 3)
        heights = np.abs(np.fft.rfft(self._frames[rows] * self._window))
        heights[:, [0, -1]] *= 0.5**0.5  # these have a cosine only
        self.peaks[rows], self._bins[rows] = heights.max(axis=1), heights.argmax(axis=1)

    def best(self) -> Atom:
        row = int(self.peaks.argmax())
        return Atom(self._scale, row * self._hop, self._bins[row] / (2 * self._scale))


def _projection(residue: Floats, atom: Atom) -> tuple[slice, Floats]:
    """Return the atom at the amplitude and phase that fit best, and where it lies."""
    start = max(int(atom.centre - 1.5 * atom.scale), 0)
    span = slice(start, max(min(int(atom.centre + 1.5 * atom.scale) + 1, len(residue)), start))
    offsets = np.arange(span.start, span.stop, dtype=float) - atom.centre
    wave = _window(offsets, atom.scale) * np.exp(2j * np.pi * atom.frequency * offsets)
    # Turned by this angle, the real and imaginary parts are orthogonal.
    wave *= np.exp(-0.5j * np.angle(wave @ wave))
    fits = [part * (part @ residue[span]) / (part @ part + 1e-9) for part in (wave.real, wave.imag)]
    return span, fits[0] + fits[1]


def _energy(residue: Floats, atom: Atom) -> float:
    _, wave = _projection(residue, atom)
    return float(wave @ wave)


def _refined(residue: Floats, atom: Atom) -> Atom:
    """Take one Newton step off the grid along each parameter, where it gains."""
    best = _energy(residue, atom)
    for step in np.diag([0.3 * atom.scale, 0.2 * atom.scale, 0.2 / atom.scale])[::-1]:
        below, above = (_energy(residue, Atom(*(atom + side * step))) for side in (-1, 1))
        bend = max(2 * best - below - above, 1e-6 * best)
        moved = Atom(*(atom + np.clip((above - below) / (2 * bend), -1.5, 1.5) * step))
        if (energy := _energy(residue, moved)) > best:
            atom, best = moved, energy
    return atom
