"""Filtering, slowing and shifting one excerpt, with no delay and no state."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from hsaudio.audio.playback.listening import Listening, filter_gain
from hsaudio.audio.playback.tracks import convert, excerpt_length, margin
from hsaudio.model import Floats

WORKING_RATE_HZ = 8000
SHIFT_HZ = 200  # whole, so that the carrier's phase is the same at the start of every second
RUMBLE_BELOW_HZ = 20.0
# Narrower bands than these smear a short S2.
BAND_CENTRES_HZ = np.array([30, 90, *150 * 2 ** (np.arange(10) / 2)])
TICK_HZ = 2000.0
TICK_S = 0.004
TICK_LEVEL = 0.08


def shape(excerpt: Floats, rate_hz: int, listening: Listening) -> tuple[Floats, int]:
    """Return an excerpt as it is to be heard, and its samples to a second of the recording."""
    if listening.filter == "none" and listening.speed == 1 and not listening.shift_up:
        return excerpt, rate_hz
    excerpt = convert(excerpt, rate_hz, WORKING_RATE_HZ)
    frequencies_hz = np.fft.rfftfreq(len(excerpt), 1 / WORKING_RATE_HZ)
    spectrum = np.fft.rfft(excerpt) * filter_gain(listening.filter, frequencies_hz)
    if listening.speed == 1 and not listening.shift_up:
        return np.fft.irfft(spectrum), WORKING_RATE_HZ

    # Rumble would be shifted into a hum, and the very top beyond half the rate.
    top_hz = WORKING_RATE_HZ / 2 - SHIFT_HZ
    edges_hz = [RUMBLE_BELOW_HZ / 4, RUMBLE_BELOW_HZ, top_hz - SHIFT_HZ, top_hz]
    spectrum *= np.interp(frequencies_hz, edges_hz, [0, 1, 1, 0])
    slowed_hz = 10 * round(WORKING_RATE_HZ / listening.speed / 10)
    length = excerpt_length(slowed_hz)
    spectrum *= 2 * length / len(excerpt)
    if listening.speed == 1:
        analytic = np.fft.ifft(spectrum, length)
    else:
        analytic = _slowed(spectrum, frequencies_hz, length, listening.speed)
    if listening.shift_up:
        cycles = round(SHIFT_HZ / listening.speed) * (np.arange(length) - margin(slowed_hz))
        analytic *= np.exp(2j * np.pi * cycles / slowed_hz)
    return analytic.real, slowed_hz


def _slowed(
    spectrum: NDArray[np.complex128], frequencies_hz: Floats, length: int, speed: float
) -> NDArray[np.complex128]:
    """Stretch each band's envelope and keep its frequency, as Flanagan's phase vocoder does.

    Cutting and repeating pieces, the usual way with speech, would play a short S1 twice.
    """
    shares = [
        np.interp(frequencies_hz, BAND_CENTRES_HZ, one) for one in np.eye(len(BAND_CENTRES_HZ))
    ]
    bands = np.fft.ifft((spectrum * np.array(shares)).astype(np.complex64), length)
    phases = np.angle(bands)
    if not (1 / speed).is_integer():  # a whole multiple of a full turn is still a full turn
        phases = np.unwrap(phases)
    phases /= speed
    envelopes = np.abs(bands)
    real, imaginary = (np.sum(envelopes * part(phases), axis=0) for part in (np.cos, np.sin))
    return np.asarray(real + 1j * imaginary, np.complex128)


def add_ticks(sound: Floats, start_s: float, rate_hz: int, listening: Listening) -> None:
    """Add a short tick at each of its times to sound that is ready to be played at `rate_hz`."""
    frames_per_s = rate_hz / listening.speed
    times_s = np.arange(round(TICK_S * rate_hz)) / rate_hz
    tick = TICK_LEVEL * np.hanning(len(times_s)) * np.sin(2 * np.pi * TICK_HZ * times_s)
    first = bisect_left(listening.ticks_s, start_s - TICK_S)
    last = bisect_left(listening.ticks_s, start_s + len(sound) / frames_per_s)
    for tick_s in listening.ticks_s[first:last]:
        at = round((tick_s - start_s) * frames_per_s)
        target = sound[max(at, 0) : max(at + len(tick), 0)]
        target += tick[max(-at, 0) :][: len(target)]
