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
from training.muon import Muon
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
        self.recipe, self.step, self.network = recipe, 0, Network()
        # Muon for the hidden matrices, which learns much faster here, and AdamW for the rest.
        matrices = [value for value in self.network.parameters() if value.ndim == 2]
        others = [value for value in self.network.parameters() if value.ndim != 2]
        self.optimisers = [
            Muon(matrices, weight_decay=0.08),
            torch.optim.AdamW(others, weight_decay=0.01, fused=True),
        ]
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
            self._load(checkpoint)
        rounds = self.recipe.steps // ROUND_STEPS
        labelling_rounds = {round(share * rounds) for share in _SELF_LABELLING_SHARES}
        examples, recent = self._examples(), []
        for index in range(self.step // ROUND_STEPS, rounds):
            if index in labelling_rounds and "self-labelling" not in self.recipe.without:
                self._label()
                examples = self._examples()
            recent += map(self._learn, examples.round_of_batches(Chance(self.recipe.seed, index)))
            if (rounds - 1 - index) % _CHECKPOINT_ROUNDS == 0:
                means = zip(WEIGHTS, np.mean(recent, axis=0), strict=True)
                log.info("step %d: %s", self.step, ", ".join(f"{n} {v:.3f}" for n, v in means))
                recent.clear()
                self._save(checkpoint)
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
        self.step += 1
        logits = self.network(torch.from_numpy(batch.levels))
        parts = losses(logits, torch.from_numpy(batch.targets))
        self.network.zero_grad()
        (parts @ torch.tensor([*WEIGHTS.values()])).backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0, error_if_nonfinite=True)
        left = 1 - self.step / self.recipe.steps
        rate = _LEARNING_RATE * min(self.step / _WARM_UP_STEPS, 1, 0.005 + 1.3 * left)
        for optimiser in self.optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        return parts.tolist()

    def _save(self, checkpoint: Path) -> None:
        state = {
            "recipe": asdict(self.recipe),
            "step": self.step,
            "network": self.network.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self.optimisers],
            "own_labels": {name: torch.from_numpy(b) for name, b in self.own_labels.items()},
        }
        unfinished = checkpoint.with_suffix(".part")
        torch.save(state, unfinished)
        unfinished.replace(checkpoint)

    def _load(self, checkpoint: Path) -> None:
        state = torch.load(checkpoint, weights_only=True)
        if state["recipe"] != asdict(self.recipe):
            raise SystemExit(f"{checkpoint} belongs to another recipe: {state['recipe']}")
        self.step = state["step"]
        self.network.load_state_dict(state["network"])
        for optimiser, saved in zip(self.optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
        self.own_labels = {name: beats.numpy() for name, beats in state["own_labels"].items()}
        log.info("going on from step %d", self.step)
