"""Short stretches of a recording, brought to the rate and band that a method works in."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from hsaudio.dsp import band_pass, resample, rms
from hsaudio.plugin import Floats, Job, NothingToMeasureError, Recording
from hsaudio_plugins._maths.beats.spans import Span, gap_span

# Below this lies the rumble of a hand on the chest piece.
LOWEST_HZ = 20
# An RMS under the last bit of a 24-bit recording.
SILENCE = 1e-7

Part = Literal["systole", "diastole", "all"]
PART_HELP = "The quiet after S1, that after S2, or all the sound in pieces of half a second."

_SETTLING_S = 0.1
_FADE_S = 0.02
_PIECE_S = 0.5
_SHORTEST_STRETCH_S = 0.04
_LONGEST_STRETCH_S = 1.0
_STRETCH_LOW_HZ = 30

_Item = TypeVar("_Item")


class Stretch(NamedTuple):
    """A part of a beat, or a piece of sound that has no beat's number. Either may be missing."""

    beat: int | None
    time_s: float
    span: Span | None


def excerpt(
    recording: Recording,
    span: Span,
    rate_hz: float,
    low_hz: float | None = LOWEST_HZ,
    *,
    order: int = 2,
) -> Floats:
    """Return a span at another rate, without its offset or what lies under `low_hz`.

    The filters settle on the sound around it. The recording's ends continue beyond it.
    """
    first, last = (
        round(time_s * recording.rate_hz)
        for time_s in (span[0] - _SETTLING_S, span[1] + _SETTLING_S)
    )
    samples = recording.samples.take(np.arange(first, max(last, first + 1)), mode="clip")
    settling, count = round(_SETTLING_S * rate_hz), max(round((span[1] - span[0]) * rate_hz), 1)
    samples = resample(
        samples - samples.mean(dtype=float), recording.rate_hz, rate_hz, length=count + 2 * settling
    )
    if low_hz:
        samples = band_pass(samples, rate_hz, low_hz, order=order)
    return samples[settling:][:count]


def frames_around(
    recording: Recording, centres_s: Floats, count: int, rate_hz: int
) -> tuple[Floats, Floats]:
    """Return a row of samples around each time, and when each row starts.

    A row starts and ends at zero, so that a drift cannot wrap round as a step in its spectrum.
    """
    reach_s = count / rate_hz / 2 + _SETTLING_S
    first = min(recording.index_at(max(centres_s.min() - reach_s, 0)), len(recording.samples) - 1)
    last = max(recording.index_at(centres_s.max() + reach_s), first + 1)
    samples, start_s = recording.samples[first:last], first / recording.rate_hz
    samples = resample(samples - samples[0], recording.rate_hz, rate_hz)
    firsts = np.round((centres_s - start_s) * rate_hz - count / 2).astype(np.intp)
    rows = samples.take(firsts[:, None] + np.arange(count), mode="clip")
    rows -= rows[:, :1] + (rows[:, -1:] - rows[:, :1]) * np.linspace(0, 1, count, dtype=rows.dtype)
    return rows, start_s + firsts / rate_hz


def without_noise(job: Job) -> Recording:
    """Return the recording, with what is marked as noise faded to silence."""
    recording = job.recording
    if not (noises := job.noise()):
        return recording
    samples = recording.samples - np.median(recording.samples)
    for noise in noises:
        first = recording.index_at(max(noise.start_s - _FADE_S, 0))
        last = min(recording.index_at(noise.end_s + _FADE_S), len(samples))
        from_centre_s = np.abs(np.arange(first, last) / recording.rate_hz - noise.centre_s)
        samples[first:last] *= ((from_centre_s - noise.duration_s / 2) / _FADE_S).clip(0, 1)
    return recording.with_samples(samples)


def is_silent(samples: Floats) -> bool:
    """Return whether an excerpt holds nothing but rounding errors."""
    return rms(samples) < SILENCE


def require_band(recording: Recording, high_hz: float) -> None:
    """Raise NothingToMeasureError if the recording's rate cannot hold a frequency."""
    if recording.rate_hz < 2 * high_hz:
        raise NothingToMeasureError(
            f"needs sound up to {high_hz:g} Hz, but the recording ends at "
            f"{recording.rate_hz / 2:g} Hz"
        )


def with_progress(job: Job, items: Sequence[_Item]) -> Iterator[_Item]:
    """Yield the items, telling the user how far they have got."""
    for index, item in enumerate(items):
        job.progress(index / len(items))
        yield item


def spread_evenly(items: Sequence[_Item], most: int) -> list[_Item]:
    """Return all the items or, if there are too many, `most` of them from first to last."""
    count = min(len(items), most)
    return [items[round(index)] for index in np.linspace(0, len(items) - 1, count)]


def stretches(job: Job, part: Part) -> list[Stretch]:
    """Return each beat's systole or diastole, a second of it at most, or the span in pieces."""
    if part == "all":
        noise = job.noise()
        count = max(round((job.end_s - job.start_s) / _PIECE_S), 1)
        edges_s = np.linspace(job.start_s, job.end_s, count + 1).tolist()
        return [
            Stretch(None, span[0], _usable(span))
            for span in pairwise(edges_s)
            if not noise.has_noise(*span)
        ]
    found = []
    for beat in job.beats():
        sounds = (beat.s1, beat.s2) if part == "systole" else (beat.s2, beat.next_s1)
        span = _usable(gap_span(*sounds))
        found.append(Stretch(beat.number, span[0] if span else beat.s1.centre_s, span))
    return found


def standardised(recording: Recording, stretch: Stretch, rate_hz: int) -> Floats | None:
    """Return a stretch above 30 Hz at unit standard deviation, or None if it holds no sound."""
    if stretch.span is None:
        return None
    samples = excerpt(recording, stretch.span, rate_hz, _STRETCH_LOW_HZ, order=5)
    return None if is_silent(samples) else (samples - samples.mean()) / samples.std()


def standardised_segments(job: Job, part: Part, rate_hz: int, most: int) -> list[Floats]:
    """Return the sound of up to `most` evenly spread stretches; none is nothing to measure."""
    chosen = spread_evenly([stretch for stretch in stretches(job, part) if stretch.span], most)
    found = [standardised(job.recording, stretch, rate_hz) for stretch in chosen]
    if not (segments := [segment for segment in found if segment is not None]):
        raise no_stretch(part)
    return segments


def no_stretch(part: Part) -> NothingToMeasureError:
    """Return the reason why no stretch could be measured."""
    where = "" if part == "all" else f" in a {part}"
    return NothingToMeasureError(f"needs {1000 * _SHORTEST_STRETCH_S:g} ms of sound{where}")


def _usable(span: Span | None) -> Span | None:
    if span is None or span[1] - span[0] < _SHORTEST_STRETCH_S:
        return None
    return span[0], min(span[1], span[0] + _LONGEST_STRETCH_S)
