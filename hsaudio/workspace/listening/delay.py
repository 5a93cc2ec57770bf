"""Whether one sound is a copy of another, however processed, and how late it comes."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage  # not `signal`, whose import would hold up the first switch

from hsaudio.dsp import resample, rms
from hsaudio.model import Floats, Recording

_RATE_HZ = 2000
_LOWEST_HZ = 25.0
_PROBE_S = 60
_SPECTRUM_STEP_HZ = 20
_FAINTEST_BAND = 1e-3  # in power, against the strongest
_EVENED_OVER_S = 0.1
_FAINTEST_MOMENT = 0.1  # in amplitude, against the whole
_PEAK_WIDTH_S = 0.05
_FINE_STEPS = 64
_SINC_REACH = 32
# Two takes of a heart also match, a beat or two at a time, but at many lags and at none well.
_LEAST_LEAD = 1.8
_SURE_LIKENESS = 0.9


@dataclass(frozen=True)
class Match:
    """The lag at which two sounds are most alike. A positive delay means that the second is late.

    `likeness` is the correlation there, and `lead` its ratio to the best at any other lag.
    """

    delay_s: float
    is_inverted: bool
    likeness: float
    lead: float

    @property
    def is_copy(self) -> bool:
        return self.lead >= _LEAST_LEAD or self.likeness >= _SURE_LIKENESS


def best_match(first: Recording, second: Recording) -> Match:
    """Return where the shorter sound, or a minute from its middle, fits the longer one best."""
    rate_hz = min(first.rate_hz, second.rate_hz, _RATE_HZ)
    longer, shorter = (_flattened(heart_band(each, rate_hz)) for each in (first, second))
    if is_swapped := len(shorter) > len(longer):
        longer, shorter = shorter, longer
    skipped = max(len(shorter) - _PROBE_S * rate_hz, 0) // 2
    probe = shorter[skipped : skipped + _PROBE_S * rate_hz]
    count = len(longer) + len(probe) - 1
    length = fft.next_fast_len(count, real=True)
    products = fft.irfft(fft.rfft(longer, length) * fft.rfft(probe[::-1], length), length)[:count]
    at = int(np.abs(products).argmax())
    peak = float(products[at])
    if not peak:
        return Match(0.0, False, 0.0, 0.0)
    start, width = at + 1 - len(probe), round(_PEAK_WIDTH_S * rate_hz)
    met = longer[max(start, 0) : start + len(probe)]
    likeness = abs(peak) / float(np.linalg.norm(met) * np.linalg.norm(probe))
    rivals = np.delete(np.abs(products), slice(max(at - width, 0), at + width + 1))
    offset, top = _summit(products, at)
    early_s = (start - skipped + offset) / rate_hz
    lead = abs(peak) / float(rivals.max()) if rivals.any() else 0.0
    return Match(early_s if is_swapped else -early_s, top < 0, likeness, lead)


def advanced(samples: Floats, by: float, length: int) -> Floats:
    """Return `length` samples from the index `by` on, which may lie between samples or outside."""
    whole = round(by)
    if fraction := round((by - whole) * _FINE_STEPS) / _FINE_STEPS:
        taps = _sinc(np.arange(-_SINC_REACH, _SINC_REACH + 1) + fraction).astype(samples.dtype)
        samples = ndimage.convolve1d(samples, taps, mode="nearest")
    result = np.zeros(length, samples.dtype)
    kept = samples[max(whole, 0) : max(whole + length, 0)]
    result[max(-whole, 0) :][: len(kept)] = kept
    return result


def heart_band(recording: Recording, rate_hz: int) -> Recording:
    """Return the sound without its rumble, at a rate that is no higher than a heart needs."""
    rate_hz = min(rate_hz, _RATE_HZ)
    samples = resample(recording.samples - recording.samples.mean(), recording.rate_hz, rate_hz)
    length = fft.next_fast_len(len(samples) + rate_hz, real=True)  # the ends must not meet
    gain = 1 - 1 / (1 + (fft.rfftfreq(length, 1 / rate_hz) / _LOWEST_HZ) ** 8)
    kept = fft.irfft(gain * fft.rfft(samples, length), length)[: len(samples)]
    return recording.with_samples(kept, rate_hz)


def _flattened(recording: Recording) -> Floats:
    """Return the sound made even in time and in frequency, so that no knock or hum decides."""
    samples, rate_hz = recording.samples.astype(float), recording.rate_hz
    if not samples.any():
        return samples
    length = fft.next_fast_len(len(samples), real=True)
    spectrum = fft.rfft(samples, length)
    bins = max(round(_SPECTRUM_STEP_HZ * length / rate_hz), 1)
    power = ndimage.uniform_filter1d(np.abs(spectrum) ** 2, bins)
    spectrum /= np.sqrt(power + _FAINTEST_BAND * power.max())
    samples = fft.irfft(spectrum, length)[: len(samples)]
    power = ndimage.uniform_filter1d(samples**2, max(round(_EVENED_OVER_S * rate_hz), 1))
    return np.asarray(samples / np.sqrt(power + (_FAINTEST_MOMENT * rms(samples)) ** 2))


def _summit(values: Floats, at: int) -> tuple[float, float]:
    """Return how far from an index the greatest magnitude lies, between samples, and its value."""
    offsets = np.linspace(-2, 2, 8 * _FINE_STEPS + 1)
    near = np.arange(max(at - _SINC_REACH, 0), min(at + _SINC_REACH + 1, len(values)))
    curve = _sinc(at + offsets[:, None] - near) @ values[near]
    best = np.abs(curve).argmax()
    return float(offsets[best]), float(curve[best])


def _sinc(distances: Floats) -> Floats:
    taper = np.cos(np.pi / 2 * np.clip(distances / (_SINC_REACH + 1), -1, 1)) ** 2
    return np.asarray(np.sinc(distances) * taper)
