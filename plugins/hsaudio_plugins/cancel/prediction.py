"""Heart-sound cancellation by recurrence times and nonlinear prediction, after Ahlström (2008).

Sounds are sought below 150 Hz in a window of 100 ms, since the thesis's 200 ms runs a child's S1
into S2. The threshold is a share of the 90th percentile, not of the peak. The five neighbours are
weighed by nearness, since their plain mean dies away and leaves a hole.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import band_pass, resample
from hsaudio.plugin import Canceller, Floats, Job, NothingToMeasureError, option
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins._maths.denoising.blocks import in_blocks
from hsaudio_plugins._maths.envelopes import hilbert_envelope, smooth, unit_peak
from hsaudio_plugins._maths.nonlinear.recurrence_times import recurrence_times
from hsaudio_plugins.cancel._gap_filling import DIMENSION, fill_gap

_RATE_HZ = 1000
_BLOCK = 8 * _RATE_HZ
# The thesis has 200 ms and no low-pass, which for a child runs S1 into S2 and cuts out breaths.
_WINDOW = _RATE_HZ // 10
_HEART_BAND_HZ = (20, 150)
_DELAY = _RATE_HZ // 500
_ENVELOPE_HZ = 2
_PEAK_PERCENTILE = 90
_MARGIN_S = 0.015
_EXAMPLES_A_SIDE = 3
_LONGEST_EXAMPLE = _RATE_HZ // 2


@dataclass(frozen=True)
class Prediction(Canceller):
    """Cuts out each heart sound, and fills the gap with breath sound predicted from its sides."""

    gaps: Literal["recurrence", "marks"] = option(
        "recurrence", "Cut where the recurrence time peaks, or at the marked heart sounds."
    )
    threshold: float = option(
        0.6,
        "Cut where the recurrence time passes this share of its 90th percentile.",
        low=0,
        high=1,
    )

    def run(self, job: Job) -> Floats:
        samples, rate_hz = job.recording.samples, job.recording.rate_hz
        low = resample(samples - np.float32(samples.mean(dtype=float)), rate_hz, _RATE_HZ)
        if len(low) < 4 * _WINDOW or not np.ptp(samples):
            raise NothingToMeasureError(f"needs {4 * _WINDOW / _RATE_HZ:g} s of sound")
        if self.gaps == "marks":
            is_heart = _marked(job, len(low))
        else:
            is_heart = in_blocks(low, _recurrence_curve, _BLOCK) > self.threshold
        heart = resample(low - _filled(low, is_heart, job), _RATE_HZ, rate_hz, length=len(samples))
        return np.subtract(samples, heart, out=heart)


def _recurrence_curve(samples: Floats) -> Floats:
    """Return T1 as a share of its peak, with a radius that grows with the breath's loudness."""
    sound = unit_peak(band_pass(samples, _RATE_HZ, *_HEART_BAND_HZ))
    radius = 0.2 * smooth(hilbert_envelope(sound), _RATE_HZ, _ENVELOPE_HZ) + 0.11
    times = recurrence_times(sound, radius, dimension=3, delay=_DELAY, window=_WINDOW)
    # The very highest peak is often a knock, and would put S2 below any threshold.
    return times / float(np.percentile(times, _PEAK_PERCENTILE))


def _marked(job: Job, length: int) -> NDArray[np.bool_]:
    is_heart = np.zeros(length, bool)
    for mark in job.marks().of("S1", "S2", "S3", "S4", "click"):
        start_s, end_s = sound_span(mark)
        first = max(round((start_s - _MARGIN_S) * _RATE_HZ), 0)
        is_heart[first : round((end_s + _MARGIN_S) * _RATE_HZ)] = True
    return is_heart


def _runs(inside: NDArray[np.bool_]) -> list[list[int]]:
    """Return the start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def _filled(samples: Floats, is_heart: NDArray[np.bool_], job: Job) -> Floats:
    clean = [(start, end) for start, end in _runs(~is_heart) if end - start > 2 * DIMENSION]
    if not is_heart.any():
        raise NothingToMeasureError("found no heart sounds")
    if not clean:
        raise NothingToMeasureError("found no sound between the heart sounds to predict from")
    filled = samples.copy()
    gaps = zip(
        [0, *(end for _, end in clean)], [*(start for start, _ in clean), len(samples)], strict=True
    )
    for index, (start, end) in enumerate(gaps):
        if start == end:
            continue
        earlier = [samples[a:b] for a, b in clean[max(index - _EXAMPLES_A_SIDE, 0) : index]]
        later = [samples[a:b] for a, b in clean[index : index + _EXAMPLES_A_SIDE]]
        examples = [e[-_LONGEST_EXAMPLE:] for e in earlier] + [e[:_LONGEST_EXAMPLE] for e in later]
        filled[start:end] = fill_gap(samples[:start], samples[end:], end - start, examples)
        job.progress(end / len(samples))
    return filled
