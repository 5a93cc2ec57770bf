"""The cardiosynchrogram of Messer (2001)."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Axis,
    Column,
    Floats,
    Job,
    Plot,
    Report,
    Scatter,
    Table,
    option,
)
from hsaudio_plugins._maths.envelopes import analytic_signal
from hsaudio_plugins._segmenters.sounds import heart_band
from hsaudio_plugins.analysis.ecg._r_peaks import R_PEAK_COLUMNS, r_peaks_in_span

_RATE_HZ = 2000
_MOST_BANDS = 4
_FEWEST_BEATS = 5
_SILENT = 1e-5
_LOCKING = (Column("ratio"), Column("locking", 2), Column("chance", 3))


@dataclass(frozen=True)
class Synchrogram(Analysis):
    """The sound's phase at each R peak: level bands mean that it is locked to the ECG."""

    question = "With an ECG"
    header = (*R_PEAK_COLUMNS, Column("phase_cycles", 3))

    cycles: int = option(1, "The phase wraps after this many cycles of the sound.", low=1, high=8)

    def run(self, job: Job) -> Report:
        peaks_s, numbers, shown = r_peaks_in_span(job)
        times_s = peaks_s[shown]
        analytic = analytic_signal(heart_band(job.recording, _RATE_HZ))
        turns = np.unwrap(np.angle(analytic)) / (2 * np.pi)
        turns[np.abs(analytic) < _SILENT] = np.nan
        phases = np.interp(times_s * _RATE_HZ, np.arange(len(turns)), turns) % self.cycles
        rows = zip(numbers[shown], times_s, phases, strict=True)
        points = Scatter("R peaks", times_s, phases, times_s=times_s)
        phase_axis = Axis("phase", "cycles", limits=(0, self.cycles))
        return Report(
            Table("Phase at each R peak", self.header, rows, times_s=times_s),
            Plot("Synchrogram", [points], TIME_AXIS, phase_axis),
            self._locking(phases[np.isfinite(phases)]),
        )

    def _locking(self, phases: Floats) -> Table:
        """Return how tightly the phases gather in n bands, with the p of Rayleigh's test."""
        rows, count = [], len(phases)
        for bands in range(1, _MOST_BANDS + 1) if count >= _FEWEST_BEATS else ():
            pull = abs(np.exp(2j * np.pi * bands * phases / self.cycles).sum())
            chance = np.exp(np.sqrt(1 + 4 * count + 4 * (count**2 - pull**2)) - 1 - 2 * count)
            rows.append((f"{bands}:{self.cycles}", pull / count, chance))
        return Table("Phase locking", _LOCKING, rows)
