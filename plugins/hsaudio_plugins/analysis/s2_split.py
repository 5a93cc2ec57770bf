"""The split of S2, from a fit of two components as proposed in Ahlström (2008).

His components are steady tones under Gaussians. Here they may also glide and ring out, since a
steady pair spends both its tones on one such sound. Many real valves snap too sharply even for
that, but then their sounds are short enough to show as two peaks of the upper band's envelope.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage, signal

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
from hsaudio_plugins._maths.beats.excerpts import excerpt, is_silent, require_band, with_progress
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins._maths.envelopes import analytic_signal, hilbert_envelope
from hsaudio_plugins.analysis._chirplets import RATE_HZ, Fit, fit_one_and_two
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS
from hsaudio_plugins.analysis._tables import BEAT, beat_table

_REACH_S = 0.09
_SHORTEST_MS, _LONGEST_MS = 15, 90
_FAINTEST_DB = 16
# Two components must explain this much, and this much more than one, and most of what one leaves.
_LEAST_EXPLAINED, _LEAST_GAIN, _MOST_LEFT = 0.8, 0.004, 0.3
_UPPER_BAND_HZ = 80
_SMOOTHING_MS = 2.5
_SLACK_MS = 20
# Ratios of the lesser peak to the dip before or after it, and to the envelope's quietest quarter.
_OVER_DIP, _OVER_QUIET = 1.6, 4


class _Split(NamedTuple):
    """Two parts of an S2, timed from the start of its excerpt, and the curves that show them."""

    basis: Literal["fit", "envelope"]
    first_ms: float
    second_ms: float
    second_db: float
    curves: dict[str, Floats]


class _Sound(NamedTuple):
    start_s: float
    samples: Floats
    one: Fit
    two: Fit
    split: _Split | None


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
        require_band(job.recording, 250)
        beats = job.beats()
        sounds = [
            _sound(job.recording, beat.s2) if beat.s2 else None
            for beat in with_progress(job, beats)
        ]
        table = beat_table("Split of S2", self.header, beats, [_row(sound) for sound in sounds])
        heard = [(beat, sound) for beat, sound in zip(beats, sounds, strict=True) if sound]
        if not heard:
            job.warn("s2-split: no beat has an S2 with any sound in it")
            return Report(table)
        split = [(beat, sound) for beat, sound in heard if sound.split]
        beat, best = max(split or heard, key=lambda pair: pair[1].two.explained)
        return Report(
            table,
            _plot(best, beat.number),
            notes=f"Beats in which two parts can be told apart: {len(split)} of {len(beats)}.",
            highlights=[beat.s2 for beat, _ in split if beat.s2],
        )


def _sound(recording: Recording, s2: Mark) -> _Sound | None:
    span = s2.centre_s - _REACH_S, s2.centre_s + _REACH_S
    samples = excerpt(recording, span, RATE_HZ)
    if is_silent(samples):
        return None
    one, two = fit_one_and_two(analytic_signal(samples))
    start_ms, end_ms = (1000 * (time_s - span[0]) for time_s in sound_span(s2))
    split = _by_fit(one, two) or _by_envelope(
        excerpt(recording, span, RATE_HZ, _UPPER_BAND_HZ), start_ms - _SLACK_MS, end_ms + _SLACK_MS
    )
    return _Sound(span[0], samples, one, two, split)


def _by_fit(one: Fit, two: Fit) -> _Split | None:
    needed = max(
        _LEAST_EXPLAINED, one.explained + _LEAST_GAIN, 1 - _MOST_LEFT * (1 - one.explained)
    )
    first, second = np.abs(two.waves)
    if two.explained < needed or not 0 <= two.peaks_ms[0] <= two.peaks_ms[1] < len(first):
        return None
    second_db = to_db(float(second.max())) - to_db(float(first.max()))
    curves = {"first part": first, "second part": second}
    return _if_plausible(_Split("fit", two.peaks_ms[0], two.peaks_ms[1], second_db, curves))


def _by_envelope(upper_band: Floats, start_ms: float, end_ms: float) -> _Split | None:
    envelope = ndimage.gaussian_filter1d(hilbert_envelope(upper_band), _SMOOTHING_MS)
    least = _OVER_QUIET * np.percentile(envelope, 25)
    peaks, found = signal.find_peaks(envelope, height=least, prominence=0)
    is_distinct = envelope[peaks] > _OVER_DIP * (envelope[peaks] - found["prominences"])
    peaks = peaks[is_distinct & (peaks >= start_ms) & (peaks <= end_ms)]
    if len(peaks) < 2:
        return None
    first, second = np.sort(peaks[np.argsort(envelope[peaks])[-2:]]).tolist()
    second_db = to_db(float(envelope[second] / envelope[first]))
    curves = {f"envelope above {_UPPER_BAND_HZ} Hz": envelope}
    return _if_plausible(_Split("envelope", float(first), float(second), second_db, curves))


def _if_plausible(split: _Split) -> _Split | None:
    is_near = _SHORTEST_MS <= split.second_ms - split.first_ms <= _LONGEST_MS
    return split if is_near and abs(split.second_db) <= _FAINTEST_DB else None


def _row(sound: _Sound | None) -> dict[str, object]:
    if sound is None:
        return {}
    row: dict[str, object] = {"fit": sound.two.explained, "single_fit": sound.one.explained}
    if split := sound.split:
        row |= {
            "split_ms": split.second_ms - split.first_ms,
            "basis": split.basis,
            "second_db": split.second_db,
            "first_s": sound.start_s + split.first_ms / 1000,
            "second_s": sound.start_s + split.second_ms / 1000,
        }
    return row


def _plot(sound: _Sound, number: int) -> Plot:
    times_s = sound.start_s + np.arange(len(sound.samples)) / RATE_HZ
    parts = sound.split.curves if sound.split else {"one part": np.abs(sound.one.waves[0])}
    series = [Curve(name, times_s, y) for name, y in {"sound": sound.samples, **parts}.items()]
    return Plot(f"S2 of beat {number}, the best fitted", series, TIME_AXIS, AMPLITUDE_AXIS)
