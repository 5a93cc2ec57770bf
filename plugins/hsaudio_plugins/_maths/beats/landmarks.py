"""Where each marked beat's R peak and T wave lie, if there is an ECG."""

from collections.abc import Sequence

import numpy as np

from hsaudio.plugin import Beat, Floats, Job, NothingToMeasureError
from hsaudio_plugins._maths.ecg import r_peaks_s, r_to_t_s

_FURTHEST_R_PEAK_S = 0.2


def ecg_landmarks_s(job: Job, beats: Sequence[Beat]) -> Floats:
    """Return a row for each beat: the time of its R peak and of its T wave's top, or NaN."""
    found_s = np.full((len(beats), 2), np.nan)
    if (ecg := job.recording.side_channels.get("ecg")) is None:
        return found_s
    try:
        peaks_s = r_peaks_s(ecg)
    except NothingToMeasureError as reason:
        job.warn(f"timing against the ECG {reason}")
        return found_s
    delays_s = np.array([0, r_to_t_s(ecg, peaks_s)])
    for row_s, beat in zip(found_s, beats, strict=True):
        nearest_s = peaks_s[np.abs(peaks_s - beat.s1.start_s).argmin()]
        if abs(nearest_s - beat.s1.start_s) < _FURTHEST_R_PEAK_S:
            row_s[:] = nearest_s + delays_s
    return found_s
