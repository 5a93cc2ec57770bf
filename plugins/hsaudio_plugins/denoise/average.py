"""The characteristic beat of Messer (2001), laid back at every beat."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import resample
from hsaudio.plugin import Denoiser, Floats, Job, option
from hsaudio_plugins._maths.beats.alignment import align, cut
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import MESSER_RATE_HZ
from hsaudio_plugins._maths.ecg import r_peaks_s
from hsaudio_plugins.denoise.wavelet import Wavelet

_FEWEST_BEATS = 3
_LEAD_S = 0.12
_S1_S = 0.16
_SYSTOLE_S = 0.14
_S2_SEARCH_S = 0.35
_SHORTEST_CYCLE_S = 0.25
_REACH_S = 0.03
_FADE_S = 0.01
# A cycle longer than this many usual ones has a pause or unmarked beats in it.
_LONGEST_CYCLE = 1.3


@dataclass(frozen=True)
class Average(Denoiser):
    """Replaces every beat with the mean beat, and so erases whatever does not repeat."""

    anchor: Literal["auto", "ecg", "s1"] = option(
        "auto", "What beats are lined up by; auto takes the ECG if there is one."
    )
    cycles: int = option(60, "The most beats in one mean.", low=_FEWEST_BEATS, high=1000)
    wavelets: bool = option(False, "Denoise by wavelets before averaging.")

    def run(self, job: Job) -> Floats:
        samples, rate_hz = job.recording.samples, job.recording.rate_hz
        low = resample(samples - samples.mean(), rate_hz, MESSER_RATE_HZ)
        edges = np.round(_edges_s(low, self._anchors_s(job, low)) * rate_hz).astype(np.intp)
        sound = Wavelet().run(job) if self.wavelets else samples
        result, fade = sound.copy(), ceil(_FADE_S * rate_hz)
        for group in np.array_split(edges, ceil(len(edges) / self.cycles)):
            for starts, ends in pairwise(group.T):
                _lay_mean(sound, result, starts, np.maximum(ends - starts, 0), fade)
        job.warn("average: erases whatever does not repeat, such as early beats and some murmurs")
        return result

    def _anchors_s(self, job: Job, low: Floats) -> Floats:
        has_ecg = "ecg" in job.recording.side_channels
        if self.anchor == "ecg" or (self.anchor == "auto" and has_ecg):
            return r_peaks_s(job.side_channel("ecg"), _FEWEST_BEATS)
        beats = job.beats(_FEWEST_BEATS, keep_noisy=True)
        centres_s = np.array([beat.s1.centre_s for beat in beats])
        return np.sort(_aligned_s(low, centres_s - _S1_S / 2, _S1_S)) + _S1_S / 2


def _aligned_s(low: Floats, starts_s: Floats, length_s: float) -> Floats:
    starts = np.round(starts_s * MESSER_RATE_HZ).astype(np.intp)
    length, reach = ceil(length_s * MESSER_RATE_HZ), ceil(_REACH_S * MESSER_RATE_HZ)
    return align(low, starts, length, reach) / MESSER_RATE_HZ


def _edges_s(low: Floats, anchors_s: Floats) -> Floats:
    """Return each cycle's start, a point in its systole, and its end.

    What follows that point is lined up by itself, because systole varies enough to cancel S2.
    """
    period_s = max(float(np.median(np.diff(anchors_s))), _SHORTEST_CYCLE_S)
    starts_s = anchors_s - _LEAD_S
    ends_s = np.minimum(np.append(starts_s[1:], np.inf), starts_s + _LONGEST_CYCLE * period_s)
    middles_s = _aligned_s(low, anchors_s + _SYSTOLE_S, min(_S2_SEARCH_S, 0.4 * period_s))
    return np.column_stack([starts_s, middles_s, ends_s])


def _lay_mean(
    sound: Floats, result: Floats, starts: NDArray[np.intp], lengths: NDArray[np.intp], fade: int
) -> None:
    """Write the mean of some stretches over each of them. Each counts only up to its own end."""
    offsets = np.arange(lengths.max() + fade)
    places = starts[:, None] + offsets
    counted = (offsets < lengths[:, None] + fade) & (places >= 0) & (places < len(sound))
    mean = (cut(sound, starts, len(offsets)) * counted).sum(axis=0) / counted.sum(axis=0).clip(1)
    for stretch, inside, length in zip(places, counted, lengths, strict=True):
        share = np.clip(np.minimum(offsets, length + fade - offsets) / fade, 0, 1)[inside]
        result[stretch[inside]] += share * (mean[inside] - result[stretch[inside]])
