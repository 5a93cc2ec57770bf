"""Segmentation gated by an ECG, after Ahlström (2008).

R peaks of either polarity are found from the power between 10 and 24 Hz. The windows for S1 and S2
open earlier than the thesis's. Within each, a peak near the recording's usual delay is favoured,
which stands in for the thesis's removal of bad beats by hand.
"""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats, Job, Marks, Segmenter
from hsaudio_plugins._maths.ecg import r_peaks_s, r_to_t_s
from hsaudio_plugins._maths.envelopes import shannon_envelope
from hsaudio_plugins._segmenters.sounds import Loudness, Sounds, heart_band

_RATE_HZ = 1000
# How far a sound strays from its usual delay after the R peak.
_DELAY_SD_S = 0.04
_SHORTEST_SYSTOLE_S = 0.13


@dataclass(frozen=True)
class Ecg(Segmenter):
    """Listens for S1 and S2 where a simultaneous ECG says that they must be."""

    def run(self, job: Job) -> Marks:
        ecg = job.side_channel("ecg")
        loudness = Loudness(job.recording)
        envelope = shannon_envelope(heart_band(job.recording, _RATE_HZ), _RATE_HZ)
        peaks_s = r_peaks_s(ecg)
        cycle_s = min(float(np.median(np.diff(peaks_s))), 2)
        s1_s, s1_delay_s = _gate(envelope, peaks_s, 0.02, min(0.2 * cycle_s, 0.16))
        earliest_s = max(r_to_t_s(ecg, peaks_s), s1_delay_s + _SHORTEST_SYSTOLE_S)
        latest_s = max(min(0.6 * cycle_s, 0.6), earliest_s + 0.1)
        s2_s, s2_delay_s = _gate(envelope, peaks_s, earliest_s, latest_s)
        # An early beat cuts off the search for the S2 before it.
        s2_s[s2_s >= np.append(peaks_s[1:], np.inf)] = np.inf
        times_s = np.column_stack([s1_s, s2_s]).ravel()
        expected_s = (peaks_s[:, None] + [s1_delay_s, s2_delay_s]).ravel()
        inside = np.maximum(times_s, expected_s) < job.recording.duration_s
        sounds = loudness.audible(Sounds(times_s[inside], np.flatnonzero(inside) % 2 == 0))
        strays_s = (times_s - expected_s)[np.isin(times_s, sounds.times_s)]
        clearness = np.tanh(np.maximum(2 * loudness.contrasts(sounds.times_s), 0))
        return loudness.marks(sounds, _nearness(strays_s) * (0.5 + 0.5 * clearness))


def _gate(envelope: Floats, peaks_s: Floats, from_s: float, to_s: float) -> tuple[Floats, float]:
    """Return the time of the loudest sound in a window after each R peak, and its usual delay.

    Sounds near that delay are favoured, so that a noise elsewhere in the window does not win.
    """
    delays_s = np.arange(from_s, to_s, 1 / _RATE_HZ)
    indices = np.round((peaks_s[:, None] + delays_s) * _RATE_HZ).astype(int)
    windows = envelope.take(indices, mode="clip")
    usual_s = float(delays_s[np.median(windows, axis=0).argmax()])
    return peaks_s + delays_s[(windows * _nearness(delays_s - usual_s)).argmax(axis=1)], usual_s


def _nearness(strays_s: Floats) -> Floats:
    return np.exp(-0.5 * (strays_s / _DELAY_SD_S) ** 2)
