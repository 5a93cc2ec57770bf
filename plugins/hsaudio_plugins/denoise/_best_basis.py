"""Wavelet packets: the split into bands that describes a sound most cheaply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pywt

from hsaudio.plugin import Floats

Cost = Literal["shannon", "norm", "log-energy", "threshold"]


def additive_cost(coefficients: Floats, cost: Cost, limit: float) -> float:
    """Return a cost that is low when few coefficients hold the energy.

    `norm` is the sum of magnitudes, and `threshold` counts those above `limit`.
    """
    if cost == "norm":
        return float(np.abs(coefficients).sum())
    if cost == "threshold":
        return float(np.count_nonzero(np.abs(coefficients) > limit))
    energies = coefficients**2
    logs = np.log(energies, out=np.zeros_like(energies), where=energies > 0)
    return float(-(energies @ logs) if cost == "shannon" else logs.sum())


@dataclass(frozen=True, eq=False)
class Packet:
    """A band's coefficients, its least cost, and its two halves if they achieve that."""

    coefficients: Floats
    cost: float
    halves: "tuple[Packet, Packet] | None" = None


def best_basis(
    samples: Floats, wavelet: str, depth: int, cost: Callable[[Floats], float]
) -> Packet:
    """Return the cheapest tree. The length must be a multiple of 2 ** depth."""
    whole = Packet(samples, cost(samples))
    if not depth:
        return whole
    low, high = (
        best_basis(half, wavelet, depth - 1, cost)
        for half in pywt.dwt(samples, wavelet, "periodization")
    )
    split = Packet(samples, low.cost + high.cost, (low, high))
    return split if split.cost < whole.cost else whole


def rebuild(
    packet: Packet, wavelet: str, change: Callable[[Floats], Floats], *, lowest: bool = True
) -> Floats:
    """Return the sound after changing each leaf but the lowest in frequency."""
    if not packet.halves:
        return packet.coefficients if lowest else change(packet.coefficients)
    low = rebuild(packet.halves[0], wavelet, change, lowest=lowest)
    high = rebuild(packet.halves[1], wavelet, change, lowest=False)
    return np.asarray(pywt.idwt(low, high, wavelet, "periodization"))
