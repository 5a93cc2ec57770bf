"""From decoded beats to marks, each with the probability that it is right."""

import numpy as np

from hsaudio.plugin import Floats, Mark, Marks
from hsaudio_plugins._models.decoder import Decoding
from hsaudio_plugins._models.durations import NO_HEART, S1, S2
from hsaudio_plugins._models.layers import Weights, sigmoid, softmax
from hsaudio_plugins._models.listener import Hearing


def mark_sounds(hearing: Hearing, decoding: Decoding, calibration: Weights) -> Marks:
    """Return S1 and S2 with their confidence."""
    runs, edges_s = sound_runs(decoding), decoding.edges_s()
    evidence = mark_evidence(hearing, decoding)[runs]
    confidences = sigmoid(evidence @ calibration["mark.weight"] + calibration["mark.bias"])
    return Marks(
        Mark(edges_s[run], edges_s[run + 1], "S1" if decoding.phases[run] == S1 else "S2", chance)
        for run, chance in zip(runs, confidences.round(4), strict=True)
    )


def sound_runs(decoding: Decoding) -> list[int]:
    """Return the indices of the runs that are heart sounds."""
    return [run for run, phase in enumerate(decoding.phases.tolist()) if phase in (S1, S2)]


def mark_evidence(hearing: Hearing, decoding: Decoding) -> Floats:
    """Return a row per run: how sure network and decoder are of it and of its surroundings."""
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
    )


def _around(values: Floats, reach: int) -> Floats:
    width = 2 * reach + 1
    return np.convolve(np.pad(values, reach, "reflect"), np.ones(width) / width, "valid")


def _log_odds(chances: Floats) -> Floats:
    return np.log((chances + 1e-3) / (1 - chances + 1e-3))
