"""Finds mains hum at 50 or 60 Hz with its harmonics, and follows its drift."""

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats

SHORTEST_S = 1.0
_CANDIDATES_HZ = np.concatenate([mains_hz + np.linspace(-0.6, 0.6, 241) for mains_hz in (50, 60)])
_LOWEST_RATE_HZ = 200
# Above this share of the band a resampler's slope would pass for a line.
_USABLE_SHARE = 0.91
_FRAME_S = 0.02
_SMOOTHING_S = 2.5
# A line's power against the median around it. Noise alone passes x with a chance of 2 ** -x.
_EVIDENT, _PRESENT = 30, 12


def mains_hum(samples: Floats, rate_hz: float) -> Floats:
    """Return the hum in up to about 20 s of sound: all zeros if none stands out."""
    hum = np.zeros(len(samples))
    if len(samples) < SHORTEST_S * rate_hz or rate_hz < _LOWEST_RATE_HZ or not np.ptp(samples):
        return hum
    sound, frames = samples - samples.mean(dtype=float), _Frames(len(samples), rate_hz)
    mains_hz, orders = _find_lines(sound * frames.quietness(sound), rate_hz)
    if not orders:
        return hum
    phase = 2 * np.pi * mains_hz * np.arange(len(sound)) / rate_hz
    for _ in range(2):
        clearest = frames.amplitude(sound, np.exp(1j * orders[0] * phase), frames.quietness(sound))
        phase += np.unwrap(np.angle(clearest)) / orders[0]
    carriers = [np.exp(1j * order * phase) for order in orders]
    # Each pass sees the gaps between heart sounds better, and mends what they did to the last.
    for _ in range(3):
        weights = frames.quietness(sound - hum)
        for carrier in carriers:
            hum += (frames.amplitude(sound - hum, carrier, weights) * carrier).real
    return hum


def _find_lines(sound: Floats, rate_hz: float) -> tuple[float, list[int]]:
    """Return the likeliest mains frequency, and the harmonics that stand out, clearest first."""
    size = 4 << len(sound).bit_length()
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)) ** 0.5, size)) ** 2
    bins_per_hz = size / rate_hz
    reach = round(max(5, 12 * rate_hz / len(sound)) * bins_per_hz)
    top = _USABLE_SHARE * len(power)
    orders = np.arange(1, int(top / bins_per_hz / _CANDIDATES_HZ.min()) + 1)
    lines = np.round(np.outer(_CANDIDATES_HZ, orders) * bins_per_hz).astype(int)
    knots = np.arange(0, len(power), reach)
    medians = np.median(power.take(knots[:, None] + np.arange(-reach, reach, 4), mode="clip"), 1)
    floors = np.interp(lines, knots, medians) + 1e-9 * power.max()
    heights = power.take(lines, mode="clip") / floors * (lines < top)
    best = np.log(np.maximum(heights / _PRESENT, 1)).sum(axis=1).argmax()
    if heights[best].max(initial=0) < _EVIDENT:
        return 0.0, []
    ranked = np.argsort(-heights[best])
    return _CANDIDATES_HZ[best], orders[ranked][heights[best, ranked] > _PRESENT].tolist()


class _Frames:
    """Slowly changing quantities, worked out on short frames and spread back over the samples."""

    def __init__(self, length: int, rate_hz: float) -> None:
        self._size = max(round(_FRAME_S * rate_hz), 1)
        self._starts = np.arange(0, length, self._size)
        self._positions = (np.arange(length) + 0.5) / self._size - 0.5

    def quietness(self, sound: Floats) -> Floats:
        """Return weights that are high between heart sounds, where hum is best measured."""
        power = self._smooth(np.gradient(sound) ** 2 + 0.01 * sound**2, 3 * _FRAME_S).real
        floor = float(0.5 * np.median(power) + 1e-6 * power.max()) + 1e-300
        return 1 / (power + floor)

    def amplitude(
        self, sound: Floats, carrier: NDArray[np.complex128], weights: Floats
    ) -> NDArray[np.complex128]:
        """Return the carrier's complex amplitude in the sound, as a weighted running mean."""
        total = self._smooth(weights * sound * carrier.conj(), _SMOOTHING_S)
        return 2 * total / self._smooth(weights, _SMOOTHING_S)

    def _smooth(self, values: NDArray[np.inexact], span_s: float) -> NDArray[np.complex128]:
        half = round(span_s / _FRAME_S) // 2
        sums = np.add.reduceat(values, self._starts)
        smooth = np.convolve(sums, np.hanning(2 * half + 3)[1:-1])[half:-half]
        return np.asarray(np.interp(self._positions, np.arange(len(smooth)), smooth))
