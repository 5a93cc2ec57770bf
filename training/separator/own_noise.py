"""Finds the noise that a training heart was recorded with, from its labels.

Without this the network learns that breath and voices in a real recording are heart sound.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from training.corpus import DIASTOLE, SYSTOLE
from training.noises import RATE_HZ

_FRAMES = {"nperseg": 96, "noverlap": 72}
_PARTS = 4
# Heart sound may be this many times stronger than is usual at its point in the cycle:
# more at low frequencies, where third sounds and early beats lie.
_TOLERANCE = np.interp(np.fft.rfftfreq(_FRAMES["nperseg"], 1 / RATE_HZ), [60, 160], [16, 4])[
    :, None
]


def own_noise(samples: NDArray[np.float32], states: NDArray[np.int8]) -> NDArray[np.float32]:
    """Return two rows: the bursts that do not repeat with the heart, and the steady floor.

    `states` labels only the middles of systole and diastole; elsewhere a burst counts only if it
    is heard on both sides. The floor keeps its level through the heart sounds.
    """
    _, centres, spectra = signal.stft(samples, **_FRAMES)
    power = ndimage.uniform_filter(np.abs(spectra) ** 2, (3, 3)).clip(1e-20)
    frame_states = states.take(centres.round().astype(int), mode="clip")
    excess, usual = np.zeros_like(power), {}
    for state in (SYSTOLE, DIASTOLE):
        parts = _parts(frame_states == state)
        found = np.unique(parts[parts >= 0])
        usual[state] = np.array([np.quantile(power[:, parts == p], 0.4, axis=1) for p in found])
        for part, limit in zip(found, ndimage.maximum_filter1d(usual[state], 3, 0), strict=True):
            level = power[:, parts == part]
            strangeness = np.clip(level / (_TOLERANCE * limit[:, None]) - 1, 0, 1)
            excess[:, parts == part] = strangeness * (level - limit[:, None])
    gaps = np.flatnonzero(np.isin(frame_states, (SYSTOLE, DIASTOLE)))
    frames = np.arange(len(centres))
    before = gaps.take(np.searchsorted(gaps, frames, "right") - 1, mode="clip")
    after = gaps.take(np.searchsorted(gaps, frames), mode="clip")
    excess = np.sqrt(excess[:, before] * excess[:, after])
    bursts = 1 - np.sqrt(np.clip(1 - excess / power, 0.01, 1))
    floor = 1.5 * np.vstack(list(usual.values())).min(axis=0)[:, None]
    background = np.sqrt(np.minimum((excess + floor) / power, 1))
    gains = np.stack([bursts, background - bursts])
    return np.asarray(signal.istft(gains * spectra, **_FRAMES)[1][:, : len(samples)], np.float32)


def _parts(inside: NDArray[np.bool_]) -> NDArray[np.int_]:
    """Number the equal parts of each run of frames; other frames get -1."""
    parts = np.full(len(inside), -1)
    for start, end in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2):
        parts[start:end] = (np.arange(end - start) + 0.5) * _PARTS // (end - start)
    return parts
