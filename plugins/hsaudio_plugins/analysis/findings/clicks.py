"""Clicks: a separate one in systole, and a mechanical valve's, as in Bentley's thesis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from hsaudio.dsp import to_db
from hsaudio.plugin import Analysis, Beat, Column, Job, Mark, Recording, Report
from hsaudio_plugins._maths.beats.excerpts import SILENCE, excerpt, require_band, with_progress
from hsaudio_plugins._maths.beats.spans import beat_span, gap_span, sound_span
from hsaudio_plugins._maths.time_frequency.wigner import (
    choi_williams,
    peak_and_top,
    wigner_frequencies_hz,
)
from hsaudio_plugins.analysis._tables import BEAT, beat_table
from hsaudio_plugins.analysis._time_frequency import TimeFrequency, part_of
from hsaudio_plugins.analysis._wording import sentence

_LOW_HZ, _HIGH_HZ = 300, 2500
_RATE_HZ = 6000
_HALF_CLICK_S = 0.008
_SMOOTHING_S = 0.0007
_LAGS = 64
_LOWEST_PEAK_HZ = 220
_NEAR_SOUND_S = 0.03
_MOST_PER_BEAT = 12
_TOP_SHARE = 0.05
_NEIGHBOURS_EACH_SIDE = 4
_SAME_PLACE_S = 0.02
# Ratios of amplitude: to the beat's median, to its loudest click, and to the sound on either side.
_OVER_QUIET, _UNDER_LOUDEST, _OVER_SURROUNDINGS = 5, 20, 4


class _Click(NamedTuple):
    time_s: float
    level_db: float
    peak_hz: float
    top_hz: float


@dataclass(frozen=True)
class Clicks(Analysis):
    """A separate click in systole, and high bursts within S1 and S2, as of a mechanical valve."""

    question = "Is there an extra sound?"
    header = (
        BEAT,
        Column("clicks", 0, trend=True),
        Column("s1_peak_hz", 0, heading="S1 Hz", trend=True),
        Column("s1_top_hz", 0, heading="S1 top Hz", trend=True),
        Column("s1_click_db", 1, heading="S1 dB", trend=True),
        Column("s2_peak_hz", 0, heading="S2 Hz", trend=True),
        Column("s2_top_hz", 0, heading="S2 top Hz", trend=True),
        Column("s2_click_db", 1, heading="S2 dB", trend=True),
        Column("s1_click_s", 4, heading="S1 click s"),
        Column("s2_click_s", 4, heading="S2 click s"),
        Column("systolic_click_s", 3, heading="systolic click s"),
        Column("after_s1_ms", 0, heading="after S1 ms", trend=True),
    )

    def run(self, job: Job) -> Report:
        require_band(job.recording, 1000)
        beats, finding = job.beats(), job.assessment()["click"]
        separate = finding.marks
        found = [_clicks(job.recording, beat) for beat in with_progress(job, beats)]
        # What lies between S1 and S2 is for the verdict on a separate click to say.
        found = [
            clicks and [click for click in clicks if not _is_separate(beat, click)]
            for beat, clicks in zip(beats, _recurring(beats, found), strict=True)
        ]
        rows = [
            _row(beat, clicks, separate.get(beat.number))
            for beat, clicks in zip(beats, found, strict=True)
        ]
        table = beat_table("Clicks", self.header, beats, rows)
        clicks = [click for in_beat in found for click in in_beat or ()]
        highlights = [*separate.values(), *map(_mark, clicks)]
        notes = [
            sentence("A separate click in systole", finding),
            f"Beats with another high burst, such as a crisp S2: {sum(map(bool, found))}.",
        ]
        if (nyquist_hz := job.recording.rate_hz / 2) < _HIGH_HZ:
            notes.append(f"The recording ends at {nyquist_hz:g} Hz, and clicks can reach higher.")
        if not clicks:
            return Report(table, notes=notes, highlights=highlights)
        loudest = _mark(max(clicks, key=lambda click: click.level_db))
        around = part_of(job, (loudest.start_s - _HALF_CLICK_S, loudest.end_s + _HALF_CLICK_S))
        picture = TimeFrequency(around, "choi-williams", _HIGH_HZ, quadratic_low_hz=_LOW_HZ)
        image = replace(
            picture.magnitude(), title="Choi-Williams distribution of the loudest click"
        )
        return Report(table, image, notes=notes, highlights=highlights)


def _clicks(recording: Recording, beat: Beat) -> list[_Click] | None:
    """Return a beat's clicks, or None if it holds nothing in their band."""
    start_s, end_s = beat_span(beat)
    start_s, end_s = max(start_s, 0), min(end_s, recording.duration_s)
    sound = excerpt(recording, (start_s, end_s), _RATE_HZ, _LOW_HZ)
    envelope = np.sqrt(ndimage.gaussian_filter1d(sound**2, _SMOOTHING_S * _RATE_HZ))
    if envelope.max() < SILENCE:
        return None
    half = round(_HALF_CLICK_S * _RATE_HZ)
    least = max(_OVER_QUIET * np.median(envelope), envelope.max() / _UNDER_LOUDEST)
    peaks = signal.find_peaks(envelope, height=least, distance=half)[0]
    # A murmur or a cry goes on; a click stands clear of the 30 ms on either side.
    surroundings = [
        np.median(envelope[max(peak - 4 * half, 0) : peak + 4 * half]) for peak in peaks
    ]
    peaks = peaks[envelope[peaks] > _OVER_SURROUNDINGS * np.array(surroundings)]
    clicks = []
    for peak in peaks[np.argsort(-envelope[peaks])][:_MOST_PER_BEAT]:
        burst = sound[max(peak - half, 0) : peak + half]
        power = choi_williams(burst * signal.windows.tukey(len(burst)), _LAGS)
        _, peak_hz, top_hz = peak_and_top(power, wigner_frequencies_hz(_RATE_HZ, _LAGS), _TOP_SHARE)
        if peak_hz >= _LOWEST_PEAK_HZ:  # else it is what the filter has left of a loud thud
            level_db = to_db(float(np.abs(burst).max()))
            clicks.append(_Click(start_s + peak / _RATE_HZ, level_db, peak_hz, top_hz))
    return clicks


