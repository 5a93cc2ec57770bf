"""Rebuild the separator: `python -m training.separator DATA_FOLDER`."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from hsaudio_plugins._weights.files import MODEL_FOLDER, save_weights
from training.separator.loss import separation_loss
from training.separator.mixtures import Mixer
from training.separator.network import Separator

_BATCH = 12
_PEAK_RATE = 2e-3
_WARM_UP_STEPS, _REPORT_STEPS = 100, 500


def main() -> None:
    """Train, report the held-out loss as it goes, and write the weights."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with circor/, cinc/ and lung/")
    parser.add_argument("--output", type=Path, default=MODEL_FOLDER / "separator.npz")
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)
    _train(arguments.data, arguments.output, arguments.steps, arguments.seed)


def _train(data: Path, output: Path, steps: int, seed: int) -> None:
    network, mixer, rng = Separator(), Mixer(data, seed), np.random.default_rng(seed)
    held_out = _batch(Mixer(data, seed, held_out=True), rng, 120)
    optimisers = _optimisers(network)
    for step in range(1, steps + 1):
        network.zero_grad()
        _loss(network.train(), *_batch(mixer, rng, _BATCH)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5.0, error_if_nonfinite=True)
        share = min(step / _WARM_UP_STEPS, 1, (steps + 1 - step) / (0.7 * steps))
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = share * _PEAK_RATE
            optimiser.step()
        if step % _REPORT_STEPS == 0 or step == steps:
            with torch.no_grad():
                print(f"step {step}: {_loss(network.eval(), *held_out):.2f} dB", flush=True)
            _save(network, output)


def _optimisers(network: Separator) -> list[torch.optim.Optimizer]:
    matrices = [weight for weight in network.parameters() if weight.ndim > 1]
    biases = [weight for weight in network.parameters() if weight.ndim == 1]
    return [
        torch.optim.Muon(matrices, weight_decay=0.05, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(biases, weight_decay=0),
    ]


def _batch(mixer: Mixer, rng: np.random.Generator, size: int) -> list[Tensor]:
    examples = [mixer.example(rng) for _ in range(size)]
    return [torch.from_numpy(np.array(column)) for column in zip(*examples, strict=True)]


def _loss(
    network: Separator, mixture: Tensor, heart: Tensor, rest: Tensor, states: Tensor
) -> Tensor:
    return separation_loss(network(mixture), heart, rest, states)


def _save(network: Separator, output: Path) -> None:
    weights = {name: weight.half().numpy() for name, weight in network.state_dict().items()}
    save_weights(output, weights)


if __name__ == "__main__":
    main()
