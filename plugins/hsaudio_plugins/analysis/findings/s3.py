"""Looks for a third heart sound after each S2, and measures it as in Ahlström (2008)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import signal

from hsaudio.dsp import to_db
from hsaudio.plugin import (
    Analysis,
    Axis,
    Beat,
    Column,
    Curve,
    Floats,
    Job,
    Mark,
    NothingToMeasureError,
    Plot,
    Report,
    option,
)
from hsaudio_plugins._maths.beats.alignment import cut
from hsaudio_plugins.analysis._tables import BEAT, beat_table
from hsaudio_plugins.analysis._wording import sentence
from hsaudio_plugins.analysis.findings._third_sound import (
    RATE_HZ,
    recurrence_curves,
    slow_sound,
    wavelet_curves,
)

_HALF_S3_S = 0.03
_DRAWN_S = 0.3
_REACH_S = 0.035  # How far from where the network hears it a detector's hump may lie.
_LEAST_DIP_DB = 4


@dataclass(frozen=True)
class S3(Analysis):
    """Finds a faint, low sound that comes soon after S2, beat after beat."""

    question = "Is there an extra sound?"
    header = (
        BEAT,
        Column("found"),
        Column("s3_s", 3),
        Column("delay_ms", 0, trend=True),
        Column("level_db", 1, trend=True),
        Column("rise_db", 1, trend=True),
    )

    detector: Literal["recurrence", "wavelet"] = option(
        "wavelet", "Measure it in recurrence times, or in bands that are shaped like it."
    )

    def run(self, job: Job) -> Report:
        beats, finding = job.beats(), job.assessment()["s3"]
        detect = wavelet_curves if self.detector == "wavelet" else recurrence_curves
        curves = detect(slow_sound(job.recording))
        scores, marks = finding.scores, finding.marks
        rows, highlights = [], []
        for beat in beats:
            row: dict[str, float] = {}
            if finding.verdict != "unknown" and beat.number in scores:
                row["found"] = beat.number in marks
            if beat.s2 and (heard := marks.get(beat.number)):
                row |= _measures(curves, beat, heard.centre_s)
                row["delay_ms"] = 1000 * (row["s3_s"] - beat.s2.centre_s)
                highlights.append(Mark(row["s3_s"] - _HALF_S3_S, row["s3_s"] + _HALF_S3_S, "S3"))
            rows.append(row)
        return Report(
            beat_table("Third sound", self.header, beats, rows),
            _plot(curves, beats),
            notes=sentence("An S3", finding),
            highlights=highlights,
        )


def _measures(curves: Floats, beat: Beat, heard_s: float) -> dict[str, float]:
    """Measure the tallest hump near a time, in any curve, or else the curves at that time."""
    end_s = max(beat.end_s, heard_s + _DRAWN_S / 3)
    start, heard, end = (round(at_s * RATE_HZ) for at_s in (beat.start_s, heard_s, end_s))
    levels_db = to_db(curves[:, start:end])
    humps = [
        (level_db, start / RATE_HZ + time_s, row)
        for row, row_db in enumerate(levels_db)
        for time_s, level_db in _humps(row_db)
        if abs(start / RATE_HZ + time_s - heard_s) <= _REACH_S
    ]
    at_heard_db = levels_db[:, min(heard - start, levels_db.shape[1] - 1)]
    level_db, s3_s, row = max(humps, default=(at_heard_db.max(), heard_s, at_heard_db.argmax()))
    return {
        "s3_s": s3_s,
        "level_db": level_db - levels_db.max(),
        "rise_db": level_db - np.percentile(levels_db[row], 25),
    }


def _humps(levels_db: Floats) -> list[tuple[float, float]]:
    """Return the time of each hump's middle, which a flat top does not unsettle, and its level."""
    tops, shapes = signal.find_peaks(levels_db, prominence=_LEAST_DIP_DB, width=0, rel_height=0.3)
    middles_s = (shapes["left_ips"] + shapes["right_ips"]) / 2 / RATE_HZ
    return list(zip(middles_s.tolist(), levels_db[tops].tolist(), strict=True))


def _plot(curves: Floats, beats: Sequence[Beat]) -> Plot:
    starts = np.array([round(beat.s2.centre_s * RATE_HZ) for beat in beats if beat.s2])
    if not starts.size:
        raise NothingToMeasureError("no S2 is marked")
    typical = np.median(cut(curves.max(axis=0), starts, round(_DRAWN_S * RATE_HZ)), axis=0)
    levels_db = np.where(typical > 0, to_db(typical) - to_db(float(typical.max())), np.nan)
    curve = Curve("median beat", np.arange(len(typical)) * 1000 / RATE_HZ, levels_db)
    return Plot("What the detector sees", [curve], Axis("after S2", "ms"), Axis("level", "dB"))
