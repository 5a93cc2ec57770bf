"""The beats of an analysis that counts them by the ECG."""

import numpy as np

from hsaudio.plugin import Column, Floats, Job, NothingToMeasureError
from hsaudio_plugins._maths.ecg import r_peaks_s
from hsaudio_plugins._segmenters.sounds import Indices
from hsaudio_plugins.analysis._tables import BEAT

R_PEAK_COLUMNS = (BEAT, Column("r_peak_s", 3, heading="R peak s"))

# A selected beat starts with its S1, so its R peak lies a little before the selection.
_LEAD_S = 0.1
_S1_OVER_S = 0.25


def r_peaks_in_span(job: Job) -> tuple[Floats, Indices, Indices]:
    """Return the times of the R peaks outside noise, and their beats' numbers.

    The third array holds the indices of those whose beat lies in the span.
    """
    peaks_s = r_peaks_s(job.side_channel("ecg"))
    noise = job.noise()
    clean = np.flatnonzero([not noise.has_noise(at_s, at_s + _S1_OVER_S) for at_s in peaks_s])
    if len(clean) < 2:
        raise NothingToMeasureError("needs 2 R peaks outside the noise marks")
    peaks_s = peaks_s[clean]
    shown = np.flatnonzero((job.start_s <= peaks_s + _LEAD_S) & (peaks_s + _LEAD_S < job.end_s))
    if not shown.size:
        raise NothingToMeasureError("no R peak lies in the selection, outside noise marks")
    return peaks_s, clean + 1, shown
