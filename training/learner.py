"""A network with its optimisers, which can be saved at any step and go on from there."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import torch
from threadpoolctl import threadpool_limits
from torch import Tensor, nn

from training.muon import Muon

log = logging.getLogger(__name__)


def prepare_process() -> None:
    """Log progress and keep to one core. Denormal numbers, which are slow, become zero."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)


class Learner:
    """Muon for the matrices, which learns much faster here, and AdamW for the rest."""

    def __init__(self, network: nn.Module, recipe: Mapping[str, object], decay: float) -> None:
        self.network, self.recipe, self.step = network, dict(recipe), 0
        matrices = [value for value in network.parameters() if value.ndim == 2]
        others = [value for value in network.parameters() if value.ndim != 2]
        self._optimisers = [
            Muon(matrices, weight_decay=decay),
            torch.optim.AdamW(others, weight_decay=0.01, fused=True),
        ]

    def learn(self, loss: Tensor, rate: float, largest_gradient: float) -> None:
        """Take one step down a loss."""
        self.network.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(
            self.network.parameters(), largest_gradient, error_if_nonfinite=True
        )
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        self.step += 1

    def report(self, names: Iterable[str], losses: Sequence[Sequence[float]]) -> None:
        """Log the means of some steps' losses."""
        means = zip(names, torch.tensor(losses).mean(dim=0), strict=True)
        log.info("step %d: %s", self.step, ", ".join(f"{name} {mean:.3f}" for name, mean in means))

    def save(self, checkpoint: Path, **extras: object) -> None:
        """Write all that going on needs."""
        state = {
            "recipe": self.recipe,
            "step": self.step,
            "network": self.network.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self._optimisers],
        }
        unfinished = checkpoint.with_suffix(".part")
        torch.save(state | extras, unfinished)
        unfinished.replace(checkpoint)

    def load(self, checkpoint: Path) -> dict[str, Any]:
        """Go back to a checkpoint of the same recipe, and return it with its extras."""
        state: dict[str, Any] = torch.load(checkpoint, weights_only=True)
        if state["recipe"] != self.recipe:
            raise SystemExit(f"{checkpoint} belongs to another recipe: {state['recipe']}")
        self.step = state["step"]
        self.network.load_state_dict(state["network"])
        for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
        log.info("going on from step %d", self.step)
        return state
