"""The default segmenter. docs/methods/models.md describes the network and its decoder."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats, Job, Marks, NothingToMeasureError, Segmenter, option
from hsaudio_plugins._networks.cycle.decoding import Decoding
from hsaudio_plugins._networks.heartbeat import rate
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins._networks.heartbeat.marking import confident_marks, mark_sounds

_HINT = "if you know the rate, give it as the segmenter's option heart-rate-bpm"


@dataclass(frozen=True)
class Learned(Segmenter):
    """A small network and a duration model: the most accurate, and silent where no heart is."""

    anyway: bool = option(False, "Mark beats throughout, even where no heart is heard.")
    heart_rate_bpm: float | None = option(
        None,
        "The rough heart rate, for when the beats are found at half or double the rate, or not "
        "at all.",
        low=30,
        high=250,
    )

    def run(self, job: Job) -> Marks:
        hearing = listen(job.recording)
        decoding = find_beats(hearing, anyway=self.anyway)
        if self.heart_rate_bpm is None:
            wanted_s = _corrected_periods_s(job, decoding)
        else:
            if not mark_sounds(decoding):
                decoding = find_beats(hearing, anyway=True)
            own_s, told_s = rate.periods_s(decoding), 60 / self.heart_rate_bpm
            wanted_s = np.where(rate.agree(own_s, told_s), np.nan, told_s)
        if np.isfinite(wanted_s).any():
            anew = rate.at_periods(hearing, decoding, wanted_s)
            if mark_sounds(anew):
                decoding = anew
            else:
                job.warn(f"no beats fit a rate of {60 / np.nanmedian(wanted_s):.0f} bpm")
        return confident_marks(hearing, decoding)


def _corrected_periods_s(job: Job, decoding: Decoding) -> Floats:
    """Return the period of each block whose beats are at the wrong rate, and NaN for the rest."""
    own_s, duration_s = rate.periods_s(decoding), job.recording.duration_s
    ecg_s = rate.nearby_periods_s(_r_peaks_s(job), decoding)
    suspicion, has_ecg = rate.suspicion(listen(job.recording), decoding), np.isfinite(ecg_s)
    against_ecg = has_ecg & np.isfinite(own_s) & ~rate.agree(own_s, ecg_s)
    halved, doubled = suspicion.halved & ~has_ecg, suspicion.doubled & ~has_ecg
    for blocks, message in (
        (against_ecg, "the sound alone gave another rate than the ECG, so the ECG's rate was used"),
        (halved, f"all sounds are alike and evenly spaced, so each was taken for an S1; {_HINT}"),
        (doubled, f"every other beat differs, so the true rate may be half as fast; {_HINT}"),
    ):
        if blocks.any():
            job.warn(message, where=() if blocks.all() else rate.spans_s(blocks, duration_s))
    return np.select([against_ecg, halved], [ecg_s, own_s / 2], np.nan)


def _r_peaks_s(job: Job) -> Floats:
    if "ecg" not in job.recording.side_channels:
        return np.empty(0)
    from hsaudio_plugins._maths.ecg import r_peaks_s  # SciPy's filters are slow to import

    try:
        return r_peaks_s(job.side_channel("ecg"))
    except NothingToMeasureError:
        return np.empty(0)
