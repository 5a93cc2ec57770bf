"""The split of S2, timed by a fit of two components as proposed in Ahlström (2008).

The envelopes decide whether S2 is split, since two components also fit one sound of a shape that
the model lacks. The fit only sharpens their times, where it is good and agrees with them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hsaudio.dsp import to_db
from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Beat,
    Column,
    Curve,
    Finding,
    Floats,
    Job,
    Plot,
    Recording,
    Report,
)
from hsaudio_plugins._maths.beats.excerpts import (
    LOWEST_HZ,
    frames_around,
    is_silent,
    require_band,
    with_progress,
)
from hsaudio_plugins._maths.beats.splitting import (
    LEAST_BAND_HZ,
    Split,
    Splitting,
    band_envelopes,
    judge_splitting,
)
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS
from hsaudio_plugins.analysis._tables import BEAT, beat_table
from hsaudio_plugins.analysis._wording import sentence
from hsaudio_plugins.analysis.beats._chirplets import RATE_HZ, Complexes, Fit, fit_one_and_two

_FITTED_MS, _MARGIN_MS = 180, 102
_BEATS_AT_ONCE = 64
_LEAST_EXPLAINED = 0.97
_AGREE_MS = 5


class _Sound(NamedTuple):
    start_s: float
    samples: Floats
    one: Fit
    two: Fit
    split: Split | None
    basis: Literal["fit", "envelope"]


@dataclass(frozen=True)
class S2Split(Analysis):
    """The time between the two parts of each S2, and how well two parts fit it."""

    question = "Is there an extra sound?"
    header = (
        BEAT,
        Column("split_ms", 1, heading="split ms", trend=True),
        Column("basis"),
        Column("fit", 3, trend=True),
        Column("single_fit", 3, heading="fit of one", trend=True),
        Column("second_db", 1, heading="second dB", trend=True),
        Column("first_s", 3, heading="first s"),
        Column("second_s", 3, heading="second s"),
    )

    def run(self, job: Job) -> Report:
        require_band(job.recording, LEAST_BAND_HZ)
        beats = job.beats()
        found = judge_splitting(job.recording, beats)
        sounds = _sounds(job, beats, found.splits)
        table = beat_table("Split of S2", self.header, beats, [_row(sound) for sound in sounds])
        heard = [(beat, sound) for beat, sound in zip(beats, sounds, strict=True) if sound]
        if not heard:
            job.warn("s2-split: no beat has an S2 with any sound in it")
            return Report(table)
        split = [(beat, sound) for beat, sound in heard if sound.split]
        beat, best = max(split or heard, key=lambda pair: pair[1].two.explained)
        finding = job.assessment()["s2_split"]
        stands_out = finding.stands_out if finding.decision else found.stands_out
        return Report(
            table,
            _plot(job.recording, best, beat.number),
            notes=_verdict(finding, found),
            highlights=[beat.s2 for beat, _ in split if beat.s2 and stands_out],
        )


def _verdict(finding: Finding, found: Splitting) -> str:
    if finding.decision:
        return sentence("A split of S2", finding)
    if reason := finding.reason or found.reason:
        return f"Whether S2 is split cannot be judged: {reason}. The fits may mislead."
    if found.verdict == "absent":
        return "S2 is single, or its parts are too close to tell apart."
    count = sum(split is not None for split in found.splits)
    return f"S2 is split in {count} of {len(found.splits)} beats: {found.description}."


def _sounds(job: Job, beats: Sequence[Beat], splits: Sequence[Split | None]) -> list[_Sound | None]:
    """Return each beat's S2 with its fits, unless it has none or that is silent."""
    sounds: list[_Sound | None] = [None] * len(beats)
    centres_s = {
        index: (split.first_s + split.second_s) / 2 if split else beat.s2.centre_s
        for index, (beat, split) in enumerate(zip(beats, splits, strict=True))
        if beat.s2
    }
    marked = list(centres_s)
    for first in with_progress(job, range(0, len(marked), _BEATS_AT_ONCE)):
        indices = np.array(marked[first : first + _BEATS_AT_ONCE])
        rows, starts_s = _analytic_rows(job.recording, np.array([centres_s[at] for at in indices]))
        if (heard := np.flatnonzero([not is_silent(row.real) for row in rows])).size:
            for at, (one, two) in zip(heard, fit_one_and_two(rows[heard]), strict=True):
                index = indices[at]
                sounds[index] = _sound(float(starts_s[at]), rows[at].real, one, two, splits[index])
    return sounds


def _analytic_rows(recording: Recording, centres_s: Floats) -> tuple[Complexes, Floats]:
    """Return the analytic signal around each time, without rumble, and when each row starts."""
    frames, starts_s = frames_around(recording, centres_s, _FITTED_MS + 2 * _MARGIN_MS, RATE_HZ)
    rise = (np.fft.rfftfreq(frames.shape[1], 1 / RATE_HZ) / LOWEST_HZ) ** 4
    analytic = np.fft.ifft(np.fft.rfft(frames) * 2 * rise / (1 + rise), frames.shape[1])
    return analytic[:, _MARGIN_MS:-_MARGIN_MS], starts_s + _MARGIN_MS / RATE_HZ


def _sound(start_s: float, samples: Floats, one: Fit, two: Fit, split: Split | None) -> _Sound:
    first_s, second_s = (start_s + two.peaks_ms / 1000).tolist()
    if (
        split is None
        or two.explained < _LEAST_EXPLAINED
        or abs(1000 * (second_s - first_s) - split.split_ms) > _AGREE_MS
    ):
        return _Sound(start_s, samples, one, two, split, "envelope")
    first_db, second_db = to_db(np.abs(two.waves).max(axis=1)).tolist()
    fitted = split._replace(first_s=first_s, second_s=second_s, second_db=second_db - first_db)
    return _Sound(start_s, samples, one, two, fitted, "fit")


def _row(sound: _Sound | None) -> dict[str, object]:
    if sound is None:
        return {}
    row: dict[str, object] = {"fit": sound.two.explained, "single_fit": sound.one.explained}
    if split := sound.split:
        row |= split._asdict() | {"split_ms": split.split_ms, "basis": sound.basis}
    return row


def _plot(recording: Recording, sound: _Sound, number: int) -> Plot:
    times_s = sound.start_s + np.arange(len(sound.samples)) / RATE_HZ
    if sound.split is None:
        parts = {"one part": np.abs(sound.one.waves[0])}
    elif sound.basis == "fit":
        parts = dict(zip(("first part", "second part"), np.abs(sound.two.waves), strict=True))
    else:
        low_hz = sound.split.low_hz
        envelopes, starts_s = band_envelopes(recording, times_s.mean(keepdims=True), [low_hz])
        own_s = starts_s[0] + np.arange(envelopes.shape[-1]) / RATE_HZ
        parts = {f"envelope above {low_hz:.0f} Hz": np.interp(times_s, own_s, envelopes[0, 0])}
    series = [Curve(name, times_s, y) for name, y in {"sound": sound.samples, **parts}.items()]
    return Plot(f"S2 of beat {number}, the best fitted", series, TIME_AXIS, AMPLITUDE_AXIS)
