"""Whether a recording is fit to measure, and if not, why."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from statistics import fmean

import numpy as np

from hsaudio.plugin import Analysis, Column, Floats, Job, NothingToMeasureError, Report, Table
from hsaudio_plugins._networks.listener.audibility import DOUBTFUL, audibility
from hsaudio_plugins._networks.listener.marking import confident_marks
from hsaudio_plugins._networks.listener.network import listen

_FULL_SCALE_SHARE = 0.999
_SURE = 0.9


@dataclass(frozen=True)
class _Measures:
    duration_s: float
    clipped_share: float
    beats: int = 0
    sure_beats: int = 0
    heart_share: float = 0.0
    mark_confidence: float | None = None
    doubt: float | None = None


@dataclass(frozen=True)
class Quality(Analysis):
    """Good, fair or unusable, and why: clipping, noise, too short or no heart found."""

    question = "How good is the recording?"
    header = (
        Column("quality"),
        Column("reason"),
        Column("duration_s", 1, heading="s"),
        Column("beats"),
        Column("sure_beats", heading="sure"),
        Column("heart_share", 2, heading="with beats"),
        Column("clipped_share", 3, heading="clipped"),
        Column("mark_confidence", 2, heading="confidence"),
        Column("doubt", 2),
    )

    def run(self, job: Job) -> Report:
        samples = job.recording.between(job.start_s, job.end_s)
        silent = not samples.size or samples.min() == samples.max()
        measures = _measure(job, 0.0 if silent else _clipped_share(samples))
        if faults := (["silent"] if silent else list(_grave_faults(measures))):
            quality = "unusable"
        else:
            faults = list(_mild_faults(measures))
            quality = "fair" if faults else "good"
        row = {"quality": quality, "reason": ", ".join(faults), **asdict(measures)}
        return Report(Table("Quality", self.header, [row]))


def _measure(job: Job, clipped_share: float) -> _Measures:
    """Measure by the network's own marks: the sound is judged, not the user's corrections."""
    span_s, duration_s = (job.start_s, job.end_s), job.end_s - job.start_s
    try:
        hearing = listen(job.recording)
    except NothingToMeasureError:
        return _Measures(duration_s, clipped_share)
    marks = confident_marks(hearing)
    inside = marks.between(*span_s)
    if not inside.of("S1"):
        return _Measures(duration_s, clipped_share)
    heard = audibility(hearing, marks, span_s)
    return _Measures(
        duration_s,
        clipped_share,
        beats=len(inside.of("S1")),
        sure_beats=sum((mark.confidence or 0) >= _SURE for mark in inside.of("S1")),
        heart_share=heard.heart_share,
        mark_confidence=fmean(mark.confidence or 0 for mark in inside),
        doubt=heard.doubt,
    )


def _clipped_share(samples: Floats) -> float:
    """Return the share of samples that stay at either extreme, whatever the later gain."""
    low, high = float(samples.min()), float(samples.max())
    margin = (1 - _FULL_SCALE_SHARE) * (high - low) / 2
    extremes = (samples >= high - margin, samples <= low + margin)
    return sum(np.count_nonzero(at[1:] & at[:-1]) for at in extremes) / len(samples)


def _grave_faults(measures: _Measures) -> Iterator[str]:
    if measures.duration_s < 1.5:
        yield "too short"
    elif not measures.beats:
        yield "no heart found"
    elif not measures.sure_beats:
        yield "noise"
    if measures.clipped_share > 0.2:
        yield "clipping"


def _mild_faults(measures: _Measures) -> Iterator[str]:
    if measures.duration_s < 5:
        yield "short"
    elif measures.heart_share < 0.6:
        yield f"no heart found in {1 - measures.heart_share:.0%} of it"
    if measures.clipped_share > 0.005:
        yield "clipping"
    if (measures.doubt or 0) > DOUBTFUL or (measures.mark_confidence or 0) < _SURE:
        yield "noise"
