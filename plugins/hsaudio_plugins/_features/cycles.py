"""Beats cut out and levelled, so that features depend on neither gain nor sample rate."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Beat, Floats, Job, NothingToMeasureError, Recording
from hsaudio_plugins._maths.beats.excerpts import excerpt, is_silent, spread_evenly
from hsaudio_plugins._maths.beats.spans import Span, gap_span, sound_span

RATE_HZ = 4000

_MARGIN_S = 0.75  # around the sounds: Bentley's frame reaches furthest
_SHORTEST_SYSTOLE_S = 0.1  # from peak to peak


@dataclass(frozen=True, eq=False)
class Cycle:
    """A beat and its surroundings at `RATE_HZ`, with a peak of 1 from S1 to S2.

    Other times count from the first of `samples`, which lies at `start_s` in the recording.
    The beat ends at `end_s`. The ECG's landmarks are NaN where unknown.
    """

    beat: Beat
    samples: Floats
    s1: Span
    s2: Span
    end_s: float
    start_s: float
    r_peak_s: float = np.nan
    t_wave_s: float = np.nan

    @property
    def peaks(self) -> Span:
        """When S1 and when S2 is loudest."""
        return self._peak_s(self.s1), self._peak_s(self.s2)

    def _peak_s(self, span: Span) -> float:
        return span[0] + int(np.abs(between(self.samples, *span)).argmax()) / RATE_HZ


def between(values: Floats, start_s: float, end_s: float) -> Floats:
    """Return a span, never empty, of values that run at `RATE_HZ` along their last axis."""
    first = round(start_s * RATE_HZ)
    return values[..., first : first + max(round((end_s - start_s) * RATE_HZ), 1)]


def around(values: Floats, centres_s: Floats, width_s: float) -> Floats:
    """Return a row of the values around each of the times."""
    return np.array([between(values, at_s - width_s / 2, at_s + width_s / 2) for at_s in centres_s])


def cycles(job: Job, at_most: int) -> list[Cycle]:
    """Return beats that have both sounds, evenly spread over the job's span."""
    paired = [beat for beat in job.beats() if gap_span(beat.s1, beat.s2)]
    beats = [beat for beat in paired if beat.next_s1] or paired
    cut = (_cycle(job.recording, beat) for beat in spread_evenly(beats, at_most))
    if found := [cycle for cycle in cut if cycle]:
        return found
    raise NothingToMeasureError("no beat with a sounding S1 and S2")


def _cycle(recording: Recording, beat: Beat) -> Cycle | None:
    if beat.s2 is None:
        return None
    spans_s = np.array([sound_span(beat.s1), sound_span(beat.s2)])
    start_s, end_s = spans_s[0, 0] - _MARGIN_S, max(spans_s[1, 1], beat.end_s) + _MARGIN_S
    samples = excerpt(recording, (start_s, end_s), RATE_HZ)
    s1, s2 = ((start, end) for start, end in (spans_s - start_s).tolist())
    if is_silent(sounds := between(samples, s1[0], s2[1])):
        return None
    cycle = Cycle(
        beat, samples / np.abs(sounds).max(), s1, s2, end_s - _MARGIN_S - start_s, start_s
    )
    return cycle if np.ptp(cycle.peaks) >= _SHORTEST_SYSTOLE_S else None
