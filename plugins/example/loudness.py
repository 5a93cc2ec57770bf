"""An example plugin: install this folder, or name it with --plugin-dir."""

from dataclasses import dataclass
from typing import Literal

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Analysis, Column, Job, Report, Table, option


@dataclass(frozen=True)
class Loudness(Analysis):
    """How loud each S1 or S2 is, against full scale."""

    header = (Column("time_s", 3), Column("level_db", 1, trend=True))

    sound: Literal["S1", "S2"] = option("S1", "The sound to measure.")

    def run(self, job: Job) -> Report:
        marks = job.marks().of(self.sound)
        if not marks:
            job.warn(f"no {self.sound} is marked")
        rows = [
            (mark.centre_s, to_db(rms(job.recording.between(mark.start_s, mark.end_s))))
            for mark in marks
            if mark.duration_s
        ]
        times_s = [time_s for time_s, _ in rows]  # so that picking a row goes to its sound
        return Report(Table(f"Loudness of {self.sound}", self.header, rows, times_s=times_s))
