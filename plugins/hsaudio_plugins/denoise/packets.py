"""Wavelet packets with a best basis, after Messer (2001)."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats, Job, option
from hsaudio_plugins._maths.denoising.blocks import below_rate
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import (
    MESSER_RATE_HZ,
    Shrinkage,
    shrink,
    universal_threshold,
    white_noise_level,
)
from hsaudio_plugins.denoise._best_basis import Cost, additive_cost, best_basis, rebuild
from hsaudio_plugins.denoise._wavelets import WaveletDenoiser


@dataclass(frozen=True)
class Packets(WaveletDenoiser):
    """Thresholds wavelet packets, in the split into bands that suits the sound best."""

    depth: int = option(4, "How often a band may be halved.", low=1, high=10)
    cost: Cost = option("shannon", "What the best basis has least of.")
    shrinkage: Shrinkage = option("hard", "Whether coefficients that are kept shrink too (soft).")

    def run(self, job: Job) -> Floats:
        return below_rate(job, self._denoise, MESSER_RATE_HZ, block_s=20)

    def _denoise(self, samples: Floats, _rate_hz: int) -> Floats:
        count = len(samples)
        limit = white_noise_level(samples) * universal_threshold(count * np.log2(count))
        padded = np.pad(samples, (0, -count % 2**self.depth), "symmetric")
        basis = best_basis(
            padded, self.wavelet, self.depth, lambda band: additive_cost(band, self.cost, limit)
        )
        return rebuild(basis, self.wavelet, lambda band: shrink(band, limit, self.shrinkage))[
            :count
        ]
