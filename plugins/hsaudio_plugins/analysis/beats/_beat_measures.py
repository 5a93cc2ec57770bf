"""Timing, level and pitch of each beat. Quick, and free of scipy: every edit runs it again."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import spectrogram, to_db
from hsaudio.plugin import Beat, Column, Floats, Job, Mark, Recording
from hsaudio_plugins._maths.beats.excerpts import LOWEST_HZ, SILENCE
from hsaudio_plugins._maths.beats.extents import sound_extents
from hsaudio_plugins._maths.beats.pauses import is_pause
from hsaudio_plugins._maths.beats.spans import Span, sound_span
from hsaudio_plugins.analysis._tables import BEAT

_PITCHES_HZ = np.geomspace(LOWEST_HZ, 500, 200)
_PITCH_WINDOW_S = 0.14
# The last two bound both the mark and the sound.
_FIELDS = "mark_s mark_duration_s onset_s centre_s duration_s level clear_before_s clear_after_s"
_SOUND = [(name, float) for name in _FIELDS.split()]
_Sounds = NDArray[np.void]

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
        Column("s1_mark_s", 3, heading="S1 mark s"),
        Column("s1_mark_ms", 0, heading="S1 mark ms"),
        Column("s2_mark_s", 3, heading="S2 mark s"),
        Column("s2_mark_ms", 0, heading="S2 mark ms"),
    )
}


def measure_beats(job: Job, beats: Sequence[Beat]) -> dict[str, Floats]:
    """Return a value for each beat under each of `BEAT_COLUMNS`; NaN where there is none."""
    recording, nexts = job.recording, _next_s1s(job, beats)
    s1s = _measured(job, [*(beat.s1 for beat in beats), *nexts])
    s2s = _measured(job, [beat.s2 for beat in beats])
    s1, following = np.split(s1s, 2)
    s1_db = to_db(s1["level"])

    def gap_db(before: _Sounds, after: _Sounds) -> Floats:
        gaps = zip(before["clear_after_s"].tolist(), after["clear_before_s"].tolist(), strict=True)
        levels = [_audible_rms(recording, gap if gap[0] < gap[1] else None) for gap in gaps]
        return to_db(np.array(levels)) - s1_db

    periods_s = following["onset_s"] - s1["onset_s"]
    measures = {
        "beat": np.array([beat.number for beat in beats], dtype=float),
        "s1_s": s1["onset_s"],
        "s2_s": s2s["onset_s"],
        "systole_ms": (1000 * (s2s["onset_s"] - s1["onset_s"])).round(3),
        "diastole_ms": (1000 * (following["onset_s"] - s2s["onset_s"])).round(3),
        "heart_rate_bpm": 60 / np.where(periods_s > 0, periods_s, np.nan),
        "s1_duration_ms": (1000 * s1["duration_s"]).round(3),
        "s2_duration_ms": (1000 * s2s["duration_s"]).round(3),
        "s1_s2_db": to_db(s1["level"] / s2s["level"]),
        "systolic_db": gap_db(s1, s2s),
        "diastolic_db": gap_db(s2s, following),
        "s1_hz": _pitches_hz(recording, s1["centre_s"]),
        "s2_hz": _pitches_hz(recording, s2s["centre_s"]),
        "s1_mark_s": s1["mark_s"],
        "s1_mark_ms": (1000 * s1["mark_duration_s"]).round(3),
        "s2_mark_s": s2s["mark_s"],
        "s2_mark_ms": (1000 * s2s["mark_duration_s"]).round(3),
    }
    in_noise = np.array([beat.in_noise for beat in beats], bool)
    for name, values in measures.items():
        if BEAT_COLUMNS[name].trend:
            values[in_noise] = np.nan
    return measures | {"in_noise": in_noise.astype(float)}


def _next_s1s(job: Job, beats: Sequence[Beat]) -> list[Mark | None]:
    """Return the S1 after each beat, also where a pause lies between."""
    nexts = [beat.next_s1 for beat in beats]
    for index, (beat, following) in enumerate(pairwise(beats)):
        if (
            not beat.next_s1
            and following.number == beat.number + 1
            and not job.noise().has_noise(beat.start_s, following.start_s)
            and is_pause(job.recording, beat, following)
        ):
            nexts[index] = following.s1
    return nexts


def _measured(job: Job, marks: Sequence[Mark | None]) -> _Sounds:
    """Return a record for each of some like sounds, which is all NaN where there is no mark."""
    sounds = sorted({mark for mark in marks if mark}, key=lambda mark: mark.centre_s)
    extents = np.transpose(sound_extents(job.recording, sounds, job.noise())).tolist()
    records: dict[Mark | None, tuple[float, ...]] = {None: (np.nan,) * len(_SOUND)}
    for mark, (onset_s, centre_s, duration_s, level) in zip(sounds, extents, strict=True):
        start_s, end_s = sound_span(mark)
        clear_s = min(start_s, onset_s), np.fmax(end_s, onset_s + duration_s)
        sound = onset_s, centre_s, duration_s, level
        records[mark] = mark.start_s, mark.duration_s, *sound, *clear_s
    return np.array([records[mark] for mark in marks], _SOUND)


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


def _pitches_hz(recording: Recording, centres_s: Floats) -> Floats:
    """Return the dominant frequency of the sound around each time; NaN for silence or no time.

    It is a mean that favours the spectrum's peak, as the peak itself leaps between near rivals.
    """
    pitches_hz = np.full(len(centres_s), np.nan)
    heard_hz = _PITCHES_HZ[recording.rate_hz / 2 > _PITCHES_HZ]
    (known,) = np.nonzero(np.isfinite(centres_s))
    if len(heard_hz) > 2 and known.size:
        spectra = spectrogram(
            recording.samples, recording.rate_hz, centres_s[known], heard_hz, _PITCH_WINDOW_S
        )
        heard = (peaks := spectra.max(axis=0)) > SILENCE
        # Each row stands for a band as wide as its frequency is high.
        weights = (spectra[:, heard] / peaks[heard]) ** 4 * heard_hz[:, None]
        pitches_hz[known[heard]] = np.exp(np.log(heard_hz) @ weights / weights.sum(axis=0))
    return pitches_hz
