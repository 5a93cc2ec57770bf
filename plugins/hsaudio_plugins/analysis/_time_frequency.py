"""Seven transforms as pictures of one kind, worked out a block at a time however long the span."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pywt
from numpy.typing import NDArray

from hsaudio.dsp import spectrogram
from hsaudio.plugin import TIME_AXIS, Axis, Floats, Image, Job, NothingToMeasureError
from hsaudio_plugins._maths.beats.excerpts import (
    LOWEST_HZ,
    SILENCE,
    excerpt,
    require_band,
    with_progress,
)
from hsaudio_plugins._maths.beats.spans import Span
from hsaudio_plugins._maths.time_frequency import morlet, wigner
from hsaudio_plugins.analysis._pictures import in_decibels, pooled

Transform = Literal["stft", "cwt", "dwt", "s", "wigner", "pseudo-wigner", "choi-williams"]
Indices = NDArray[np.intp]

# Any deeper, and cross-terms fill the picture.
QUADRATIC_RANGE_DB = 25

_RANGE_DB = 60
_COLUMNS, _ROWS = 600, 112
_LONGEST_HOP_S = 0.005
_RATE_PER_HIGH_HZ = 2.5  # leaves the resampler room above the highest row
_MARGIN = 512
_MARGIN_S = 0.2
_MARGINS_PER_BLOCK = 8
_PHASE_RANGE = 0.05
_TITLES: dict[Transform, str] = {
    "stft": "Short-time Fourier transform",
    "cwt": "Morlet wavelet transform",
    "dwt": "Discrete wavelet transform",
    "s": "S-transform",
    "wigner": "Wigner distribution",
    "pseudo-wigner": "Pseudo-Wigner distribution",
    "choi-williams": "Choi-Williams distribution",
}


@dataclass(frozen=True)
class TimeFrequency:
    """A transform of a job's span up to `high_hz`, by default what suits the transform.

    The Wigner family hears nothing outside the span or under `quadratic_low_hz`, since all that
    it hears makes cross-terms.
    """

    job: Job
    transform: Transform
    high_hz: float | None = None
    window_s: float = 0.04
    quadratic_low_hz: float = LOWEST_HZ

    def magnitude(self) -> Image:
        """Return the level in dB. Where a column covers many moments, it keeps their peak."""
        hop = max(min(self._count // _COLUMNS, int(_LONGEST_HOP_S * self._rate_hz)), 1)
        picks = np.arange(0, self._count, hop)
        group = math.ceil(len(picks) / _COLUMNS)
        amplitudes = np.zeros((len(self._rows_hz), math.ceil(len(picks) / group)))
        for numbers, block, places in self._blocks(picks):
            columns, firsts = np.unique(numbers // group, return_index=True)
            peaks = np.maximum.reduceat(self._amplitudes(block, places), firsts, axis=1)
            amplitudes[:, columns] = np.maximum(amplitudes[:, columns], peaks)
        _require_sound(amplitudes)
        levels_db, axis = in_decibels(
            amplitudes, QUADRATIC_RANGE_DB if self._is_quadratic else _RANGE_DB
        )
        return self._image(levels_db, picks[::group] + (group - 1) * hop / 2, axis)

    def phase(self) -> Image:
        """Return the Morlet transform's phase, blank where it is under 5% of the peak."""
        picks = np.arange(0, self._count, math.ceil(self._count / _COLUMNS))
        waves = np.hstack(
            [
                morlet.morlet_cwt(block, self._rate_hz, self._rows_hz)[:, places]
                for _, block, places in self._blocks(picks)
            ]
        )
        _require_sound(amplitudes := np.abs(waves))
        phases = np.where(amplitudes > _PHASE_RANGE * amplitudes.max(), np.angle(waves), np.nan)
        image = self._image(phases, picks, Axis("phase", "rad", limits=(-np.pi, np.pi)))
        return replace(image, title=f"Phase of the {image.title}")

    @property
    def _is_quadratic(self) -> bool:
        return self.transform in ("wigner", "pseudo-wigner", "choi-williams")

    @property
    def _top_hz(self) -> float:
        require_band(self.job.recording, 2 * LOWEST_HZ)
        wanted_hz = self.high_hz or (250 if self._is_quadratic else 800)
        return min(wanted_hz, self.job.recording.rate_hz / 2)

    @property
    def _rate_hz(self) -> float:
        return _RATE_PER_HIGH_HZ * self._top_hz

    @property
    def _count(self) -> int:
        return max(round((self.job.end_s - self.job.start_s) * self._rate_hz), 1)

    @property
    def _rows_hz(self) -> Floats:
        if self._is_quadratic:
            return pooled(self._wigner_hz, _ROWS)
        return np.geomspace(LOWEST_HZ, self._top_hz, _ROWS)

    @property
    def _wigner_hz(self) -> Floats:
        frequencies_hz = wigner.wigner_frequencies_hz(self._rate_hz)
        return frequencies_hz[frequencies_hz <= self._top_hz]

    def _blocks(self, picks: Indices) -> Iterator[tuple[Indices, Floats, Indices]]:
        """Yield the numbers of some picks, the sound around them, and their places in it."""
        margin = _MARGIN
        if not self._is_quadratic:
            margin *= math.ceil(_MARGIN_S * self._rate_hz / _MARGIN)
        size = _MARGINS_PER_BLOCK * margin
        for first in with_progress(self.job, range(0, self._count, size)):
            numbers = np.arange(*np.searchsorted(picks, [first, first + size]))
            start, end = first - margin, min(first + size, self._count) + margin
            if self._is_quadratic:
                start, end = max(start, 0), min(end, self._count)
            if numbers.size:
                yield numbers, self._sound(start, end), picks[numbers] - start

    def _sound(self, start: int, end: int) -> Floats:
        span = self.job.start_s + start / self._rate_hz, self.job.start_s + end / self._rate_hz
        low_hz = self.quadratic_low_hz if self._is_quadratic else None
        return excerpt(self.job.recording, span, self._rate_hz, low_hz).astype(np.float32)

    def _amplitudes(self, block: Floats, places: Indices) -> Floats:
        rate_hz, rows_hz = self._rate_hz, self._rows_hz
        match self.transform:
            case "stft":
                return spectrogram(block, rate_hz, places / rate_hz, rows_hz, self.window_s)
            case "cwt":
                return np.asarray(np.abs(morlet.morlet_cwt(block, rate_hz, rows_hz)[:, places]))
            case "s":
                return morlet.s_transform(block, rate_hz, rows_hz)[:, places]
            case "dwt":
                return _octave_amplitudes(block, places, rows_hz / rate_hz)
            case "wigner":
                power = wigner.wigner(block)
            case "pseudo-wigner":
                power = wigner.pseudo_wigner(block, self.window_s / 2 * rate_hz)
            case "choi-williams":
                power = wigner.choi_williams(block)
        rows = pooled(power[: len(self._wigner_hz), places], _ROWS)
        return np.sqrt(np.maximum(rows, 0) * (len(self._wigner_hz) / len(rows) / len(power)))

    def _image(self, values: Floats, places: Floats | Indices, level_axis: Axis) -> Image:
        return Image(
            _TITLES[self.transform],
            values,
            self.job.start_s + places / self._rate_hz,
            self._rows_hz,
            TIME_AXIS,
            Axis("frequency", "Hz", log=not self._is_quadratic),
            level_axis,
        )


def part_of(job: Job, span: Span) -> Job:
    """Return a job on as much of a span as lies in the recording, for a picture of it."""
    return Job(job.recording, start_s=span[0], end_s=span[1])


def _require_sound(amplitudes: Floats) -> None:
    if amplitudes.max() < SILENCE:
        raise NothingToMeasureError("the sound is silent")


def _octave_amplitudes(block: Floats, places: Indices, cycles_per_sample: Floats) -> Floats:
    """Return the size of the wavelet coefficient whose tile covers each frequency and place."""
    levels = np.floor(-np.log2(cycles_per_sample)).astype(int)
    tiles = []
    for level in range(1, levels.max() + 1):
        block, details = pywt.dwt(block, "sym8", mode="periodization")
        tiles.append(np.abs(details[places >> level]) / np.sqrt(2 ** (level - 1)))
    return np.array([tiles[level - 1] for level in levels])
