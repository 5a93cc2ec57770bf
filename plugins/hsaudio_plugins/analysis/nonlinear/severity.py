"""The measures that Ahlström (2008) set against the severity of two valve diseases in dogs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Analysis, Beat, Column, Floats, Job, Recording, Report, Table
from hsaudio_plugins._maths.beats.excerpts import (
    excerpt,
    is_silent,
    no_stretch,
    require_band,
    spread_evenly,
    stretches,
)
from hsaudio_plugins._maths.beats.spans import Span, beat_span, gap_span, sound_span
from hsaudio_plugins._maths.envelopes import unit_peak
from hsaudio_plugins._maths.nonlinear.complexity import correlation_dimension, sample_entropy
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed, embed_all, first_minimum_delay
from hsaudio_plugins._maths.nonlinear.recurrence_plot import recurrence_measures, recurrence_plot
from hsaudio_plugins._maths.time_frequency.morlet import s_transform

_RATE_HZ = 4400
_MS_PER_SAMPLE = 1000 / _RATE_HZ
_MOST_BEATS = 24
_CONTOUR_HZ = np.arange(20.0, 1001, 10)
_CONTOUR_FLOOR = 10 ** (-25 / 20)
_HIGH_PITCH_HZ = 200
_DIMENSION, _RADIUS = 5, 0.13
_DELAY, _SAME_PASS, _LONGEST_DELAY = (round(ms / _MS_PER_SAMPLE) for ms in (3.3, 1.8, 30))
_AR_ORDER = 4


class _Cycle(NamedTuple):
    """A beat's parts, high-passed and scaled to the beat's peak."""

    s1: Floats
    systole: Floats
    s2: Floats
    diastole: Floats
    contour_hz: Floats
    """The highest frequency within 25 dB of the beat's peak, through systole; 0 where none is."""


@dataclass(frozen=True)
class Severity(Analysis):
    """Measures of systole that rose or fell with two valve diseases in dogs. They grade nothing."""

    question = "How complex is the systole?"
    header = (
        Column("beats"),
        Column("as_dominant_hz", 0, heading="AS dominant Hz"),
        Column("as_above_200hz_ms", 0, heading="AS above 200 Hz ms"),
        Column("as_energy_ratio", 3, heading="AS energy ratio"),
        Column("as_correlation_dimension", 2, heading="AS correlation dimension"),
        Column("as_sample_entropy", 2, heading="AS sample entropy"),
        Column("as_recurrence_rate", 4, heading="AS recurrence rate"),
        Column("as_trapping_time_ms", 2, heading="AS trapping time ms"),
        Column("as_longest_vertical_ms", 2, heading="AS longest vertical ms"),
        Column("as_recurrence_entropy", 2, heading="AS recurrence entropy"),
        Column("mi_s1_energy_db", 1, heading="MI S1 energy dB"),
        Column("mi_s2_energy_db", 1, heading="MI S2 energy dB"),
        Column("mi_above_200hz_share", 2, heading="MI above 200 Hz share"),
        Column("mi_first_peak_hz", 0, heading="MI first peak Hz"),
        Column("mi_energy_ratio", 3, heading="MI energy ratio"),
        Column("mi_sample_entropy", 2, heading="MI sample entropy"),
        Column("mi_delay_ms", 2, heading="MI delay ms"),
    )

    def run(self, job: Job) -> Report:
        require_band(job.recording, 500)
        systoles = zip(job.beats(), stretches(job, "systole"), strict=True)
        chosen = spread_evenly(
            [(beat, systole.span) for beat, systole in systoles if systole.span], _MOST_BEATS
        )
        above_50_hz, above_30_hz = (
            [cycle for beat, span in chosen if (cycle := _cycle(job.recording, beat, span, low_hz))]
            for low_hz in (50, 30)
        )
        if not (above_50_hz and above_30_hz):
            raise no_stretch("systole")
        row = {"beats": len(above_50_hz), **_stenosis(above_50_hz), **_insufficiency(above_30_hz)}
        return Report(
            Table("Severity measures", self.header, [row]),
            notes=[
                "The AS measures were studied in dogs with aortic stenosis, and the MI ones in "
                "dogs with mitral insufficiency. None has been validated in people.",
                "The dominant frequency is an upper edge, not a pitch: the transform's blur puts "
                "it up to 1.6 times above the highest tone, and lengthens the time above 200 Hz.",
            ],
        )


