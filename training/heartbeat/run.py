"""A training run that can stop and go on: its recipe, its steps and its checkpoint."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import torch

from hsaudio_plugins._networks.layers import Weights
from training.corpus import Entry
from training.heartbeat.examples import ROUND_STEPS, Batch, Examples, Ingredient
from training.heartbeat.loss import WEIGHTS, losses
from training.heartbeat.network import Network
from training.heartbeat.self_labelling import new_beats
from training.learner import Learner
from training.scenes.backgrounds import Backgrounds
from training.scenes.chance import Chance
from training.scenes.hearts import labelled_heart, unlabelled_heart
from training.scenes.scene import Edges

_LEARNING_RATE = 4e-3
_WARM_UP_STEPS = 100
_CHECKPOINT_ROUNDS = 20
_SELF_LABELLING_SHARES = (0.3, 0.65)  # How far into the run the network labels, and labels anew.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Recipe:
    """All that decides a run's result, given the data."""

    steps: int
    seed: int
    leave_out: tuple[str, ...]
    without: tuple[Ingredient, ...]


class Run:
    """A network in training."""

    def __init__(self, folder: Path, entries: Sequence[Entry], recipe: Recipe) -> None:
        torch.manual_seed(recipe.seed)
        self.recipe, self.network = recipe, Network()
        self.learner = Learner(self.network, asdict(recipe), decay=0.08)
        self.labelled = [heart for heart in map(labelled_heart, entries) if len(heart.edges) > 1]
        unlabelled = map(unlabelled_heart, sorted(folder.glob("unlabelled/*.flac")))
        self.to_label = [heart for heart in unlabelled if heart.source not in recipe.leave_out]
        self.to_label += [
            replace(heart, source="circor, self-labelled")
            for heart in self.labelled
            if heart.source == "circor" and np.diff(heart.edges).sum() < 0.7 * len(heart.samples)
        ]
        self.backgrounds = Backgrounds(folder, self.labelled, recipe.seed)
        self.own_labels: dict[str, Edges] = {}

    def finish(self, checkpoint: Path) -> Weights:
        """Go on from the checkpoint, if there is one, to the last step. Return the weights."""
        if checkpoint.exists():
            saved = self.learner.load(checkpoint)["own_labels"]
            self.own_labels = {name: beats.numpy() for name, beats in saved.items()}
        rounds = self.recipe.steps // ROUND_STEPS
        labelling_rounds = {round(share * rounds) for share in _SELF_LABELLING_SHARES}
        examples, recent = self._examples(), []
        for index in range(self.learner.step // ROUND_STEPS, rounds):
            if index in labelling_rounds and "self-labelling" not in self.recipe.without:
                self._label()
                examples = self._examples()
            recent += map(self._learn, examples.round_of_batches(Chance(self.recipe.seed, index)))
            if (rounds - 1 - index) % _CHECKPOINT_ROUNDS == 0:
                self.learner.report(WEIGHTS, recent)
                recent.clear()
                labels = {name: torch.from_numpy(b) for name, b in self.own_labels.items()}
                self.learner.save(checkpoint, own_labels=labels)
        return self._weights()

    def _weights(self) -> Weights:
        return {name: value.astype(np.float32) for name, value in self.network.export().items()}

    def _examples(self) -> Examples:
        own = [
            replace(heart, edges=self.own_labels[heart.name])
            for heart in self.to_label
            if heart.name in self.own_labels
        ]
        return Examples(self.labelled + own, self.backgrounds, self.recipe.without)

    def _label(self) -> None:
        weights = self._weights()
        found = {heart.name: new_beats(heart, weights) for heart in self.to_label}
        self.own_labels = {name: beats for name, beats in found.items() if len(beats)}
        log.info("self-labelled %d of %d recordings", len(self.own_labels), len(found))

    def _learn(self, batch: Batch) -> list[float]:
        """Learn from one batch and return its losses."""
        logits = self.network(torch.from_numpy(batch.levels))
        parts = losses(logits, torch.from_numpy(batch.targets))
        step = self.learner.step + 1
        share = min(step / _WARM_UP_STEPS, 1, 0.005 + 1.3 * (1 - step / self.recipe.steps))
        self.learner.learn(parts @ torch.tensor([*WEIGHTS.values()]), share * _LEARNING_RATE, 1)
        return parts.tolist()
