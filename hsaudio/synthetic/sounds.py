"""Single sounds, each with a peak of 1. S1 and S2 follow the models in Ahlström (2008)."""

import numpy as np

from hsaudio.model import Floats

S1_S = 0.1
S2_COMPONENT_S = 0.06
S3_S = 0.07


def first_sound(rate_hz: int) -> Floats:
    """Return S1: a rising tone from the heart's wall, and the valves' ringing 10 ms later."""
    t = _times_s(S1_S, rate_hz)
    swell = np.select(
        [t < 0.012, t < 0.03, t < 0.06],
        [
            0.275 * (1.1 - 0.9 * np.cos(83.4 * np.pi * t)),
            0.55,
            0.275 * (1 - np.cos(34 * np.pi * t)),
        ],
    )
    frequency_hz = np.where(t < 0.03, 60 - 40 * np.cos(34 * np.pi * t), 100)
    late = np.maximum(t - 0.01, 0)
    valves = -np.exp(-60 * late) * (np.sin(100 * np.pi * late) + 0.5 * np.sin(300 * np.pi * late))
    return _unit_peak(swell * np.sin(2 * np.pi * frequency_hz * t) + valves)


def second_sound(rate_hz: int, split_s: float) -> Floats:
    """Return S2: the aortic valve's falling chirp and, `split_s` later, the pulmonary one's."""
    t_ms = 1000 * _times_s(S2_COMPONENT_S + split_s, rate_hz)
    return _unit_peak(1.5 * _chirp(t_ms, 24.3, 451.4) + _chirp(t_ms - 1000 * split_s, 21.8, 356.3))


def third_sound(rate_hz: int) -> Floats:
    """Return S3: a short, dull thud at 38 Hz."""
    t = _times_s(S3_S, rate_hz)
    return _unit_peak(np.sin(np.pi * t / S3_S) ** 2 * np.sin(2 * np.pi * 38 * t))


def ecg_beat(rate_hz: int, t_wave_s: float) -> tuple[Floats, float]:
    """Return one beat of an ECG and the time of its R peak within it."""
    r_peak_s = 0.2
    t = _times_s(r_peak_s + t_wave_s + 0.12, rate_hz) - r_peak_s
    waves = [  # P, Q, R, S and T as height, time and width
        (0.12, -0.14, 0.018),
        (-0.1, -0.024, 0.007),
        (1.0, 0.0, 0.009),
        (-0.2, 0.026, 0.008),
        (0.28, t_wave_s, 0.035),
    ]
    bumps = [height * np.exp(-0.5 * ((t - at_s) / width_s) ** 2) for height, at_s, width_s in waves]
    return np.sum(bumps, axis=0), r_peak_s


def band_noise(
    count: int, rate_hz: int, low_hz: float, high_hz: float, rng: np.random.Generator
) -> Floats:
    """Return noise of unit RMS that falls away on both sides of a band."""
    frequencies_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    above_low = (frequencies_hz / low_hz) ** 3
    gains = above_low / (1 + above_low) / (1 + (frequencies_hz / high_hz) ** 4)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * gains, count)
    return noise / (noise.std() or 1)


def _times_s(duration_s: float, rate_hz: int) -> Floats:
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def _chirp(t_ms: Floats, end_hz: float, sweep: float) -> Floats:
    t_ms = np.clip(t_ms, 0, 1000 * S2_COMPONENT_S)
    swell = (1 - np.exp(-t_ms / 8)) * np.exp(-t_ms / 16) * np.sin(np.pi * t_ms / 60)
    chirp: Floats = swell * np.sin(2 * np.pi * (end_hz * t_ms + sweep * np.sqrt(t_ms + 1)) / 1000)
    return chirp


def _unit_peak(samples: Floats) -> Floats:
    return samples / float(np.abs(samples).max())
