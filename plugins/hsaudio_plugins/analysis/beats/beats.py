"""Timing, level and pitch, beat by beat."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Analysis, Job, Report, UsageError, option
from hsaudio_plugins.analysis._tables import BEAT, beat_table, least_spreads_by_unit
from hsaudio_plugins.analysis.beats._beat_measures import BEAT_COLUMNS, measure_beats


@dataclass(frozen=True)
class Beats(Analysis):
    """Timing, level and pitch of each beat, with the odd ones flagged."""

    question = "How do the beats differ?"
    header = tuple(BEAT_COLUMNS.values())

    columns: str | None = option(None, "The columns to show, with commas between; else all.")
    sort: str = option("beat", "The column to sort by.")
    descending: bool = option(False, "Put the largest value first.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (self.sort, *self._names()):
            if name not in BEAT_COLUMNS:
                raise UsageError(f"beats has no column {name!r}; it has {', '.join(BEAT_COLUMNS)}")

    def run(self, job: Job) -> Report:
        beats = job.beats(keep_noisy=True)
        measures = measure_beats(job, beats)
        keys = measures[self.sort]
        order = np.argsort(-keys if self.descending else keys, kind="stable")
        rows = np.column_stack(list(measures.values())).tolist()
        table = beat_table(
            "Beats",
            [BEAT_COLUMNS[name] for name in self._names()],
            [beats[index] for index in order],
            [
                dict(zip(measures, rows[index], strict=True), in_noise=beats[index].in_noise)
                for index in order
            ],
            least_spreads=least_spreads_by_unit(self.header),
        )
        noisy = sum(beat.in_noise for beat in beats)
        return Report(table, notes=[f"Beats in marked noise, not measured: {noisy}."] * bool(noisy))

    def _names(self) -> list[str]:
        chosen = (self.columns or "").replace(",", " ").split() or BEAT_COLUMNS
        return list(dict.fromkeys([BEAT.name, *chosen]))
