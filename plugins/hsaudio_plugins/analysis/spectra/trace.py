"""A sound locator's trace, on the recording's own time."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import TIME_AXIS, Analysis, Axis, Curve, Job, Plot, Report, option
from hsaudio_plugins._segmenters.locators.traces import TRACE_RATE_HZ, TraceName, locate


@dataclass(frozen=True)
class Trace(Analysis):
    """A curve that rises at each heart sound, with the threshold that `envelope` sets on it."""

    question = "Where are the beats?"

    trace: TraceName = option("shannon", "The curve to draw.")

    def run(self, job: Job) -> Report:
        # From the whole recording, so that a selection shows what the segmenter saw.
        trace = locate(job.recording, self.trace)
        span = slice(int(job.start_s * TRACE_RATE_HZ), int(job.end_s * TRACE_RATE_HZ) + 1)
        times_s = (np.arange(len(trace.values)) / TRACE_RATE_HZ)[span]
        curves = [
            Curve(self.trace, times_s, trace.values[span]),
            Curve("threshold", np.array([job.start_s, job.end_s]), np.full(2, trace.threshold)),
        ]
        return Report(Plot(f"Trace: {self.trace}", curves, TIME_AXIS, Axis("level")))
