"""The intervals between beats: early beats, pauses, and whether the whole is regular."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Axis,
    Column,
    Curve,
    Floats,
    Job,
    Mark,
    Plot,
    Report,
    Scatter,
    Table,
)
from hsaudio_plugins._maths.beats import regularity
from hsaudio_plugins.analysis._tables import BEAT, summed_table
from hsaudio_plugins.analysis._wording import who_decided

_OVERALL = (
    Column("rhythm"),
    Column("early_beats", heading="early"),
    Column("pauses"),
    Column("longest_ms", 0, heading="longest ms"),
    Column("sdnn_ms", 0, heading="SDNN ms"),
    Column("rmssd_ms", 0, heading="RMSSD ms"),
    Column("scatter", 2),
    Column("reason"),
)


@dataclass(frozen=True)
class Rhythm(Analysis):
    """The time from beat to beat, early beats and pauses, and a Poincaré plot."""

    question = "How do the beats differ?"
    header = (
        BEAT,
        Column("time_s", 3, heading="time s"),
        Column("interval_ms", 0, heading="interval ms", trend=True),
        Column("heart_rate_bpm", 0, heading="bpm", trend=True),
        Column("of_usual", 2, heading="of usual"),
        Column("event"),
    )

    def run(self, job: Job) -> Report:
        beats = job.beats(at_least=3)
        found = regularity.judge_rhythm(job, beats)
        times_s, centres_s = found.onsets_s, [beat.s1.centre_s for beat in beats]
        events = np.array(found.events)
        sure_ms = np.where(events == "unsure", np.nan, 1000 * found.intervals_s).round(3)
        rows = [
            {
                "beat": beat.number,
                "time_s": time_s,
                "interval_ms": interval_ms,
                "heart_rate_bpm": 60_000 / interval_ms,
                "of_usual": interval_ms / 1000 / usual_s,
                "event": event,
            }
            for beat, time_s, interval_ms, usual_s, event in zip(
                beats, times_s, sure_ms, found.usual_s, found.events, strict=True
            )
        ]
        odd = np.flatnonzero(np.isin(events, ("early", "pause"))).tolist()
        flagged = [(index, "interval_ms") for index in odd]
        return Report(
            summed_table("Rhythm", self.header, rows, centres_s, flagged=flagged),
            _overall(found, sure_ms, *_verdict(job, found)),
            *_plots(times_s, sure_ms, odd),
            notes="An interval runs from the onset of the S1 before to the onset of this one.",
            highlights=[
                Mark(beats[at - 1].start_s, beats[at].s1.end_s, "note", text=found.events[at])
                for at in odd
            ],
        )


def _verdict(job: Job, found: regularity.Rhythm) -> tuple[str | None, str]:
    """Return the verdict and its reason: a person's, if they gave one."""
    for kind, finding in job.assessment().items():
        if kind.name == "rhythm" and finding.decision:
            word = None if finding.verdict == "unknown" else kind.word(finding.verdict)
            return word, who_decided(finding)
    return found.verdict, found.reason


def _overall(
    found: regularity.Rhythm, intervals_ms: Floats, verdict: str | None, reason: str
) -> Table:
    events = np.array(found.events)
    normal_ms = np.where((events == "") & (np.roll(events, 1) != "early"), intervals_ms, np.nan)
    steps_ms, normal_ms = (each[np.isfinite(each)] for each in (np.diff(normal_ms), normal_ms))
    row = (
        verdict,
        found.events.count("early"),
        found.events.count("pause"),
        np.fmax.reduce(intervals_ms),
        normal_ms.std(ddof=1) if len(normal_ms) > 1 else None,
        np.sqrt(np.mean(steps_ms**2)) if len(steps_ms) else None,
        found.scatter,
        reason,
    )
    return Table("Over all beats", _OVERALL, [row])


def _plots(times_s: Floats, intervals_ms: Floats, odd: list[int]) -> list[Plot]:
    if not np.isfinite(intervals_ms[1:] + intervals_ms[:-1]).any():
        return []
    # A fixed least range keeps a steady heart from filling the plot with its marks' jitter.
    limits = 0.85 * float(np.nanmin(intervals_ms)), 1.15 * float(np.nanmax(intervals_ms))
    axis = Axis("interval", "ms", limits=limits)
    series: list[Curve | Scatter] = [Curve("interval", times_s, intervals_ms)]
    if odd:
        series.append(
            Scatter("early or pause", times_s[odd], intervals_ms[odd], times_s=times_s[odd])
        )
    pairs = Scatter("beats", intervals_ms[:-1], intervals_ms[1:], times_s=times_s[:-1])
    diagonal = Curve("no change", np.array(limits), np.array(limits))
    return [
        Plot("Intervals", series, TIME_AXIS, axis),
        Plot("Poincaré plot", [diagonal, pairs], axis, Axis("next interval", "ms", limits=limits)),
    ]
