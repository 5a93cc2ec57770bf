"""The timing map of the arrival-chain thesis."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Analysis, Axis, Column, Floats, Image, Job, Report, Table, option
from hsaudio_plugins._segmenters.arrivals.timing import PERIODS_S, PLAUSIBLE, SYSTOLES_S, Remedy
from hsaudio_plugins.analysis.beats._timing import span_timing


@dataclass(frozen=True)
class TimingMap(Analysis):
    """How well each pair of systole and period fits the sound, without using any marks."""

    question = "Where are the beats?"
    header = (
        Column("systole_ms", 0),
        Column("period_ms", 0),
        Column("heart_rate_bpm", 0),
        Column("sites"),
    )

    remedy: Remedy = option("least-peak", "How false peaks are taken out of the map.")
    all_sites: bool = option(True, "Multiply the maps of all the session's chest sites.")

    def run(self, job: Job) -> Report:
        timing = span_timing(job, job.other_sites() if self.all_sites else (), self.remedy)
        systole_s, period_s = timing.peak_s
        row = (1000 * systole_s, 1000 * period_s, 60 / period_s, timing.sites)
        return Report(
            Table("Peak of the timing map", self.header, [row]),
            _image("Timing map", timing.measured),
            _image(f"Without false peaks ({self.remedy})", timing.cleaned),
        )


def _image(title: str, values: Floats) -> Image:
    return Image(
        title,
        np.where(PLAUSIBLE, np.sqrt(values), np.nan),
        1000 * PERIODS_S,
        1000 * SYSTOLES_S,
        Axis("period", "ms"),
        Axis("systole", "ms"),
        Axis("root of fit", limits=(0, 1)),
    )
