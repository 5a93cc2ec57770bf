"""Parts a training heart from the noise that it was recorded with, by the repeating of its beats.

Without this the network learns that breath and hiss in a real recording are heart sound.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from hsaudio_plugins._networks.separator.cycle import SoundTimes, read_cycle
from training.distortions import Samples
from training.noises import RATE_HZ

_HOP = 24
_FRAMES = {"nperseg": 4 * _HOP, "noverlap": 3 * _HOP}
_FREQUENCIES_HZ = np.fft.rfftfreq(_FRAMES["nperseg"], 1 / RATE_HZ)
_PEERS = 24
# How far above its quietest points the cycle must stand to begin to count as heart, and fully.
_GAP_DB, _SOUND_DB = np.array([2.5, 6.0]), np.array([0.5, 3.0])
_BRIDGE_FRAMES = 0.09 * RATE_HZ / _HOP
_STEADY = 2.5  # Noise up to this many times the floor's power is left under the heart's sounds.
_KNOCK_DB = 14  # No beat is this much louder than the others.
_MEAN_OVER_GEOMETRIC = 1.25
# Nearly all steady noise in the bass stays: it is hardly heard, and may hide a faint third sound.
_SPARED_BASS = np.interp(_FREQUENCIES_HZ, [62, 104], [0.9, 0])
# Some of all else stays, so that gaps do not sound dead; more of a loud sound, which may be a beat.
_OVER_FLOOR_DB, _SPARED = (10, 25), (0.2, 0.42)
# The clearer a recording is, the less of its low sound is taken for noise.
_LOW, _CLEAR = np.interp(_FREQUENCIES_HZ, [110, 190], [1, 0]), 10 ** (19.5 / 10)


def own_noise(samples: Samples, sounds: SoundTimes) -> Samples:
    """Return three rows: the heart, the noise, and the noise that is left with the heart.

    The first two add up to the samples, and the last two to the sound without its heart.
    """
    spectra = signal.stft(samples, **_FRAMES)[2].T
    power = ndimage.uniform_filter(np.abs(spectra).astype(float) ** 2, 3).clip(1e-20)
    frame_s = _HOP / RATE_HZ
    centred = SoundTimes(sounds.times_s + frame_s / 2, sounds.is_s2)
    cycle = read_cycle((10 * np.log10(power)).astype(np.float32), frame_s, centred, _PEERS)
    floor = 10 ** (np.median(cycle.usual - cycle.contrast, axis=0) / 10)
    beating = _beating(cycle.contrast, cycle.place[:, :2].max(axis=1, keepdims=True))
    noise = _bridged(power, (1 - beating) ** 2, floor)
    loud_noise = np.maximum(noise - _STEADY * floor, 0)
    heart = beating * np.sqrt(np.clip(1 - loud_noise / power, 0.05, 1))
    most_db = ndimage.maximum_filter(cycle.usual, (5, 1)) + _KNOCK_DB
    heart *= np.sqrt(np.minimum(10 ** (most_db / 10) / power, 1))
    rest = np.maximum(np.sqrt(np.minimum(_MEAN_OVER_GEOMETRIC * noise / power, 1)), 1 - heart)
    heart += (1 - heart) * _SPARED_BASS * np.sqrt(np.minimum(2 * _STEADY * floor / power, 1))
    kept, gone = (((gain**2 * power)[:, _FREQUENCIES_HZ > 25]).sum() for gain in (heart, 1 - heart))
    heart += (1 - heart) * _LOW * min(kept / (_CLEAR * gone + 1e-20), 0.7)
    heart += (1 - heart) * np.interp(10 * np.log10(power / floor), _OVER_FLOOR_DB, _SPARED)
    gains = np.stack([heart, 1 - heart, rest - (1 - heart)]).astype(np.float32)
    parts = signal.istft((gains * spectra).transpose(0, 2, 1), **_FRAMES)[1]
    return np.asarray(parts[:, : len(samples)], np.float32)


def _beating(contrast_db: NDArray[np.floating], in_sound: NDArray[np.floating]) -> Samples:
    """Return, from 0 to 1, how surely each cell holds heart sound."""
    nearness = np.minimum(2 * in_sound, 1)
    least_db, sure_db = (_GAP_DB + nearness[..., None] * (_SOUND_DB - _GAP_DB)).transpose(2, 0, 1)
    smooth_db = ndimage.gaussian_filter(contrast_db, (0.7, 0.7))
    return np.asarray(np.clip((smooth_db - least_db) / (sure_db - least_db), 0, 1))


def _bridged(
    power: NDArray[np.floating], weights: NDArray[np.floating], floor: NDArray[np.floating]
) -> NDArray[np.floating]:
    """Carry the power of the heartless cells through the others; far from any, it is the floor."""
    total, weight = (
        ndimage.gaussian_filter1d(each, _BRIDGE_FRAMES, axis=0)
        for each in (weights * np.log(power / floor), weights)
    )
    return np.asarray(floor * np.exp(total / (weight + 0.03)))
