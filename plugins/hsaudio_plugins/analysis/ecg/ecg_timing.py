"""Cardiac time intervals against an ECG, as in Ahlström (2008).

The sound is denoised by wavelets at 2 kHz. For the ensemble average, the 250 ms after each R peak,
less at fast rates, are lined up by Woody's method, and the mean of the nearest 50 is slid along
each beat. Multiresolution takes the first of the three tallest crests under 200 Hz within 25 ms of
the envelope's peak, and refines it under 400 Hz.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Axis,
    Column,
    Curve,
    Floats,
    Job,
    NothingToMeasureError,
    Plot,
    Report,
    Scatter,
    Table,
)
from hsaudio_plugins._maths.beats.series import breathing, pulse_transit_s, trend
from hsaudio_plugins.analysis._tables import median_and_spread
from hsaudio_plugins.analysis.ecg._r_peaks import R_PEAK_COLUMNS, r_peaks_in_span
from hsaudio_plugins.analysis.ecg._s1_timing import s1_delays_s

_SERIES = {"emat_ea": "EMAT EA", "emat_mr": "EMAT MR", "ptt": "PTT"}
_LEGEND = "EMAT is from R peak to S1, by ensemble average (EA) or multiresolution (MR)."
_NO_PULSE = "PTT, from R peak to pulse, needs a pulse channel (--pulse-channel)."
_UNHEARD = "no sound keeps time with the R peaks"
_SUMMARY = (
    Column("series"),
    Column("beats"),
    Column("median_ms", 1),
    Column("spread_ms", 1),
    Column("breaths_per_min", 1),
    Column("breath_swing_ms", 1),
)


@dataclass(frozen=True)
class EcgTiming(Analysis):
    """The time from each R peak to S1 and to the pulse, with its trend and the breathing in it."""

    question = "With an ECG"
    header = (
        *R_PEAK_COLUMNS,
        Column("s1_ea_s", 4, heading="S1 EA s"),
        Column("s1_mr_s", 4, heading="S1 MR s"),
        *(
            Column(f"{name}_ms", 1, heading=f"{title} ms", trend=True)
            for name, title in _SERIES.items()
        ),
        *(
            Column(f"{name}_trend_ms", 1, heading=f"{title} trend ms")
            for name, title in _SERIES.items()
        ),
    )

    def run(self, job: Job) -> Report:
        # Templates and trends come from all beats, so that one beat reads the same alone.
        peaks_s, numbers, shown = r_peaks_in_span(job)
        by_ensemble_s, by_resolution_s = s1_delays_s(job.recording, peaks_s)
        pulse = job.recording.side_channels.get("pulse")
        transits_s = pulse_transit_s(pulse, peaks_s) if pulse else np.full(len(peaks_s), np.nan)
        delays_ms = 1000 * np.array([by_ensemble_s, by_resolution_s, transits_s])
        if np.isnan(delays_ms).all():
            raise NothingToMeasureError(_UNHEARD)
        if np.isnan(delays_ms[:2]).all():
            job.warn(f"ecg-timing: {_UNHEARD}")
        trends_ms = np.array([trend(series, peaks_s) for series in delays_ms])
        values = np.vstack(
            [peaks_s + np.array([by_ensemble_s, by_resolution_s]), delays_ms, trends_ms]
        )
        rows = [(numbers[index], peaks_s[index], *values[:, index]) for index in shown]
        measured = {
            name: (series[shown], slow[shown])
            for name, series, slow in zip(_SERIES.values(), delays_ms, trends_ms, strict=True)
            if np.isfinite(series[shown]).any()
        }
        return Report(
            Table("Timing against the ECG", self.header, rows, times_s=peaks_s[shown]),
            _summary(measured, peaks_s[shown]),
            *(_plot(name, *each, peaks_s[shown]) for name, each in measured.items()),
            notes=[_LEGEND] if pulse else [_LEGEND, _NO_PULSE],
        )


def _summary(measured: Mapping[str, tuple[Floats, Floats]], times_s: Floats) -> Table:
    rows = [
        (name, np.isfinite(series).sum(), *median_and_spread(series), *breathing(series, times_s))
        for name, (series, _) in measured.items()
    ]
    return Table("Over all beats", _SUMMARY, rows)


def _plot(name: str, series_ms: Floats, trend_ms: Floats, times_s: Floats) -> Plot:
    beats = Scatter("beats", times_s, series_ms, times_s=times_s)
    return Plot(name, [beats, Curve("trend", times_s, trend_ms)], TIME_AXIS, Axis("delay", "ms"))
