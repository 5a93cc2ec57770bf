"""Bentley's nine morphological features, measured in every beat instead of read off one by eye."""

from dataclasses import dataclass, replace

from hsaudio.plugin import Analysis, Job, Report
from hsaudio_plugins.analysis._shapes import SHAPE_COLUMNS, beat_picture, measure_shapes
from hsaudio_plugins.analysis._stack import Stack
from hsaudio_plugins.analysis._tables import BEAT, beat_table, least_spreads_by_unit


@dataclass(frozen=True)
class Morphology(Analysis):
    """How many sounds each beat has, their pitch, how high they reach, and their timing."""

    question = "How do the beats differ?"
    header = (BEAT, *SHAPE_COLUMNS)

    def run(self, job: Job) -> Report:
        typical = Stack.of(job).typical
        table = beat_table(
            "Morphology",
            self.header,
            job.beats(),
            measure_shapes(job),
            least_spreads=least_spreads_by_unit(self.header),
        )
        title = f"Choi-Williams distribution of beat {typical.number}, the most typical"
        has_ecg = "ecg" in job.recording.side_channels
        return Report(
            table,
            replace(beat_picture(job, typical), title=title),
            notes=() if has_ecg else "R-S1 and T-S2 need an ECG.",
        )
