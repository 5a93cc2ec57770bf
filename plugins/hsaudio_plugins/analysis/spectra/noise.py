"""The spectrum of a recording's noise, measured as Messer (2001) does."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hsaudio.dsp import spectrogram, to_db
from hsaudio.plugin import (
    Analysis,
    Axis,
    Column,
    Curve,
    Floats,
    Job,
    NothingToMeasureError,
    Plot,
    Recording,
    Report,
    Table,
    option,
)

_WINDOW_S = 0.06
_HANN_BANDWIDTH_HZ = 1.5 / _WINDOW_S
_STEP_HZ = 10
_FREQUENCIES_HZ = np.arange(25.0, 1000, _STEP_HZ)
_MOST_WINDOWS = 4000


@dataclass(frozen=True)
class Noise(Analysis):
    """The level and colour of the noise, and how far the heart stands above it."""

    question = "How good is the recording?"
    header = (
        Column("source"),
        Column("windows"),
        Column("noise_db", 1, heading="noise dB"),
        Column("snr_db", 1, heading="SNR dB"),
        Column("peak_hz", 0, heading="peak Hz"),
        Column("slope_db_per_octave", 1, heading="dB/octave"),
    )

    source: Literal["auto", "diastole", "whole"] = option(
        "auto", "Where the noise is measured; auto takes the whole if no diastole is found."
    )

    def run(self, job: Job) -> Report:
        frequencies_hz = _FREQUENCIES_HZ[job.recording.rate_hz > 2 * _FREQUENCIES_HZ]
        everywhere_s = _windows_s(job.start_s, job.end_s)
        if len(frequencies_hz) < 2 or not np.ptp(job.recording.between(job.start_s, job.end_s)):
            raise NothingToMeasureError("holds no sound above 25 Hz")
        quiet_s = self._mid_diastoles_s(job)
        if len(quiet_s):  # or marked noise would count as heart sound
            marks, reach_s = job.noise(), _WINDOW_S / 2
            noisy = [marks.has_noise(at_s - reach_s, at_s + reach_s) for at_s in everywhere_s]
            everywhere_s = quiet_s if all(noisy) else everywhere_s[~np.array(noisy)]
        whole = _density(job.recording, everywhere_s, frequencies_hz)
        noise = _density(job.recording, quiet_s, frequencies_hz) if len(quiet_s) else whole
        noise_db, heart_power = to_db(np.sqrt(noise)), whole.sum() - noise.sum()
        row = (
            "diastole" if len(quiet_s) else "whole",
            len(quiet_s) or len(everywhere_s),
            _power_db(noise.sum()),
            _power_db(heart_power) - _power_db(noise.sum()) if heart_power > 0 else None,
            frequencies_hz[noise.argmax()],
            np.polyfit(np.log2(frequencies_hz), noise_db, 1, w=frequencies_hz**-0.5)[0],
        )
        curves, note = [Curve("noise", frequencies_hz, noise_db)], "All of the sound"
        if len(quiet_s):
            curves.append(Curve("all sound", frequencies_hz, to_db(np.sqrt(whole))))
            note = "Whatever sounds in mid-diastole, even a murmur,"
        return Report(
            Table("Noise", self.header, [row]),
            Plot(
                "Noise spectrum", curves, Axis("frequency", "Hz", log=True), Axis("level", "dB/Hz")
            ),
            notes=f"{note} counts as noise. Levels are against full scale, from 20 to 1000 Hz.",
        )

    def _mid_diastoles_s(self, job: Job) -> Floats:
        beats = () if self.source == "whole" else job.beats(at_least=0)
        gaps_s = [beat.diastole for beat in beats if beat.diastole]
        middles_s = [
            (start_s + end_s) / 2
            for start_s, end_s in gaps_s
            if end_s - start_s >= _WINDOW_S and (start_s + end_s + _WINDOW_S) / 2 <= job.end_s
        ]
        if self.source == "diastole" and not middles_s:
            raise NothingToMeasureError("found no diastole of 60 ms or more")
        return np.array(middles_s)


def _windows_s(start_s: float, end_s: float) -> Floats:
    """Return the centres of windows that overlap by half, or of fewer spread over a long span."""
    count = min(int(2 * (end_s - start_s) / _WINDOW_S) - 1, _MOST_WINDOWS)
    if count < 1:
        raise NothingToMeasureError("needs 60 ms of sound")
    return np.linspace(start_s + _WINDOW_S / 2, end_s - _WINDOW_S / 2, count)


def _density(recording: Recording, times_s: Floats, frequencies_hz: Floats) -> Floats:
    """Return the mean power per hertz of the windows."""
    heights = spectrogram(recording.samples, recording.rate_hz, times_s, frequencies_hz, _WINDOW_S)
    return np.asarray(np.mean(heights.astype(float) ** 2, axis=1) / 2 / _HANN_BANDWIDTH_HZ)


def _power_db(summed_density: float) -> float:
    return to_db(float(np.sqrt(summed_density * _STEP_HZ)))
