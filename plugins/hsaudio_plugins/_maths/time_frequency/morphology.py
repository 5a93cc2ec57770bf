"""The shape of one beat in its Choi-Williams distribution, which Bentley read off by eye."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from hsaudio.plugin import Floats
from hsaudio_plugins._maths.time_frequency.wigner import (
    choi_williams,
    peak_and_top,
    wigner_frequencies_hz,
)

# The rate and length of a cycle in the thesis.
RATE_HZ = 500
CYCLE = 512

_LAGS = 128
_SMOOTHING_S = 0.008
_GUARD_S = 0.03
# Shares and ratios of power. The thesis gives no thresholds.
_TOP_SHARE = 0.05
_HEARD_OVER_QUIET = 4
_EXTRA_OVER_QUIET = 16
_EXTRA_SHARE = 0.025


class Sound(NamedTuple):
    """When and at what frequency a sound is most intense, and how high it reaches."""

    peak_s: float
    peak_hz: float
    top_hz: float


class Morphology(NamedTuple):
    """A beat's sounds, None where one does not rise above the quiet, and the extra ones' times."""

    s1: Sound | None
    s2: Sound | None
    extras_s: tuple[float, ...]


def beat_morphology(
    samples: Floats,
    s1_s: tuple[float, float],
    s2_s: tuple[float, float] | None,
    rate_hz: int = RATE_HZ,
) -> Morphology:
    """Return the shape of one beat, given where S1 and S2 start and end.

    All times count from the first sample. An extra sound is a separate swell after S1's start,
    murmurs included, within 16 dB of the loudest sound and 12 dB over the quietest fifth.
    """
    power = choi_williams(samples, _LAGS)
    loudness = ndimage.gaussian_filter1d(power.mean(axis=0), _SMOOTHING_S * rate_hz)
    quiet = float(np.percentile(loudness, 20))
    times_s = np.arange(len(samples)) / rate_hz

    def within(span_s: tuple[float, float] | None, guard_s: float = 0) -> NDArray[np.bool_]:
        start_s, end_s = span_s or (np.inf, -np.inf)
        return (times_s >= start_s - guard_s) & (times_s <= end_s + guard_s)

    def sound(span_s: tuple[float, float] | None) -> Sound | None:
        inside = within(span_s)
        if loudness[inside].max(initial=0) <= max(_HEARD_OVER_QUIET * quiet, 0):
            return None
        frequencies_hz = wigner_frequencies_hz(rate_hz, _LAGS)
        column, peak_hz, top_hz = peak_and_top(power[:, inside], frequencies_hz, _TOP_SHARE)
        return Sound(float(times_s[inside][column]), peak_hz, top_hz)

    between = ~within((0, s1_s[1]), _GUARD_S) & ~within(s2_s, _GUARD_S)
    least = max(_EXTRA_SHARE * loudness.max(), _EXTRA_OVER_QUIET * quiet)
    peaks = signal.find_peaks(loudness, prominence=least / 2, height=least)[0]
    peaks = peaks[between[peaks]]
    # Peaks are one sound, such as a murmur, until the level between them drops well down.
    swells = ndimage.label(between & (loudness > least / 4))[0]
    firsts = np.unique(swells[peaks], return_index=True)[1]
    return Morphology(sound(s1_s), sound(s2_s), tuple(times_s[peaks[firsts]].tolist()))


def tapered_cycle(samples: Floats, beat_length: int) -> Floats:
    """Return a cut of `CYCLE` samples with all but the middle `beat_length` faded out.

    The fades are the halves of a Hann window, and take away the neighbouring beats.
    """
    fade = max(len(samples) - beat_length, 0) / len(samples)
    tapered: Floats = samples * signal.windows.tukey(len(samples), fade)
    return tapered
