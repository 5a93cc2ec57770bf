"""A beating heart, varied from beat to beat, under the noises of a clinic."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hsaudio.dsp import rms
from hsaudio.model import Floats, Label, Mark, Marks, Recording
from hsaudio.synthetic import sounds

R_PEAK_TO_S1_S = 0.04
S2_TO_S3_S = 0.14
_S1_PEAK = 0.5
_BREATH_HZ = 0.27


@dataclass(frozen=True, kw_only=True)
class Heart:
    """What to synthesize. None leaves a sound out.

    `s2_db`, `s3_db` and `murmur_db` are peaks against S1's. The three noises are RMS levels
    against the whole heart sound's. `irregularity` is the spread of the period, as a share of it.
    """

    bpm: float = 72
    irregularity: float = 0.015
    s2_db: float = -3
    split_s: float = 0.01
    s3_db: float | None = None
    murmur_db: float | None = None
    noise_db: float | None = -30
    breathing_db: float | None = None
    hum_db: float | None = None
    has_ecg: bool = False


@dataclass(frozen=True)
class Synthesis:
    """A recording, where its sounds truly are, and the heart alone."""

    recording: Recording
    marks: Marks
    clean: Floats


def synthesize(
    heart: Heart,
    duration_s: float = 10.0,
    rate_hz: int = 4000,
    *,
    seed: int = 0,
    name: str = "synthetic",
) -> Synthesis:
    """Return a recording of whole beats. A seed gives the same beats at every rate."""
    rhythm_rng, noise_rng = np.random.default_rng(seed).spawn(2)
    clean, ecg = np.zeros((2, round(duration_s * rate_hz)))
    marks = []
    for start_s, systole_s, gain in _rhythm(heart, duration_s, rhythm_rng):
        for label, offset_s, sound in _beat(heart, systole_s, rate_hz, noise_rng):
            first = _add(clean, _S1_PEAK * gain * sound, round((start_s + offset_s) * rate_hz))
            marks.append(Mark(first / rate_hz, (first + len(sound)) / rate_hz, label))
        wave, r_peak_s = sounds.ecg_beat(rate_hz, 0.85 * systole_s)
        _add(ecg, wave, round((start_s - R_PEAK_TO_S1_S - r_peak_s) * rate_hz))
    noise = (rms(clean) or 0.1) * _noise(heart, len(clean), rate_hz, noise_rng)
    side_channels = {"ecg": Recording(0.8 * ecg, rate_hz, name="ecg")} if heart.has_ecg else {}
    recording = Recording(clean + noise, rate_hz, name=name, side_channels=side_channels)
    return Synthesis(recording, Marks(marks), clean)


def _rhythm(
    heart: Heart, duration_s: float, rng: np.random.Generator
) -> Iterator[tuple[float, float, float]]:
    """Yield each beat's start, the time from its S1's onset to its S2's, and its gain."""
    mean_period_s = 60 / heart.bpm
    mean_systole_s = 0.35 * mean_period_s**0.65
    last_sound_s = sounds.S2_COMPONENT_S + heart.split_s
    if heart.s3_db is not None:
        last_sound_s = S2_TO_S3_S + sounds.S3_S
    start_s = 0.3
    while True:
        systole_s = mean_systole_s * rng.normal(1, 0.01)
        if start_s + systole_s + last_sound_s > duration_s:
            return
        yield start_s, systole_s, rng.normal(1, 0.06)
        with_breath = 1 + 0.02 * np.sin(2 * np.pi * _BREATH_HZ * start_s)
        period_s = mean_period_s * with_breath * rng.normal(1, heart.irregularity)
        start_s += max(period_s, 0.6 * mean_period_s, systole_s + last_sound_s + 0.02)


def _beat(
    heart: Heart, systole_s: float, rate_hz: int, rng: np.random.Generator
) -> Iterator[tuple[Label, float, Floats]]:
    yield "S1", 0.0, sounds.first_sound(rate_hz)
    yield "S2", systole_s, _gain(heart.s2_db) * sounds.second_sound(rate_hz, heart.split_s)
    if heart.s3_db is not None:
        yield "S3", systole_s + S2_TO_S3_S, _gain(heart.s3_db) * sounds.third_sound(rate_hz)
    if heart.murmur_db is not None:
        count = round((systole_s - sounds.S1_S) * rate_hz)
        murmur = sounds.band_noise(count, rate_hz, 90, 320, rng) * np.sqrt(np.hanning(count))
        yield "murmur", sounds.S1_S, _gain(heart.murmur_db) * murmur / np.abs(murmur).max()


def _noise(heart: Heart, count: int, rate_hz: int, rng: np.random.Generator) -> Floats:
    t = np.arange(count) / rate_hz
    total = np.zeros(count)
    if heart.noise_db is not None:
        total += _gain(heart.noise_db) * rng.standard_normal(count)
    if heart.breathing_db is not None:
        flow = np.sin(2 * np.pi * _BREATH_HZ * t)
        breath = sounds.band_noise(count, rate_hz, 100, 450, rng) * np.maximum(flow, -0.4 * flow)
        total += _gain(heart.breathing_db) * breath / (rms(breath) or 1)
    if heart.hum_db is not None:
        hum = np.sum([np.sin(2 * np.pi * 50 * k * t + k) / k for k in (1, 2, 3)], axis=0)
        total += _gain(heart.hum_db) * hum / rms(hum)
    return total


def _gain(level_db: float) -> float:
    return 10 ** (level_db / 20)


def _add(track: Floats, sound: Floats, first: int) -> int:
    room = track[first : first + len(sound)]
    room += sound[: len(room)]
    return first
