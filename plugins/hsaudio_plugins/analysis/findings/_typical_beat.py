"""The average beat as an outline, with the place of each finding in it. Free of SciPy."""

from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np

from hsaudio.plugin import Assessment, Axis, Beat, Curve, Floats, Job, Mark, Marks, Plot
from hsaudio_plugins._maths.beats.excerpts import SILENCE, frames_around, spread_evenly

_RATE_HZ = 2000
_MOST_BEATS = 48
_LEAD_S, _MARGIN_S, _LAST_BEAT_S = 0.15, 0.1, 0.8
_LOW_HZ, _SMOOTHING_S = 25, 0.004
_STEP = 4


def typical_beat(job: Job, assessment: Assessment) -> Plot | None:
    """Return the median envelope of the audible beats. Unlike a mean wave, it keeps murmurs."""
    if assessment.audibility.verdict != "present":
        return None
    marked = [beat for beat in job.beats(at_least=0, keep_noisy=True) if not beat.in_noise]
    if not (beats := spread_evenly(marked, _MOST_BEATS)):
        return None
    length_s = median([beat.period_s for beat in beats if beat.period_s] or [_LAST_BEAT_S])
    lead_s = min(_LEAD_S, length_s / 8)
    outline = np.median(_envelopes(job, beats, lead_s, length_s), axis=0)[::_STEP]
    times_s = _STEP / _RATE_HZ * np.arange(len(outline))
    places = {"S1": {b.number: b.s1 for b in beats}, "S2": {b.number: b.s2 for b in beats if b.s2}}
    places |= {kind.name: finding.marks for kind, finding in assessment.items() if kind.label}
    return Plot(
        "Average beat",
        [Curve("envelope", times_s, outline / max(outline.max(), SILENCE))],
        Axis("time in the beat", "s"),
        Axis("level"),
        marks=Marks(mark for each in places.values() if (mark := _usual(each, beats, lead_s))),
    )


def _envelopes(job: Job, beats: Sequence[Beat], lead_s: float, length_s: float) -> Floats:
    margin = round(_MARGIN_S * _RATE_HZ)
    count = round(length_s * _RATE_HZ) + 2 * margin
    centres_s = np.array([beat.start_s for beat in beats]) - lead_s + length_s / 2
    # One at a time, so that the sound between them is not resampled.
    frames = [frames_around(job.recording, at, count, _RATE_HZ)[0][0] for at in centres_s[:, None]]
    hz = np.fft.rfftfreq(count, 1 / _RATE_HZ)
    spectra = np.fft.rfft(frames) * (1 - np.exp(-((hz / _LOW_HZ) ** 4)))
    blur = np.exp(-2 * (np.pi * _SMOOTHING_S * hz) ** 2)
    envelopes = np.fft.irfft(np.fft.rfft(np.abs(np.fft.ifft(spectra, count))) * blur, count)
    return np.asarray(envelopes[:, margin:-margin])


def _usual(marks: Mapping[int, Mark], beats: Sequence[Beat], lead_s: float) -> Mark | None:
    """Return the median of one mark a beat, on the picture's axis."""
    pairs = [(marks[beat.number], beat.start_s - lead_s) for beat in beats if beat.number in marks]
    if not pairs:
        return None
    start_s, end_s = np.median([np.subtract(mark.span, at_s) for mark, at_s in pairs], axis=0)
    return Mark(max(start_s, 0), max(end_s, 0), pairs[0][0].label)
