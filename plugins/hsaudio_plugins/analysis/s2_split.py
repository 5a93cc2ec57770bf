"""The split of S2, from a fit of two components as proposed in Ahlström (2008).

His components are steady tones. These may glide, as the valves' sounds do; a steady pair spends
both its tones on one gliding sound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsaudio.dsp import to_db
from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Column,
    Curve,
    Floats,
    Job,
    Mark,
    Plot,
    Recording,
    Report,
)
from hsaudio_plugins._maths.chirplets import Fit, fit_one_and_two
from hsaudio_plugins._maths.envelopes import analytic_signal
from hsaudio_plugins.analysis._excerpts import excerpt, is_silent, require_band, with_progress
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS
from hsaudio_plugins.analysis._tables import BEAT, beat_table

_RATE_HZ = 1000
_REACH_S = 0.09
_LEAST_EXPLAINED = 0.8
_LEAST_GAIN = 0.05
_FAINTEST_DB = 15


class _Fitted(NamedTuple):
    """An S2, and what one component and two make of it."""

    times_s: Floats
    sound: Floats
    one: Fit
    two: Fit

    @property
    def second_db(self) -> float:
        first, second = to_db(np.abs(self.two.waves).max(axis=1))
        return float(second - first)

    @property
    def is_split(self) -> bool:
        """Whether two components explain the sound, and clearly better than one does."""
        centres_s = self.two.centres_ms / 1000
        return bool(
            self.two.explained >= max(_LEAST_EXPLAINED, self.one.explained + _LEAST_GAIN)
            and abs(self.second_db) <= _FAINTEST_DB
            and self.times_s[0] <= centres_s[0] <= centres_s[1] <= self.times_s[-1]
        )


@dataclass(frozen=True)
class S2Split(Analysis):
    """The time between the two parts of each S2, and how well two parts fit it."""

    question = "Is there an extra sound?"
    header = (
        BEAT,
        Column("split_ms", 1, heading="split ms", trend=True),
        Column("fit", 3, trend=True),
        Column("single_fit", 3, heading="fit of one", trend=True),
        Column("second_db", 1, heading="second dB", trend=True),
        Column("first_s", 3, heading="first s"),
        Column("second_s", 3, heading="second s"),
    )

    def run(self, job: Job) -> Report:
        require_band(job.recording, 250)
        beats = job.beats()
        fits = [beat.s2 and _fit(job.recording, beat.s2) for beat in with_progress(job, beats)]
        table = beat_table("Split of S2", self.header, beats, [_row(fit) for fit in fits])
        found = [(beat, fit) for beat, fit in zip(beats, fits, strict=True) if fit]
        if not found:
            job.warn("s2-split: no beat has an S2 with any sound in it")
            return Report(table)
        split = [(beat, fit) for beat, fit in found if fit.is_split]
        beat, best = max(split or found, key=lambda pair: pair[1].two.explained)
        return Report(
            table,
            _plot(best, beat.number),
            notes=f"Beats in which two parts can be told apart: {len(split)} of {len(beats)}.",
            highlights=[beat.s2 for beat, _ in split if beat.s2],
        )


def _fit(recording: Recording, s2: Mark) -> _Fitted | None:
    start_s = s2.centre_s - _REACH_S
    sound = excerpt(recording, (start_s, s2.centre_s + _REACH_S), _RATE_HZ)
    if is_silent(sound):
        return None
    times_s = start_s + np.arange(len(sound)) / _RATE_HZ
    return _Fitted(times_s, sound, *fit_one_and_two(analytic_signal(sound), 1000 * times_s))


def _row(fit: _Fitted | None) -> dict[str, float]:
    if fit is None:
        return {}
    row = {"fit": fit.two.explained, "single_fit": fit.one.explained}
    if fit.is_split:
        first_ms, second_ms = fit.two.centres_ms
        row |= {
            "split_ms": second_ms - first_ms,
            "second_db": fit.second_db,
            "first_s": first_ms / 1000,
            "second_s": second_ms / 1000,
        }
    return row


def _plot(fit: _Fitted, number: int) -> Plot:
    waves = (fit.two if fit.is_split else fit.one).waves
    parts = [
        Curve(name, fit.times_s, np.abs(wave))
        for name, wave in zip(("first part", "second part"), waves, strict=False)
    ]
    series = [Curve("sound", fit.times_s, fit.sound), *parts]
    return Plot(f"S2 of beat {number}, the best fitted", series, TIME_AXIS, AMPLITUDE_AXIS)
