"""The 6-3-3-1 network that combines six locators."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.locators.traces import TRACE_RATE_HZ, network_inputs, prepare
from training.classic.examples import Example
from training.corpus import S1, S2, UNLABELLED

_FRAMES_EACH = 200


def fit_locators(examples: list[Example], rng: np.random.Generator) -> dict[str, Floats]:
    """Return the layers of a network that says whether a frame lies within S1 or S2."""
    rows, targets = [], []
    for example in examples:
        inputs = network_inputs(prepare(example.recording))
        states = example.entry.states_at(np.arange(len(inputs)) / TRACE_RATE_HZ)
        frames = rng.choice(np.flatnonzero(states != UNLABELLED), _FRAMES_EACH)
        rows.append(inputs[frames])
        targets.append(np.isin(states[frames], (S1, S2)))
    network = MLPClassifier(
        (3, 3), "logistic", learning_rate_init=0.02, random_state=int(rng.integers(1 << 31))
    ).fit(np.concatenate(rows), np.concatenate(targets))
    weights = {}
    for layer, (weight, bias) in enumerate(zip(network.coefs_, network.intercepts_, strict=True)):
        weights |= {f"{layer}.weight": weight, f"{layer}.bias": bias}
    return weights
