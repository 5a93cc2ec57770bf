"""How well a heart can be heard in a stretch of sound."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats, Marks
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins._networks.listener.network import Hearing
from hsaudio_plugins._weights.files import load_weights

# Missing poor sound is taken to cost three times as much as doubting good sound.
DOUBTFUL = 1 / (1 + 3)


@dataclass(frozen=True)
class Audibility:
    """The share of the time that beats fill, and the chance that a clinician could not judge."""

    heart_share: float
    doubt: float


def audibility(hearing: Hearing, marks: Marks, span_s: tuple[float, float]) -> Audibility:
    """Judge the span between two times, in which these marks lie."""
    start_s, end_s = span_s
    beating_s = sum(
        max(min(beat.end_s, end_s) - max(beat.start_s, start_s), 0) for beat in marks.beats()
    )
    evidence, calibration = doubt_evidence(hearing, span_s), load_weights("calibration")
    doubt = sigmoid(calibration["doubt.weight"] @ evidence + calibration["doubt.bias"])
    return Audibility(beating_s / (end_s - start_s), doubt.item())


def doubt_evidence(hearing: Hearing, span_s: tuple[float, float]) -> Floats:
    """Return the network's doubt, averaged over where it hears a heart."""
    frames = hearing.frames(span_s)
    weights = sigmoid(hearing.heart_logit[frames]) + 1e-6
    return np.array([np.average(hearing.doubt_logit[frames], weights=weights)])