def _cycle(recording: Recording, beat: Beat, systole: Span, low_hz: float) -> _Cycle | None:
    start_s, _ = span = beat_span(beat)
    sound = excerpt(recording, span, _RATE_HZ, low_hz, order=5)

    def place(span: Span | None) -> slice:
        return slice(*(round((time_s - start_s) * _RATE_HZ) for time_s in span or (start_s,) * 2))

    if is_silent(sound[place(systole)]):
        return None
    sound = unit_peak(sound)
    s1, s2 = place(sound_span(beat.s1)), place(sound_span(beat.s2) if beat.s2 else None)
    magnitudes = s_transform(sound[: s2.stop].astype(np.float32), _RATE_HZ, _CONTOUR_HZ)
    reached = magnitudes[:, place(systole)] > _CONTOUR_FLOOR * magnitudes.max()
    contour_hz = (reached * _CONTOUR_HZ[:, None]).max(axis=0)
    diastole = place(gap_span(beat.s2, beat.next_s1))
    return _Cycle(sound[s1], sound[place(systole)], sound[s2], sound[diastole], contour_hz)


def _stenosis(cycles: Sequence[_Cycle]) -> dict[str, float]:
    systoles = [cycle.systole for cycle in cycles]
    delay = first_minimum_delay(systoles, _LONGEST_DELAY) or _DELAY
    recurrences = [
        recurrence_measures(recurrence_plot(embed(systole, _DIMENSION, _DELAY), systole.std()))
        for systole in systoles
    ]
    return {
        "as_dominant_hz": _mean([cycle.contour_hz.max() or np.nan for cycle in cycles]),
        "as_above_200hz_ms": _MS_PER_SAMPLE
        * _mean([np.count_nonzero(cycle.contour_hz > _HIGH_PITCH_HZ) for cycle in cycles]),
        "as_energy_ratio": _mean([_energy_ratio([systole], 100) for systole in systoles]),
        "as_correlation_dimension": correlation_dimension(
            embed_all(systoles, _DIMENSION, _DELAY), _RADIUS, _SAME_PASS
        ),
        "as_sample_entropy": sample_entropy(systoles, delay=delay),
        "as_recurrence_rate": _mean([each.recurrence_rate for each in recurrences]),
        "as_trapping_time_ms": _MS_PER_SAMPLE * _mean([each.trapping_time for each in recurrences]),
        "as_longest_vertical_ms": _MS_PER_SAMPLE
        * _mean([each.longest_vertical for each in recurrences]),
        "as_recurrence_entropy": _mean([each.diagonal_entropy for each in recurrences]),
    }


def _insufficiency(cycles: Sequence[_Cycle]) -> dict[str, float]:
    systoles = [cycle.systole for cycle in cycles]
    whole = [cycle for cycle in cycles if not is_silent(cycle.diastole)]
    return {
        "mi_s1_energy_db": _mean([to_db(rms(each.s1) / rms(each.diastole)) for each in whole]),
        "mi_s2_energy_db": _mean([to_db(rms(each.s2) / rms(each.diastole)) for each in whole]),
        "mi_above_200hz_share": _mean(
            [np.mean(cycle.contour_hz > _HIGH_PITCH_HZ) for cycle in cycles]
        ),
        "mi_first_peak_hz": _first_resonance_hz(systoles),
        "mi_energy_ratio": _energy_ratio(systoles, 50),
        "mi_sample_entropy": sample_entropy(systoles),
        "mi_delay_ms": _MS_PER_SAMPLE * (first_minimum_delay(systoles, _LONGEST_DELAY) or np.nan),
    }


def _energy_ratio(segments: Sequence[Floats], low_hz: float) -> float:
    """Return the share of the power from 20 to 500 Hz that lies above `low_hz`."""
    # Padded to a second, so that a bin's number is its frequency.
    spectra = [np.fft.rfft(segment * np.hanning(len(segment)), _RATE_HZ) for segment in segments]
    power = np.sum(np.abs(spectra) ** 2, axis=0)
    return float(power[round(low_hz) : 501].sum() / power[20:501].sum())


def _first_resonance_hz(segments: Sequence[Floats]) -> float:
    """Return the lowest frequency among the complex poles of a fourth-order autoregressive fit."""
    states = embed_all(segments, _AR_ORDER + 1, 1)
    weights = np.linalg.lstsq(states[:, -2::-1], states[:, -1])[0]
    poles = np.roots([1, *-weights])
    angles = np.angle(poles[poles.imag > 0])
    return float(angles.min() * _RATE_HZ / (2 * np.pi)) if angles.size else np.nan


def _mean(values: Sequence[float | np.number]) -> float:
    known = [float(value) for value in values if np.isfinite(value)]
    return sum(known) / len(known) if known else np.nan
