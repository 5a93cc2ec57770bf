"""Stretches of a recording in which the heart cannot be heard. Both change the sound in place."""

import numpy as np
from scipy import ndimage

from hsaudio_plugins._networks.heartbeat.levels import BAND_COUNT, HOP, band_power
from hsaudio_plugins._networks.layers import Tensor
from training.distortions import Samples
from training.heartbeat.channel import Channel
from training.scenes.sounds import band_noise

_CLEAR = 10 ** (8 / 10)


def lift_stethoscope(sound: Samples, channel: Channel) -> slice:
    """Replace two seconds or more by silence or by sound with no heart, and return its frames."""
    chance, frames = channel.chance, len(sound) // HOP
    length = int(chance.integers(100, frames * 0.6))
    start = int(chance.pick([0, frames - length, chance.integers(frames - length)]))
    other = channel.record_heartless()[: length * HOP]
    gain = 0 if chance.of(0.15) else chance.gain(-30, 10) * sound.std() / (other.std() + 1e-12)
    sound[start * HOP : (start + length) * HOP] = other * gain
    return slice(start, start + length)


def drown(sound: Samples, channel: Channel) -> Tensor:
    """Add bursts of loud noise. Return for each frame 1 if the heart stands clear of them.

    It is 0 where the heart's sounds are under the noise in nearly every band, and NaN in between.
    """
    chance, frames = channel.chance, len(sound) // HOP
    noise = np.zeros_like(sound)
    source = (
        channel.record_heartless()
        if chance.of(0.6)
        else band_noise(len(sound), 25, chance.ratio(100, 900), chance)
    )
    for _ in range(chance.integers(1, 4)):
        size = int(chance.ratio(8, 70)) * HOP
        burst = slice(start := chance.integers(len(sound) - size), start + size)
        gain = (
            sound.std() * chance.gain(2, 22) / (source[burst].std() + 1e-6 * source.std() + 1e-12)
        )
        noise[burst] += source[burst] * gain * np.hanning(size) ** 0.3
    peaks = np.quantile(band_power(sound)[:, :BAND_COUNT], 0.92, axis=0)
    bands = np.flatnonzero(peaks >= 0.01 * peaks.max())
    masking = ndimage.uniform_filter1d(band_power(noise)[:frames, bands], 3, axis=0)
    clearance = np.quantile(
        peaks[bands] / (np.abs(masking) + 1e-6 * peaks.max() + 1e-30), 0.8, axis=1
    )
    sound += noise
    return np.where(clearance > _CLEAR, 1, np.where(clearance < 1, 0, np.nan)).astype(np.float32)
