"""Two recordings side by side, after Bentley's comparison of hearts before and after surgery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.stats import mannwhitneyu

from hsaudio.plugin import (
    Axis,
    Column,
    Floats,
    Image,
    Job,
    JointAnalysis,
    NothingToMeasureError,
    Plot,
    Report,
    Table,
)
from hsaudio_plugins.analysis._pictures import BEAT_TIME_AXIS
from hsaudio_plugins.analysis._shapes import SHAPE_COLUMNS, beat_picture, measure_shapes
from hsaudio_plugins.analysis._stack import Stack
from hsaudio_plugins.analysis._tables import least_spreads_by_unit, median_and_spread
from hsaudio_plugins.analysis._time_frequency import QUADRATIC_RANGE_DB
from hsaudio_plugins.analysis.beats._beat_measures import BEAT_COLUMNS, measure_beats
from hsaudio_plugins.analysis.comparing._site_pairs import pairs_by_site

_COMPARED = [column for column in (*BEAT_COLUMNS.values(), *SHAPE_COLUMNS) if column.trend]
# These wander further within one recording than they vary from one beat to the next.
_LEAST_SPREADS = least_spreads_by_unit(_COMPARED) | {
    **{column.name: 2.25 for column in _COMPARED if column.name.endswith("_db")},
    **{column.name: 15 for column in _COMPARED if column.name.endswith("_hz")},
    "heart_rate_bpm": 7.5,
    "diastole_ms": 55,
    **dict.fromkeys(("systole_ms", "s1_s2_ms"), 15),
    **dict.fromkeys(("s1_duration_ms", "s2_duration_ms"), 22),
}
_FLAGGED_SPREADS = 2
_LEAST_ORDERED_SHARE, _CHANCE = 0.8, 0.01
_CAUTION = (
    f"A flagged change is over {_FLAGGED_SPREADS} times what varies within each recording, and "
    "holds for most beats. It says that the sound differs, not that the heart does: noise, "
    "breathing, or another heart rate, chest site, pressure or stethoscope can make one, and some "
    "recordings differ so from their own second half."
)


@dataclass(frozen=True)
class Change(JointAnalysis):
    """How a second recording or session differs from a first, against how much beats vary."""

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
            return _site_against_site(pairs_by_site(jobs))
        report = _compare(jobs[0], jobs[1])
        names = f"Before is {jobs[0].recording.name}, and after is {jobs[1].recording.name}."
        return Report(*report.parts, notes=[names, _CAUTION])


def _site_against_site(pairs: Mapping[str, tuple[Job, Job]]) -> Report:
    """Return all the sites' rows in one table, then each site's pictures."""
    rows: list[dict[str, Any]] = []
    pictures: list[Table | Plot | Image] = []
    flagged, notes = set(), []
    for site, (before, after) in pairs.items():
        try:
            report = _compare(before, after, f", {site}")
        except NothingToMeasureError as reason:
            before.warn(f"{site} is left out: {reason}")
            continue
        flagged |= {(len(rows) + index, name) for index, name in report.table.flagged}
        rows += [{"site": site, **row} for row in report.table.records()]
        pictures.extend(report.parts[1:])
        notes.append(f"{site}: {before.recording.name}, then {after.recording.name}.")
    table = Table("Change", (Column("site"), *Change.header), rows, flagged=flagged)
    return Report(table, *pictures, notes=[*notes, _CAUTION])


def _compare(earlier: Job, later: Job, where: str = "") -> Report:
    before, first = _study(earlier, f"Before{where}")
    after, second = _study(later, f"After{where}")
    rows, flagged = [], set()
    for index, name in enumerate(column.name for column in _COMPARED):
        old, old_spread = median_and_spread(before[name])
        new, new_spread = median_and_spread(after[name])
        spread = float(np.hypot(old_spread, new_spread) / np.sqrt(2))
        in_spreads = (new - old) / spread if spread else np.nan
        rows.append((name, old, new, new - old, in_spreads, old_spread, new_spread))
        wanders = _drift(before[name]), _drift(after[name]), _LEAST_SPREADS.get(name, 0)
        least = _FLAGGED_SPREADS * max(spread, *wanders)
        if abs(new - old) > least and _stand_apart(before[name], after[name]):
            flagged.add((index, "change"))
    table = Table("Change", Change.header, rows, flagged=flagged)
    return Report(table, *_on_one_scale(first, second))


def _drift(values: Floats) -> float:
    """Return how far a recording's two halves lie apart. Beats in a row are not independent."""
    halves = np.array_split(values[np.isfinite(values)], 2)
    return float(np.ptp([np.median(half) for half in halves])) if halves[1].size else 0


def _stand_apart(before: Floats, after: Floats) -> bool:
    """Return whether most pairs of beats differ the same way, in too many for chance."""
    before, after = before[np.isfinite(before)], after[np.isfinite(after)]
    test = mannwhitneyu(before, after)
    share = test.statistic / len(before) / len(after)
    return bool(max(share, 1 - share) >= _LEAST_ORDERED_SHARE and test.pvalue < _CHANCE)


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
