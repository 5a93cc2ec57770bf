"""Looks for a third heart sound after each S2, as in Ahlström (2008)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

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
from hsaudio_plugins._maths.alignment import cut
from hsaudio_plugins._maths.third_sound import (
    RATE_HZ,
    high_band,
    recurrence_curves,
    slow_sound,
    wavelet_curves,
)
from hsaudio_plugins.analysis._spans import sound_span
from hsaudio_plugins.analysis._tables import BEAT, beat_table

_EARLIEST_S, _LATEST_S = 0.1, 0.2  # after the centre of S2
_HALF_S3_S = 0.03
_LEAST_RISE_DB = 8
_LEAST_DIP_DB = 4
_FAINTEST_DB = -26
_LEAST_DULLNESS_DB = 6
_NEIGHBOURS = 4
_SAME_DELAY_S = 0.02
_DRAWN_S = 0.3


class _Peak(NamedTuple):
    time_s: float
    delay_s: float
    level_db: float
    rise_db: float


@dataclass(frozen=True)
class S3(Analysis):
    """Finds a faint, low sound that comes 100 to 200 ms after S2, beat after beat."""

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
        "wavelet", "Look for it in recurrence times, or in bands that are shaped like it."
    )

    def run(self, job: Job) -> Report:
        beats = job.beats()
        searched = [beat for beat in beats if _has_room(beat, job.recording.duration_s)]
        if not searched:
            raise NothingToMeasureError("no diastole is long enough to hold an S3")
        samples = slow_sound(job.recording)
        curves = (wavelet_curves if self.detector == "wavelet" else recurrence_curves)(samples)
        ceiling = high_band(samples) if self.detector == "wavelet" else np.zeros(len(samples))
        peaks = _repeating([_best_peak(curves, ceiling, beat) for beat in searched])
        rows = {beat.number: _row(peak) for beat, peak in zip(searched, peaks, strict=True)}
        found = [peak.time_s for peak in peaks if peak]
        return Report(
            beat_table("Third sound", self.header, beats, [rows.get(b.number, {}) for b in beats]),
            _plot(curves, searched),
            notes=f"Found in {len(found)} of the {len(searched)} beats that have room for it.",
            highlights=[Mark(at_s - _HALF_S3_S, at_s + _HALF_S3_S, "S3") for at_s in found],
        )


def _diastole_s(beat: Beat) -> tuple[float, float]:
    """Return the centre of S2, and when the next S1 begins or else the search is surely over."""
    s2_s = beat.s2.centre_s if beat.s2 else np.nan
    return s2_s, sound_span(beat.next_s1)[0] if beat.next_s1 else s2_s + _LATEST_S + _HALF_S3_S


def _has_room(beat: Beat, duration_s: float) -> bool:
    s2_s, end_s = _diastole_s(beat)
    return min(end_s, duration_s) - s2_s >= _LATEST_S


def _best_peak(curves: Floats, ceiling: Floats, beat: Beat) -> _Peak | None:
    """Return the peak after S2 that rises furthest above the beat's baseline, in any curve."""
    s2_s, end_s = _diastole_s(beat)
    start, s2, end = (round(at_s * RATE_HZ) for at_s in (beat.start_s, s2_s, end_s))
    levels_db = to_db(curves[:, start:end])
    loudest_db = levels_db.max()
    latest_s = min(_LATEST_S, end_s - s2_s - _HALF_S3_S)
    peaks = []
    for row_db in levels_db:
        baseline_db, after_db = np.percentile(row_db, 25), row_db[s2 - start :]
        for at in signal.find_peaks(after_db, prominence=_LEAST_DIP_DB)[0]:
            level_db, delay_s = after_db[at], at / RATE_HZ
            is_dull = level_db - to_db(float(ceiling[s2 + at])) >= _LEAST_DULLNESS_DB
            peak = _Peak(s2_s + delay_s, delay_s, level_db - loudest_db, level_db - baseline_db)
            stands_out = peak.rise_db >= _LEAST_RISE_DB and peak.level_db >= _FAINTEST_DB
            if _EARLIEST_S <= delay_s <= latest_s and is_dull and stands_out:
                peaks.append(peak)
    return max(peaks, key=lambda peak: peak.level_db, default=None)


def _repeating(peaks: Sequence[_Peak | None]) -> list[_Peak | None]:
    """Keep the peaks that half of the beats around them share. Noise does not keep time."""
    delays_s = np.array([peak.delay_s if peak else np.nan for peak in peaks])
    kept = []
    for index, peak in enumerate(peaks):
        first = max(min(index - _NEIGHBOURS, len(peaks) - 2 * _NEIGHBOURS - 1), 0)
        around_s = delays_s[first : first + 2 * _NEIGHBOURS + 1]
        kept.append(
            peak if np.mean(abs(around_s - delays_s[index]) <= _SAME_DELAY_S) > 0.5 else None
        )
    return kept


def _row(peak: _Peak | None) -> dict[str, object]:
    if peak is None:
        return {"found": False}
    return {
        "found": True,
        "s3_s": peak.time_s,
        "delay_ms": 1000 * peak.delay_s,
        "level_db": peak.level_db,
        "rise_db": peak.rise_db,
    }


def _plot(curves: Floats, beats: Sequence[Beat]) -> Plot:
    starts = np.array([round(_diastole_s(beat)[0] * RATE_HZ) for beat in beats])
    cuts = cut(curves.max(axis=0), starts, round(_DRAWN_S * RATE_HZ))
    typical = np.median(cuts, axis=0)
    levels_db = np.where(typical > 0, to_db(typical) - to_db(float(typical.max())), np.nan)
    curve = Curve("median beat", np.arange(len(typical)) * 1000 / RATE_HZ, levels_db)
    return Plot("What the detector sees", [curve], Axis("after S2", "ms"), Axis("level", "dB"))
