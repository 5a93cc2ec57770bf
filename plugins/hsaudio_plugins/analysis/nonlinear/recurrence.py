"""Recurrence plots and their ten measures, as in Ahlström (2008)."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import TIME_AXIS, Analysis, Axis, Column, Image, Job, Report, option
from hsaudio_plugins._maths.beats.excerpts import (
    PART_HELP,
    Part,
    Stretch,
    no_stretch,
    standardised,
    stretches,
    with_progress,
)
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed
from hsaudio_plugins._maths.nonlinear.recurrence_plot import (
    Bools,
    recurrence_measures,
    recurrence_plot,
)
from hsaudio_plugins.analysis._pictures import pooled
from hsaudio_plugins.analysis._tables import BEAT, summed_table

_RATE_HZ = 2000
_MS_PER_SAMPLE = 1000 / _RATE_HZ
_FEWEST_STATES = 20
_IMAGE_SIZE = 300
_MEASURES = (
    Column("recurrence_rate", 4, heading="rate", trend=True),
    Column("determinism", 2, heading="determ.", trend=True),
    Column("laminarity", 2, heading="lamin.", trend=True),
    Column("mean_diagonal_ms", 1, heading="diag. ms", trend=True),
    Column("longest_diagonal_ms", 1, heading="max diag. ms", trend=True),
    Column("diagonal_entropy", 2, heading="entropy", trend=True),
    Column("trapping_time_ms", 1, heading="trap ms", trend=True),
    Column("longest_vertical_ms", 1, heading="max vert. ms", trend=True),
    Column("t1_ms", 1, heading="T1 ms", trend=True),
    Column("t2_ms", 1, heading="T2 ms", trend=True),
)


@dataclass(frozen=True)
class Recurrence(Analysis):
    """How often and for how long each systole repeats itself, with the plot of a typical one."""

    question = "How complex is the systole?"
    header = (BEAT, *_MEASURES, Column("start_s", 3, heading="start s"))

    part: Part = option("systole", PART_HELP)
    delay_ms: float = option(3.5, "The embedding's delay.", low=0.5, high=15)
    dimension: int = option(5, "The embedding's dimension.", low=1, high=12)
    radius_sd: float = option(1.0, "How near counts, in standard deviations.", low=0.01, high=5)

    def run(self, job: Job) -> Report:
        parts = stretches(job, self.part)
        rows = [_row(stretch, self._plot(job, stretch)) for stretch in with_progress(job, parts)]
        table = summed_table("Recurrence", self.header, rows, [stretch.time_s for stretch in parts])
        rates = sorted(
            (rate, index) for index, row in enumerate(rows) if (rate := row.get("recurrence_rate"))
        )
        if not rates:
            job.warn(f"recurrence: {no_stretch(self.part)}, and more for a longer embedding")
            return Report(table)
        typical = parts[rates[len(rates) // 2][1]]
        return Report(table, _image(typical, self._plot(job, typical)))

    def _plot(self, job: Job, stretch: Stretch) -> Bools:
        """Return a stretch's recurrence plot, which is empty without sound."""
        samples = standardised(job.recording, stretch, _RATE_HZ)
        delay = round(self.delay_ms / _MS_PER_SAMPLE)
        states = embed(np.empty(0) if samples is None else samples, self.dimension, delay)
        return recurrence_plot(
            states if len(states) >= _FEWEST_STATES else states[:0], self.radius_sd
        )


def _row(stretch: Stretch, plot: Bools) -> dict[str, float | None]:
    row: dict[str, float | None] = {BEAT.name: stretch.beat}
    if plot.size:
        row["start_s"] = stretch.time_s
        for column, value in zip(_MEASURES, recurrence_measures(plot), strict=True):
            row[column.name] = value * _MS_PER_SAMPLE if column.name.endswith("_ms") else value
    return row


def _image(stretch: Stretch, plot: Bools) -> Image:
    times_s = stretch.time_s + pooled(np.arange(len(plot)) / _RATE_HZ, _IMAGE_SIZE)
    recurs = pooled(pooled(plot.astype(float), _IMAGE_SIZE, peak=True), _IMAGE_SIZE, 1, peak=True)
    of_beat = f" of beat {stretch.beat}" if stretch.beat else ""
    return Image(
        f"Recurrence plot{of_beat}, at the median rate",
        recurs,
        times_s,
        times_s,
        TIME_AXIS,
        Axis("time of return", "s"),
        Axis("recurrence", limits=(0, 1)),
    )
