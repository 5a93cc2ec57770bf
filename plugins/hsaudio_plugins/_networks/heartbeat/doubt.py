"""Whether a clinician would find a stretch of sound too poor to judge."""

from collections.abc import Iterable

import numpy as np

from hsaudio.plugin import Floats, Mark
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.hearing import Hearing

# Missing poor sound is taken to cost three times as much as doubting good sound.
DOUBTFUL = 1 / (1 + 3)


def doubt_evidence(
    hearing: Hearing, span_s: tuple[float, float], noise: Iterable[Mark] = ()
) -> Floats:
    """Return the network's doubt, averaged over where it hears a heart and no noise is marked."""
    frames, weights = hearing.frames(span_s), hearing.heart + 1e-6
    for mark in noise:
        weights[hearing.frames((mark.start_s, mark.end_s))] = 1e-9
    return np.array([np.average(hearing.logits[frames, outputs.DOUBT], weights=weights[frames])])
