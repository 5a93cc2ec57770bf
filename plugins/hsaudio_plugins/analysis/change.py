"""Two recordings side by side, after Bentley's comparison of hearts before and after surgery."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsaudio.plugin import (
    Axis,
    Column,
    Floats,
    Image,
    Job,
    JointAnalysis,
    NothingToMeasureError,
    Report,
    Table,
    UsageError,
)
from hsaudio_plugins.analysis._beat_measures import BEAT_COLUMNS, measure_beats
from hsaudio_plugins.analysis._pictures import BEAT_TIME_AXIS
from hsaudio_plugins.analysis._shapes import SHAPE_COLUMNS, beat_picture, measure_shapes
from hsaudio_plugins.analysis._stack import Stack
from hsaudio_plugins.analysis._tables import least_spreads_by_unit, median_and_spread
from hsaudio_plugins.analysis._time_frequency import QUADRATIC_RANGE_DB

_COMPARED = [column for column in (*BEAT_COLUMNS.values(), *SHAPE_COLUMNS) if column.trend]
_LEAST_SPREADS = least_spreads_by_unit(_COMPARED)
_FLAGGED_SPREADS = 2


@dataclass(frozen=True)
class Change(JointAnalysis):
    """How a second recording differs from a first, set against how much their beats vary."""

    question = "How do the beats differ?"
    takes_two = True
    header = (
        Column("measure"),
        Column("before", 1),
        Column("after", 1),
        Column("change", 1),
        Column("change_in_spreads", 1, heading="in spreads"),
        Column("before_spread", 1, heading="± before"),
        Column("after_spread", 1, heading="± after"),
    )

    def run(self, jobs: Sequence[Job]) -> Report:
        if len(jobs) != 2:
            raise UsageError(f"change takes two recordings, before and after, not {len(jobs)}")
        (before, first), (after, second) = _study(jobs[0], "Before"), _study(jobs[1], "After")
        rows, flagged = [], set()
        for index, name in enumerate(column.name for column in _COMPARED):
            old, old_spread = median_and_spread(before[name])
            new, new_spread = median_and_spread(after[name])
            spread = float(np.hypot(old_spread, new_spread) / np.sqrt(2))
            in_spreads = (new - old) / spread if spread else np.nan
            rows.append((name, old, new, new - old, in_spreads, old_spread, new_spread))
            if abs(new - old) > _FLAGGED_SPREADS * max(spread, _LEAST_SPREADS.get(name, 0)):
                flagged.add((index, "change"))
        return Report(
            Table("Change", self.header, rows, flagged=flagged),
            *_on_one_scale(first, second),
            notes=[
                f"Before is {jobs[0].recording.name}, and after is {jobs[1].recording.name}.",
                f"A flagged change is over {_FLAGGED_SPREADS} times the spread between beats. "
                "Another heart rate, chest site or stethoscope can make one too.",
            ],
        )


def _on_one_scale(*pictures: Image) -> list[Image]:
    """Return pictures in dB with each one's peak at 0, since two recordings' gains differ."""
    axis = Axis("level against the peak", "dB", limits=(-QUADRATIC_RANGE_DB, 0))
    return [
        replace(each, values=each.values - each.values.max(), level_axis=axis) for each in pictures
    ]


def _study(job: Job, title: str) -> tuple[dict[str, Floats], Image]:
    """Return every measure of every beat, and the picture of the most typical."""
    try:
        typical = Stack.of(job).typical
        picture = beat_picture(job, typical)
    except NothingToMeasureError as reason:
        raise NothingToMeasureError(f"{job.recording.name}: {reason}") from reason
    shapes = measure_shapes(job)
    measures = measure_beats(job, job.beats()) | {
        column.name: np.array([shape.get(column.name) for shape in shapes], float)
        for column in SHAPE_COLUMNS
    }
    return measures, replace(
        picture,
        title=f"{title}: beat {typical.number}, the most typical",
        x=1000 * (picture.x - picture.x[0]),
        x_axis=BEAT_TIME_AXIS,
    )
