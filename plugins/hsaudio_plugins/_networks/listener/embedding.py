"""A recording as one vector, for classifiers and maps. Users' classifiers rest on its values."""

import zlib

import numpy as np

from hsaudio.plugin import Floats, NothingToMeasureError, Recording
from hsaudio_plugins._networks.cycle.decoding import Integers, decode
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ, NO_HEART
from hsaudio_plugins._networks.layers import Tensor, convolve, sigmoid, softmax
from hsaudio_plugins._networks.listener import bands
from hsaudio_plugins._networks.listener.network import hidden_features
from hsaudio_plugins._networks.sound import centred_sound
from hsaudio_plugins._networks.windows import in_windows
from hsaudio_plugins._weights.files import load_weights

_PLAIN_LOGIT_BY_DURATION_S = {2: 3.5, 6: 5.0}  # A short clip gives the network less to go on.


def embedding_names() -> tuple[str, ...]:
    """Name the embedding's values. Learned ones end in a digest, so that networks never mix."""
    head = load_weights("listener")["head.weight"]
    digest = f"{zlib.crc32(head.astype('<f4').tobytes()):08x}"
    names = [f"unit{unit:02}_{digest}" for unit in range(head.shape[1])]
    names += [f"{centre_hz:.0f}hz_db" for centre_hz in bands.BAND_CENTRES_HZ]
    return tuple(
        f"{phase}_{name}" for phase in ("s1", "systole", "s2", "diastole") for name in names
    )


def embedding(recording: Recording) -> Floats:
    """Return what the listener hears in S1, systole, S2 and diastole, end to end.

    For each phase: the mean of the last hidden layer, then the median level in each band,
    against the recording's mean. Raises NothingToMeasureError without a whole beat.
    """
    weights = load_weights("listener")
    power = bands.power_spectra(centred_sound(recording, bands.RATE_HZ)) @ bands.band_weights()
    hidden = in_windows(
        power,
        lambda windows: hidden_features(bands.contrast(windows), weights),
        weights["head.weight"].shape[1],
    )
    phases = _phases(convolve(hidden, weights["head.weight"], weights["head.bias"]))
    masks = [phases == phase for phase in range(NO_HEART)]
    if not all(mask.any() for mask in masks):
        raise NothingToMeasureError("no beats found")
    features = [np.log1p(hidden[mask].mean(axis=0)) for mask in masks]
    levels = 10 * np.log10(np.array([np.median(power[mask], axis=0) for mask in masks]) + 1e-20)
    return np.hstack([features, levels - levels.mean()]).ravel().astype(float)


def _phases(logits: Tensor) -> Integers:
    """Decode, and keep a stretch of beats only if the heart is plain in a tenth of it."""
    heart_logit, limits = logits[:, NO_HEART], _PLAIN_LOGIT_BY_DURATION_S
    heart = sigmoid(heart_logit.astype(float))[:, None]
    decoding = decode(
        np.hstack([heart * softmax(logits[:, :NO_HEART]), 1 - heart]), settled_chance=0
    )
    plain = heart_logit > np.interp(len(logits) / FRAME_RATE_HZ, [*limits], [*limits.values()])
    return decoding.where_plain(plain).frame_phases()