def _recurring(
    beats: Sequence[Beat], found: list[list[_Click] | None]
) -> list[list[_Click] | None]:
    """Keep the clicks that come in half of the beats around: a valve repeats, a scrape does not."""
    places = [
        [_place(beat, click) for click in clicks or ()]
        for beat, clicks in zip(beats, found, strict=True)
    ]

    def recurs(index: int, click: _Click) -> bool:
        label, offset_s = _place(beats[index], click)
        around = places[max(index - _NEIGHBOURS_EACH_SIDE, 0) : index + _NEIGHBOURS_EACH_SIDE + 1]
        alike = sum(
            any(
                label == other and abs(offset_s - other_s) <= _SAME_PLACE_S
                for other, other_s in each
            )
            for each in around
        )
        return 2 * alike >= len(around)

    return [
        clicks and [click for click in clicks if recurs(index, click)]
        for index, clicks in enumerate(found)
    ]


def _place(beat: Beat, click: _Click) -> tuple[str, float]:
    """Return the sound that a click goes with, and how long after its middle the click comes."""
    is_late = beat.s2 and click.time_s >= sound_span(beat.s2)[0] - _NEAR_SOUND_S
    sound = beat.s2 if beat.s2 and is_late else beat.s1
    return sound.label, click.time_s - sound.centre_s


def _is_separate(beat: Beat, click: _Click) -> bool:
    systole = gap_span(beat.s1, beat.s2)
    return bool(systole and systole[0] + _NEAR_SOUND_S < click.time_s < systole[1] - _NEAR_SOUND_S)


def _row(beat: Beat, clicks: list[_Click] | None, separate: Mark | None) -> dict[str, float]:
    if clicks is None and separate is None:
        return {}
    clicks = clicks or []
    row: dict[str, float] = {"clicks": len(clicks)}
    if separate:
        row["clicks"] += all(abs(c.time_s - separate.centre_s) > _SAME_PLACE_S for c in clicks)
        row["systolic_click_s"] = separate.centre_s
        row["after_s1_ms"] = 1000 * (separate.centre_s - beat.s1.centre_s)
    for name, mark in (("s1", beat.s1), ("s2", beat.s2)):
        start_s, end_s = sound_span(mark) if mark else (np.inf, np.inf)
        near = [c for c in clicks if start_s - _NEAR_SOUND_S <= c.time_s <= end_s + _NEAR_SOUND_S]
        if near:
            loudest = max(near, key=lambda click: click.level_db)
            columns = ("click_s", "click_db", "peak_hz", "top_hz")
            row |= {
                f"{name}_{column}": value for column, value in zip(columns, loudest, strict=True)
            }
    return row


def _mark(click: _Click) -> Mark:
    return Mark(max(click.time_s - _HALF_CLICK_S, 0), click.time_s + _HALF_CLICK_S, "click")
