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
from hsaudio_plugins._maths.beats.alignment import cut
from hsaudio_plugins._maths.beats.series import nearest
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins.analysis._tables import BEAT, beat_table
from hsaudio_plugins.analysis._third_sound import (
    RATE_HZ,
    high_band,
    recurrence_curves,
    slow_sound,
    wavelet_curves,
)

_EARLIEST_S, _LATEST_S = 0.1, 0.2  # after the centre of S2
_HALF_S3_S = 0.03
_DRAWN_S = 0.3
_LEAST_RISE_DB = {"recurrence": 5, "wavelet": 8}  # noise swings further in narrow bands
_LEAST_DIP_DB = 4
_FAINTEST_DB = -26
_LEAST_DULLNESS_DB = 6
_BEATS_COMPARED = 9
_SAME_DELAY_S = 0.02


class _Search(NamedTuple):
    """A beat, the centre of its S2, and the time from there to the next S1."""

    beat: Beat
    s2_s: float
    room_s: float


class _Peak(NamedTuple):
    s3_s: float
    delay_ms: float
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
        searches = _searches(beats, job.recording.duration_s)
        samples = slow_sound(job.recording)
        curves = (wavelet_curves if self.detector == "wavelet" else recurrence_curves)(samples)
        ceiling = high_band(samples) if self.detector == "wavelet" else np.zeros(len(samples))
        rise_db = _LEAST_RISE_DB[self.detector]
        peaks = _repeating([_best_peak(curves, ceiling, search, rise_db) for search in searches])
        rows = {
            search.beat.number: {"found": bool(peak), **(peak._asdict() if peak else {})}
            for search, peak in zip(searches, peaks, strict=True)
        }
        found_s = [peak.s3_s for peak in peaks if peak]
        return Report(
            beat_table("Third sound", self.header, beats, [rows.get(b.number, {}) for b in beats]),
            _plot(curves, searches),
            notes=f"Beats with room for an S3: {len(searches)}. Found in: {len(found_s)}.",
            highlights=[Mark(at_s - _HALF_S3_S, at_s + _HALF_S3_S, "S3") for at_s in found_s],
        )


def _searches(beats: Sequence[Beat], duration_s: float) -> list[_Search]:
    """Return a search for each beat whose diastole is long enough."""
    rooms_s = {
        beat: sound_span(beat.next_s1)[0] - beat.s2.centre_s
        for beat in beats
        if beat.s2 and beat.next_s1
    }
    # Where the marks end, an unmarked S1 would pass for an S3.
    usual_s = float(np.median([*rooms_s.values()])) if rooms_s else _DRAWN_S
    searches = [
        _Search(beat, s2.centre_s, min(rooms_s.get(beat, usual_s), duration_s - s2.centre_s))
        for beat in beats
        if (s2 := beat.s2)
    ]
    if roomy := [search for search in searches if search.room_s >= _LATEST_S]:
        return roomy
    raise NothingToMeasureError("no diastole is long enough to hold an S3")


def _best_peak(curves: Floats, ceiling: Floats, search: _Search, rise_db: float) -> _Peak | None:
    """Return the tallest peak after S2 that stands out from the beat's baseline, in any curve."""
    beat, s2_s, room_s = search
    start, s2, end = (round(at_s * RATE_HZ) for at_s in (beat.start_s, s2_s, s2_s + room_s))
    levels_db = to_db(curves[:, start:end])
    peaks = []
    for row_db in levels_db:
        baseline_db = np.percentile(row_db, 25)
        for delay_s, level_db in _humps(row_db[s2 - start :]):
            peak = _Peak(
                s2_s + delay_s, 1000 * delay_s, level_db - levels_db.max(), level_db - baseline_db
            )
            dullness_db = level_db - to_db(float(ceiling[s2 + int(delay_s * RATE_HZ)]))
            if (
                _EARLIEST_S <= delay_s <= min(_LATEST_S, room_s - _HALF_S3_S)
                and peak.rise_db >= rise_db
                and peak.level_db >= _FAINTEST_DB
                and dullness_db >= _LEAST_DULLNESS_DB
            ):
                peaks.append(peak)
    return max(peaks, key=lambda peak: peak.level_db, default=None)


def _humps(levels_db: Floats) -> list[tuple[float, float]]:
    """Return the time of each hump's middle, which a flat top does not unsettle, and its level."""
    tops, shapes = signal.find_peaks(levels_db, prominence=_LEAST_DIP_DB, width=0, rel_height=0.3)
    middles_s = (shapes["left_ips"] + shapes["right_ips"]) / 2 / RATE_HZ
    return list(zip(middles_s.tolist(), levels_db[tops].tolist(), strict=True))


def _repeating(peaks: Sequence[_Peak | None]) -> list[_Peak | None]:
    """Keep the peaks that most of the beats around them share, as noise does not keep time."""
    delays_s = np.array([peak.delay_ms / 1000 if peak else np.nan for peak in peaks])
    kept = []
    for index, peak in enumerate(peaks):
        alike = np.abs(delays_s[nearest(index, _BEATS_COMPARED, len(peaks))] - delays_s[index])
        kept.append(peak if np.mean(alike <= _SAME_DELAY_S) > 0.5 else None)
    return kept


def _plot(curves: Floats, searches: Sequence[_Search]) -> Plot:
    starts = np.array([round(search.s2_s * RATE_HZ) for search in searches])
    typical = np.median(cut(curves.max(axis=0), starts, round(_DRAWN_S * RATE_HZ)), axis=0)
    levels_db = np.where(typical > 0, to_db(typical) - to_db(float(typical.max())), np.nan)
    curve = Curve("median beat", np.arange(len(typical)) * 1000 / RATE_HZ, levels_db)
    return Plot("What the detector sees", [curve], Axis("after S2", "ms"), Axis("level", "dB"))
