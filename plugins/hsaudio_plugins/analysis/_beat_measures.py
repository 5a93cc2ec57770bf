"""Timing, level and pitch of each beat. Quick, and free of scipy: every edit runs it again."""

from collections.abc import Sequence

import numpy as np

from hsaudio.dsp import spectrogram, to_db
from hsaudio.plugin import Beat, Column, Floats, Mark, Recording
from hsaudio_plugins._maths.beats.excerpts import LOWEST_HZ, SILENCE
from hsaudio_plugins._maths.beats.spans import Span, gap_span, sound_span
from hsaudio_plugins.analysis._tables import BEAT

_PITCHES_HZ = np.geomspace(LOWEST_HZ, 500, 200)
_PITCH_WINDOW_S = 0.14

BEAT_COLUMNS = {
    column.name: column
    for column in (
        BEAT,
        Column("s1_s", 3, heading="S1 s"),
        Column("systole_ms", 0, heading="systole ms", trend=True),
        Column("diastole_ms", 0, heading="diastole ms", trend=True),
        Column("heart_rate_bpm", 0, heading="bpm", trend=True),
        Column("s1_s2_db", 1, heading="S1/S2 dB", trend=True),
        Column("s1_hz", 0, heading="S1 Hz", trend=True),
        Column("s2_hz", 0, heading="S2 Hz", trend=True),
        Column("systolic_db", 1, heading="systolic dB", trend=True),
        Column("diastolic_db", 1, heading="diastolic dB", trend=True),
        Column("s2_s", 3, heading="S2 s"),
        Column("s1_duration_ms", 0, heading="S1 ms", trend=True),
        Column("s2_duration_ms", 0, heading="S2 ms", trend=True),
        Column("in_noise", heading="noise"),
    )
}


def measure_beats(recording: Recording, beats: Sequence[Beat]) -> dict[str, Floats]:
    """Return a value for each beat under each of `BEAT_COLUMNS`; NaN where there is none."""
    measures = _timing(beats) | _levels(recording, beats) | _pitches(recording, beats)
    in_noise = np.array([beat.in_noise for beat in beats], bool)
    for name, values in measures.items():
        if BEAT_COLUMNS[name].trend:
            values[in_noise] = np.nan
    return measures | {"in_noise": in_noise.astype(float)}


def _timing(beats: Sequence[Beat]) -> dict[str, Floats]:
    def onsets_s(marks: Sequence[Mark | None]) -> Floats:
        return np.array([mark.start_s if mark else np.nan for mark in marks])

    def durations_ms(marks: Sequence[Mark | None]) -> Floats:
        durations_s = [(mark.duration_s if mark else 0) or np.nan for mark in marks]
        return np.array([round(1000 * duration_s, 3) for duration_s in durations_s])

    s1, s2 = [beat.s1 for beat in beats], [beat.s2 for beat in beats]
    s1_s, s2_s, next_s = onsets_s(s1), onsets_s(s2), onsets_s([beat.next_s1 for beat in beats])
    return {
        "beat": np.array([beat.number for beat in beats], dtype=float),
        "s1_s": s1_s,
        "s2_s": s2_s,
        "systole_ms": (1000 * (s2_s - s1_s)).round(3),
        "diastole_ms": (1000 * (next_s - s2_s)).round(3),
        "heart_rate_bpm": 60 / np.array([beat.period_s or np.nan for beat in beats]),
        "s1_duration_ms": durations_ms(s1),
        "s2_duration_ms": durations_ms(s2),
    }


def _levels(recording: Recording, beats: Sequence[Beat]) -> dict[str, Floats]:
    def levels_db(spans: Sequence[Span | None]) -> Floats:
        return to_db(np.array([_audible_rms(recording, span) for span in spans]))

    s1_db = levels_db([sound_span(beat.s1) for beat in beats])
    s2_db = levels_db([sound_span(beat.s2) if beat.s2 else None for beat in beats])
    return {
        "s1_s2_db": s1_db - s2_db,
        "systolic_db": levels_db([gap_span(beat.s1, beat.s2) for beat in beats]) - s1_db,
        "diastolic_db": levels_db([gap_span(beat.s2, beat.next_s1) for beat in beats]) - s1_db,
    }


def _audible_rms(recording: Recording, span: Span | None) -> float:
    """Return a span's RMS without offset and rumble; NaN for silence or no span.

    Only the span's own samples count, so a loud sound cannot ring into the quiet beside it.
    """
    if span is None or (count := len(samples := recording.between(*span))) < 2:
        return np.nan
    # A drift would wrap round as a step, which has every frequency in it.
    steady = samples - np.arange(count) * (float(samples[-1] - samples[0]) / count)
    audible = np.fft.rfft(steady)[1 + int(LOWEST_HZ * count / recording.rate_hz) :]
    level = float(np.sqrt(2 * np.vdot(audible, audible).real)) / count
    return level if level > SILENCE else np.nan


def _pitches(recording: Recording, beats: Sequence[Beat]) -> dict[str, Floats]:
    """Return the frequency of the highest peak in each sound's spectrum."""
    sounds = [sound for beat in beats for sound in (beat.s1, beat.s2)]
    pitches_hz = np.full(len(sounds), np.nan)
    heard_hz = _PITCHES_HZ[recording.rate_hz / 2 > _PITCHES_HZ]
    if len(heard_hz) > 2:
        centres_s = np.array([sound.centre_s if sound else 0 for sound in sounds])
        spectra = spectrogram(
            recording.samples, recording.rate_hz, centres_s, heard_hz, _PITCH_WINDOW_S
        )
        inner = spectra[1:-1]
        peaks = inner * ((inner > spectra[:-2]) & (inner >= spectra[2:]))
        found = np.array([sound is not None for sound in sounds]) & (peaks.max(axis=0) > SILENCE)
        pitches_hz[found] = heard_hz[1 + peaks.argmax(axis=0)[found]]
    return {"s1_hz": pitches_hz[::2], "s2_hz": pitches_hz[1::2]}
