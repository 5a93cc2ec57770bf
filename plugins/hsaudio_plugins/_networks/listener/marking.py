"""From decoded beats to marks, each with the probability that it is right."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats, Mark, Marks
from hsaudio_plugins._networks.layers import sigmoid, softmax
from hsaudio_plugins._networks.listener.decoder import Decoding, decode
from hsaudio_plugins._networks.listener.durations import NO_HEART, S1, S2
from hsaudio_plugins._networks.listener.network import Hearing
from hsaudio_plugins._weights.files import load_weights

_SHORTEST_CUT_FRAMES = 3


def confident_marks(hearing: Hearing) -> Marks:
    """Return S1 and S2, with the confidence that the shipped calibration gives them."""
    decoding, calibration = decode(hearing), load_weights("calibration")
    logits = mark_evidence(hearing, decoding) @ calibration["mark.weight"].T
    confidences = sigmoid(logits + calibration["mark.bias"])[:, 0].round(4)
    return Marks(
        replace(mark, confidence=confidence)
        for mark, confidence in zip(mark_sounds(decoding), confidences, strict=True)
    )


def mark_sounds(decoding: Decoding) -> Marks:
    """Return the runs of S1 and S2 as marks."""
    edges_s, sounds = decoding.edges_s(), _sounds(decoding)
    return Marks(
        Mark(edges_s[run], edges_s[run + 1], "S1" if phase == S1 else "S2")
        for run, phase in enumerate(decoding.phases.tolist())
        if sounds[run]
    )


def _sounds(decoding: Decoding) -> NDArray[np.bool_]:
    """Tell which runs are S1 or S2, leaving out slivers at the recording's ends."""
    sounds = np.isin(decoding.phases, (S1, S2))
    sounds[[0, -1]] &= np.diff(decoding.edges)[[0, -1]] >= _SHORTEST_CUT_FRAMES
    return sounds


def mark_evidence(hearing: Hearing, decoding: Decoding) -> Floats:
    """Return a row per mark: how sure network and decoder are of it and of its surroundings."""
    phases = decoding.frame_phases()
    frames = np.arange(len(phases))
    agreement = decoding.means(softmax(hearing.phase_logits)[frames, phases % NO_HEART])
    settled = decoding.means(decoding.probabilities[frames, phases])
    return np.column_stack(
        [
            _log_odds(agreement),
            _log_odds(settled),
            _log_odds(_around(agreement, 1)),
            _log_odds(_around(agreement, 4)),
            _log_odds(_around(agreement, 30)),
            _log_odds(decoding.means(sigmoid(hearing.heart_logit))),
        ]
    )[_sounds(decoding)]


def _around(values: Floats, reach: int) -> Floats:
    width = 2 * reach + 1
    return np.convolve(np.pad(values, reach, "reflect"), np.ones(width) / width, "valid")


def _log_odds(chances: Floats) -> Floats:
    return np.log((chances + 1e-3) / (1 - chances + 1e-3))
