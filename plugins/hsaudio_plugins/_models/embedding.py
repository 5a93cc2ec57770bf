"""A recording as one vector, for classifiers and maps."""

import numpy as np

from hsaudio.plugin import Floats, NothingToMeasureError, Recording
from hsaudio_plugins._models.decoder import decode
from hsaudio_plugins._models.durations import NO_HEART
from hsaudio_plugins._models.listener import listen


def embedding(recording: Recording) -> Floats:
    """Return what the listening network hears in S1, systole, S2 and diastole, end to end.

    For each phase: the mean of the last hidden layer, then the median log power in each band,
    against the recording's mean. Raises NothingToMeasureError without a whole beat.
    """
    hearing = listen(recording)
    phases = decode(hearing).frame_phases()
    masks = [phases == phase for phase in range(NO_HEART)]
    if not all(mask.any() for mask in masks):
        raise NothingToMeasureError("no beats found")
    features = [np.log1p(hearing.features[mask].mean(axis=0)) for mask in masks]
    levels = np.log(np.array([np.median(hearing.power[mask], axis=0) for mask in masks]) + 1e-20)
    return np.hstack([features, levels - levels.mean()]).ravel().astype(float)
