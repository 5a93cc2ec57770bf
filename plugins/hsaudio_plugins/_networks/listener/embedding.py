"""A recording as one vector, for classifiers and maps."""

import zlib

import numpy as np

from hsaudio.plugin import Floats, NothingToMeasureError, Recording
from hsaudio_plugins._networks.listener.bands import BAND_CENTRES_HZ
from hsaudio_plugins._networks.listener.decoder import decode
from hsaudio_plugins._networks.listener.durations import NO_HEART
from hsaudio_plugins._networks.listener.network import listen
from hsaudio_plugins._weights.files import load_weights


def embedding_names() -> tuple[str, ...]:
    """Name the embedding's values. Learned ones end in a digest, so that networks never mix."""
    head = load_weights("listener")["head.weight"]
    digest = f"{zlib.crc32(head.astype('<f4').tobytes()):08x}"
    names = [f"unit{unit:02}_{digest}" for unit in range(head.shape[1])]
    names += [f"{centre_hz:.0f}hz_db" for centre_hz in BAND_CENTRES_HZ]
    return tuple(
        f"{phase}_{name}" for phase in ("s1", "systole", "s2", "diastole") for name in names
    )


def embedding(recording: Recording) -> Floats:
    """Return what the listening network hears in S1, systole, S2 and diastole, end to end.

    For each phase: the mean of the last hidden layer, then the median level in each band,
    against the recording's mean. Raises NothingToMeasureError without a whole beat.
    """
    hearing = listen(recording)
    phases = decode(hearing).frame_phases()
    masks = [phases == phase for phase in range(NO_HEART)]
    if not all(mask.any() for mask in masks):
        raise NothingToMeasureError("no beats found")
    features = [np.log1p(hearing.features[mask].mean(axis=0)) for mask in masks]
    levels = 10 * np.log10(
        np.array([np.median(hearing.power[mask], axis=0) for mask in masks]) + 1e-20
    )
    return np.hstack([features, levels - levels.mean()]).ravel().astype(float)
