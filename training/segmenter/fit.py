"""The loss and the training loop."""

import logging
from collections.abc import Iterator

import torch
from torch import Tensor
from torch.nn import functional

from training.corpus import DIASTOLE, S1, SYSTOLE, UNLABELLED
from training.segmenter.examples import NO_HEART, Batch, Examples
from training.segmenter.network import Network
from training.segmenter.sounds import OPEN

_BATCH_SHAPES = ((24, 384), (18, 512), (24, 384), (72, 128), (24, 384), (36, 256))
_LEARNING_RATE = 4e-3
_WARM_UP_STEPS = 100
_REPORT_STEPS = 500

log = logging.getLogger(__name__)


def fit(network: Network, examples: Examples, steps: int) -> Iterator[int]:
    """Train for `steps`, yielding the count of steps done whenever a checkpoint is due."""
    optimisers, totals = make_optimisers(network), torch.zeros(4)
    for step in range(1, steps + 1):
        rate = _LEARNING_RATE * min(step / _WARM_UP_STEPS, 1, 0.01 + 1.6 * (1 - step / steps))
        totals += train_step(network, optimisers, examples, step, rate)
        if step % _REPORT_STEPS == 0 or step == steps:
            log.info("step %d: losses %s", step, (totals / _REPORT_STEPS).numpy().round(3))
            totals.zero_()
            yield step


def make_optimisers(network: Network) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, which learns much faster here, and AdamW for the rest."""
    matrices = [value for value in network.parameters() if value.ndim == 2]
    others = [value for value in network.parameters() if value.ndim != 2]
    return [
        torch.optim.Muon(matrices, weight_decay=0.08, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, weight_decay=0.01, fused=True),
    ]


def train_step(
    network: Network,
    optimisers: list[torch.optim.Optimizer],
    examples: Examples,
    step: int,
    rate: float,
) -> Tensor:
    """Learn from one batch and return its losses."""
    batch = examples.batch(*_BATCH_SHAPES[step % len(_BATCH_SHAPES)])
    with torch.autocast("cpu", torch.bfloat16):
        outputs = network(torch.from_numpy(batch.levels))
    losses = _losses(outputs, batch)
    network.zero_grad()
    (losses @ torch.tensor([1.0, 0.4, 0.5, 0.12])).backward()  # type: ignore[no-untyped-call]
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
    return losses.detach()


def _losses(outputs: Tensor, batch: Batch) -> Tensor:
    """Return the losses for state, heart, murmur and doubt."""
    states, murmur, doubt = (torch.from_numpy(target).long() for target in batch[1:])
    known = states != UNLABELLED
    beating = known & (states != NO_HEART)
    heart_logit, murmur_logit, doubt_logit = outputs[..., 4:].unbind(-1)
    state_loss = functional.cross_entropy(
        outputs[..., :4][beating], states[beating] - S1, label_smoothing=0.01
    )
    # The clinicians judged whole recordings, so the mean over a phase counts most.
    murmur_loss = 0.3 * _binary(murmur_logit, murmur, murmur != OPEN)
    for state, weight in ((SYSTOLE, 0.7), (DIASTOLE, 0.2)):
        frames = (states == state) & (murmur != OPEN)
        pooled = _mean(murmur_logit, frames)
        murmur_loss += weight * _binary(pooled, _mean(murmur, frames), frames.any(dim=1))
    doubt_loss = _binary(_mean(doubt_logit, beating), doubt, doubt != OPEN)
    return torch.stack([state_loss, _binary(heart_logit, beating, known), murmur_loss, doubt_loss])


def _mean(values: Tensor, counted: Tensor) -> Tensor:
    return (values * counted).sum(dim=-1) / counted.sum(dim=-1).clamp(min=1)


def _binary(logits: Tensor, targets: Tensor, counted: Tensor) -> Tensor:
    losses = functional.binary_cross_entropy_with_logits(logits, targets.float(), reduction="none")
    return _mean(losses.flatten(), counted.flatten())
