"""What a channel's first seconds tell of its kind. NumPy alone, so that opening stays quick."""

import numpy as np

from hsaudio.dsp import resample
from hsaudio.model import Floats

# Above most of an ECG's power, and where heart sounds have most of theirs.
_HEART_BAND_HZ = (30, 400)
_RATE_HZ = 1000
_LONGEST_S = 30
_WANDER_HZ, _SLOW_HZ, _QRS_HZ = 3, 25, 45
_MAINS_HZ = (50, 60)
_BEAT_SAMPLES = 1500  # holds a beat at 40 bpm
_LEAST_SLOW_SHARE = 0.5
_LEAST_SKEWNESS = 0.6
_BURST_SAMPLES = 60
_LEAST_BURST = 1.4
# A monitor renews a reading, such as the pulse rate, once or twice a second.
_FEWEST_CHANGES_PER_S = 5
_MOST_IDLE_LEVELS = 8


def heart_band_strength(samples: Floats, rate_hz: float) -> float:
    """Return a number in proportion to the amplitude in the band of heart sounds."""
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / rate_hz)
    in_band = (frequencies_hz >= _HEART_BAND_HZ[0]) & (frequencies_hz <= _HEART_BAND_HZ[1])
    return float(np.linalg.norm(np.fft.rfft(samples.astype(float))[in_band])) / len(samples)


def looks_like_ecg(samples: Floats, rate_hz: float) -> bool:
    """Tell whether a signal is slow and its spikes lean one way. Sound swings both ways alike."""
    whole = _band(samples, rate_hz, _WANDER_HZ, _HEART_BAND_HZ[1])
    slow = _band(samples, rate_hz, _WANDER_HZ, _SLOW_HZ)
    if len(whole) < _BEAT_SAMPLES or slow.var() <= _LEAST_SLOW_SHARE * whole.var():
        return False
    beats = _windows(_band(samples, rate_hz, _WANDER_HZ, _QRS_HZ), _BEAT_SAMPLES)
    skewness = (beats**3).mean(axis=1) / ((beats**2).mean(axis=1) ** 1.5 + 1e-300)
    return bool(abs(np.median(skewness)) > _LEAST_SKEWNESS)


def has_bursts(samples: Floats, rate_hz: float) -> bool:
    """Tell heart sounds, or any that come and go, from the steady hiss of an unused input."""
    windows = _windows(_band(samples, rate_hz, _SLOW_HZ, _HEART_BAND_HZ[1]), _BURST_SAMPLES)
    usual, loud = np.percentile(windows.std(axis=1), [50, 95]) if windows.size else (0, 0)
    return bool(loud > _LEAST_BURST * usual)


def is_wave(samples: Floats, rate_hz: float) -> bool:
    """Tell a waveform from a reading that is sampled slowly, or held between its updates."""
    changes = np.count_nonzero(samples[1:] != samples[:-1])
    return bool(changes * rate_hz >= _FEWEST_CHANGES_PER_S * len(samples))


def is_idle(samples: Floats) -> bool:
    """Tell whether a signal takes only a few values, as an input does with nothing plugged in."""
    # The first look spares sorting all of a long signal.
    return all(len(np.unique(part)) <= _MOST_IDLE_LEVELS for part in (samples[:4096], samples))


def _band(samples: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """Return the first seconds at a fixed rate, within a band and without the mains' hum."""
    start = samples[: round(_LONGEST_S * rate_hz)].astype(float)
    start = resample(start - start.mean(), rate_hz, _RATE_HZ)
    frequencies_hz = np.fft.rfftfreq(len(start), 1 / _RATE_HZ)
    is_kept = (frequencies_hz > low_hz) & (frequencies_hz < high_hz)
    for mains_hz in _MAINS_HZ:
        is_kept &= np.abs(frequencies_hz - mains_hz) > 1.5
    return np.fft.irfft(np.fft.rfft(start) * is_kept, len(start))


def _windows(samples: Floats, length: int) -> Floats:
    return samples[: len(samples) // length * length].reshape(-1, length)
