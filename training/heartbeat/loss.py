"""How far the network's outputs are from the targets, where those are known."""

import torch
from torch import Tensor
from torch.nn import functional

from hsaudio_plugins._networks.heartbeat import outputs

WEIGHTS = {
    "phase": 1,
    "heart": 0.4,
    "doubt": 0.1,
    "audible": 0.3,
    "murmur": 1,
    "grade": 0.04,
    "has": 0.9,
    "now": 1.2,
    "words": 0.1,
}


def losses(logits: Tensor, targets: Tensor) -> Tensor:
    """Return the losses in the order of WEIGHTS. Both are (examples, frames, OUTPUTS)."""
    known, targets = ~targets.isnan(), targets.nan_to_num()
    each = functional.binary_cross_entropy_with_logits(logits, targets, reduction="none")
    dense = _mean(each.flatten(0, 1), known.flatten(0, 1), dim=0)
    _, systole, _, diastole = targets[..., outputs.PHASE].bool().unbind(-1)
    beating = targets[..., outputs.HEART].bool()

    def pooled(columns: list[int], frames: Tensor) -> Tensor:
        """Findings are judged by their mean over a recording, as the clinicians judged them."""
        counted = known[..., columns] & frames[..., None]
        means = (_mean(values[..., columns], counted, dim=1) for values in (logits, targets))
        loss = functional.binary_cross_entropy_with_logits(*means, reduction="none")
        return _mean(loss, counted.any(dim=1), dim=0).mean()

    def choice(columns: slice) -> Tensor:
        soft = 0.99 * targets[..., columns] + 0.01 / (columns.stop - columns.start)
        loss = -(logits[..., columns].log_softmax(dim=-1) * soft).sum(dim=-1)
        return _mean(loss.flatten(), known[..., columns.start].flatten(), dim=0)

    murmur, has = [outputs.MURMUR], [*outputs.HAS.values()]
    return torch.stack(
        [
            choice(outputs.PHASE),
            dense[outputs.HEART],
            pooled([outputs.DOUBT], beating),
            dense[outputs.AUDIBLE],
            0.3 * dense[outputs.MURMUR]
            + 0.5 * pooled(murmur, systole)
            + 0.3 * pooled(murmur, diastole),
            pooled([*outputs.GRADES.values()], systole),
            0.3 * dense[has].mean() + 0.7 * pooled(has, beating),
            dense[[*outputs.NOW.values()]].mean(),
            torch.stack([choice(columns) for columns in outputs.WORDS.values()]).mean(),
        ]
    )


def _mean(values: Tensor, counted: Tensor, dim: int) -> Tensor:
    return (values * counted).sum(dim=dim) / counted.sum(dim=dim).clamp(min=1)
