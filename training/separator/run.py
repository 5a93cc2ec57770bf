"""A training run that can stop and go on."""

from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from training.learner import Learner
from training.scenes.chance import Chance
from training.separator.loss import WEIGHTS, losses
from training.separator.mixtures import Mixer
from training.separator.network import Separator

_BATCH = 12
_LEARNING_RATE = 3e-3
_WARM_UP_STEPS, _CHECKPOINT_STEPS = 60, 250


def train(mixer: Mixer, steps: int, seed: int, checkpoint: Path) -> dict[str, NDArray[np.float16]]:
    """Go on from the checkpoint, if there is one, to the last step. Return the weights."""
    torch.manual_seed(seed)
    network = Separator()
    learner = Learner(network, {"steps": steps, "seed": seed}, decay=0.05)
    if checkpoint.exists():
        learner.load(checkpoint)
    recent = []
    for step in range(learner.step + 1, steps + 1):
        chance = Chance(seed, step)
        *columns, marks = zip(*(mixer.example(chance) for _ in range(_BATCH)), strict=True)
        mixture, *truth = (torch.from_numpy(np.array(column)) for column in columns)
        parts = losses(network(mixture, marks), *truth)
        share = min(step / _WARM_UP_STEPS, 1, (steps + 1 - step) / (0.75 * steps))
        learner.learn(parts @ torch.tensor([*WEIGHTS.values()]), share * _LEARNING_RATE, 5)
        recent.append(parts.tolist())
        if (steps - step) % _CHECKPOINT_STEPS == 0:
            learner.report(WEIGHTS, recent)
            recent.clear()
            learner.save(checkpoint)
    return {name: value.half().numpy() for name, value in network.state_dict().items()}
