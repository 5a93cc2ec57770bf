"""A recording reduced to what a screen can show, as quickly for an hour as for a second."""

import math

import numpy as np

from hsaudio.dsp import spectrogram, to_db
from hsaudio.model import Floats, Recording

LOWEST_HZ = 20.0
_HIGHEST_HZ = 1000.0
_RANGE_DB = 55
_BLOCK = 256
_HOLDS_A_BEAT_S = 1.5
_FRAME_STEP_S = 0.02
_WINDOW_S = 0.05
_MOST_FRAME_SAMPLES = 1 << 19  # for one picture; beyond that, frames are spread more thinly
_LEAST_FREQUENCIES = 60


class Outline:
    """Peaks and spectra of one version of a recording, on the `original`'s frequency axis."""

    def __init__(self, recording: Recording, original: Recording | None = None) -> None:
        self.recording = recording
        rate_hz = (original or recording).rate_hz
        self.highest_hz = max(min(_HIGHEST_HZ, 0.45 * rate_hz), 2 * LOWEST_HZ)
        starts = np.arange(0, len(recording.samples), _BLOCK)
        self._lows = np.minimum.reduceat(recording.samples, starts)
        self._highs = np.maximum.reduceat(recording.samples, starts)
        self._offset = _quantile(self._lows + self._highs, 0.5) / 2
        pieces = max(int(recording.duration_s / _HOLDS_A_BEAT_S), 1)
        lows, highs = self.peaks(np.linspace(0, recording.duration_s, pieces + 1))
        peaks = np.maximum(-lows, highs)
        # That of a calm stretch, so that knocks and rubbing do not flatten the heart.
        heard = peaks[peaks > peaks.max() / 100]
        self.usual_peak = _quantile(heard, 0.25) if heard.size else 1.0

    @property
    def level_range_db(self) -> tuple[float, float]:
        """The quietest and loudest level that the spectrogram tells apart, against full scale."""
        top_db = 5 * round(to_db(self.usual_peak) / 5)
        return top_db - _RANGE_DB, top_db

    def peaks(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """Return the least and greatest sample between each two edges, around the zero line."""
        lows = highs = self.recording.samples
        edges = np.floor(edges_s * self.recording.rate_hz + 1e-6).astype(np.int64)
        if edges[1] - edges[0] > 4 * _BLOCK:
            lows, highs, edges = self._lows, self._highs, -(-edges // _BLOCK)
        starts = np.minimum(edges[:-1], len(lows) - 1)
        shown = slice(starts[0], max(edges[-1], starts[-1] + 1))
        return (
            np.minimum.reduceat(lows[shown], starts - starts[0]) - self._offset,
            np.maximum.reduceat(highs[shown], starts - starts[0]) - self._offset,
        )

    def levels_db(self, start_s: float, end_s: float, columns: int, rows: int) -> Floats:
        """Return the peak level in each cell, on a logarithmic frequency axis, lowest row first."""
        rate_hz = self.recording.rate_hz
        wanted = math.ceil((end_s - start_s) / columns / _FRAME_STEP_S - 1e-6)
        affordable = int(_MOST_FRAME_SAMPLES / (columns * max(_WINDOW_S * rate_hz, 400)))
        frames, bands = max(min(wanted, affordable), 1), math.ceil(_LEAST_FREQUENCIES / rows)
        times_s = np.linspace(start_s, end_s, 2 * columns * frames + 1)[1::2]
        frequencies_hz = np.geomspace(LOWEST_HZ, self.highest_hz, 2 * rows * bands + 1)[1::2]
        cells = spectrogram(self.recording.samples, rate_hz, times_s, frequencies_hz, _WINDOW_S)
        return to_db(np.asarray(cells.reshape(rows, bands, columns, frames).max(axis=(1, 3))))


def _quantile(values: Floats, share: float) -> float:
    """numpy's own would import its masked arrays before the first paint."""
    return float(np.sort(values)[int(share * len(values))])
