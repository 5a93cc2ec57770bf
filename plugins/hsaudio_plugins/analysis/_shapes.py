"""Bentley's nine morphological features, for each beat of a job."""

import numpy as np

from hsaudio.plugin import Beat, Column, Floats, Image, Job, Recording
from hsaudio_plugins._maths.beats.excerpts import excerpt, is_silent, with_progress
from hsaudio_plugins._maths.beats.landmarks import ecg_landmarks_s
from hsaudio_plugins._maths.beats.spans import Span, beat_span, sound_span
from hsaudio_plugins._maths.time_frequency.morphology import Sound, beat_morphology
from hsaudio_plugins.analysis._time_frequency import TimeFrequency, part_of

SHAPE_COLUMNS = (
    Column("main_sounds", 0, heading="sounds", trend=True),
    Column("extra_sounds", 0, heading="extra", trend=True),
    Column("s1_peak_hz", 0, heading="S1 Hz", trend=True),
    Column("s2_peak_hz", 0, heading="S2 Hz", trend=True),
    Column("s1_top_hz", 0, heading="S1 top Hz", trend=True),
    Column("s2_top_hz", 0, heading="S2 top Hz", trend=True),
    Column("s1_s2_ms", 0, heading="S1-S2 ms", trend=True),
    Column("r_s1_ms", 0, heading="R-S1 ms", trend=True),
    Column("t_s2_ms", 0, heading="T-S2 ms", trend=True),
)

# Twice the thesis's rate, which a crisp S2 overtops.
_RATE_HZ = 1000
_PICTURE_HIGH_HZ = 400
_UNHEARD = Sound(np.nan, np.nan, np.nan)


def measure_shapes(job: Job) -> list[dict[str, float]]:
    """Return each beat's values under `SHAPE_COLUMNS`. The last two need an ECG."""
    beats = job.beats()
    pairs = zip(with_progress(job, beats), ecg_landmarks_s(job, beats), strict=True)
    return [_shape(job.recording, beat, landmarks_s) for beat, landmarks_s in pairs]


def beat_picture(job: Job, beat: Beat) -> Image:
    """Return the distribution that a beat's features are read from."""
    return TimeFrequency(
        part_of(job, beat_span(beat)), "choi-williams", _PICTURE_HIGH_HZ
    ).magnitude()


def _shape(recording: Recording, beat: Beat, landmarks_s: Floats) -> dict[str, float]:
    start_s, _ = span = beat_span(beat)
    samples = excerpt(recording, span, _RATE_HZ)
    if is_silent(samples):
        return {}

    def in_beat(span: Span) -> Span:
        return span[0] - start_s, span[1] - start_s

    s2_span = in_beat(sound_span(beat.s2)) if beat.s2 else None
    found = beat_morphology(samples, in_beat(sound_span(beat.s1)), s2_span, _RATE_HZ)
    s1, s2 = found.s1 or _UNHEARD, found.s2 or _UNHEARD
    r_peak_s, t_wave_s = landmarks_s - start_s
    return {
        "main_sounds": bool(found.s1) + bool(found.s2),
        "extra_sounds": len(found.extras_s),
        "s1_peak_hz": s1.peak_hz,
        "s2_peak_hz": s2.peak_hz,
        "s1_top_hz": s1.top_hz,
        "s2_top_hz": s2.top_hz,
        "s1_s2_ms": round(1000 * (s2.peak_s - s1.peak_s), 3),
        "r_s1_ms": 1000 * (s1.peak_s - r_peak_s),
        "t_s2_ms": 1000 * (s2.peak_s - t_wave_s),
    }
