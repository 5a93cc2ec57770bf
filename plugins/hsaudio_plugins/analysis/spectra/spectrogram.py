"""The sound as a picture of time and frequency."""

from dataclasses import dataclass
from typing import Literal

from hsaudio.plugin import Analysis, Job, Report, UsageError, option
from hsaudio_plugins.analysis._time_frequency import TimeFrequency, Transform

_LONGEST_PHASE_S = 2


@dataclass(frozen=True)
class Spectrogram(Analysis):
    """Which frequencies sound when, by any of seven transforms."""

    question = "What does it look like?"

    transform: Transform = option("stft", "How time is traded against frequency.")
    view: Literal["magnitude", "phase"] = option("magnitude", "What is drawn; phase needs cwt.")
    high_hz: float | None = option(
        None, "The highest frequency; else 800, or 250 for the Wigner family.", low=50, high=10_000
    )
    window_ms: float = option(40.0, "The window of stft and pseudo-wigner.", low=2, high=400)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.view == "phase" and self.transform != "cwt":
            raise UsageError(f"the phase view needs the transform cwt, not {self.transform}")

    def run(self, job: Job) -> Report:
        picture = TimeFrequency(job, self.transform, self.high_hz, self.window_ms / 1000)
        if self.view == "magnitude":
            return Report(picture.magnitude())
        if job.end_s - job.start_s > _LONGEST_PHASE_S:
            job.warn("phase turns faster than a picture this long can show: choose one beat")
        return Report(picture.phase())
