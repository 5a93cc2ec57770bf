"""Wavelet shrinkage, with the settings that Messer (2001) recommends as defaults."""

from dataclasses import dataclass

from hsaudio.plugin import Floats, Job, option
from hsaudio_plugins._maths.denoising.blocks import below_rate
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import (
    MESSER_RATE_HZ,
    Rescaling,
    Rule,
    Shrinkage,
    wavelet_denoise,
)
from hsaudio_plugins.denoise._wavelets import WaveletDenoiser


@dataclass(frozen=True)
class Wavelet(WaveletDenoiser):
    """Shrinks small wavelet coefficients. Good against hiss, and little else."""

    depth: int = option(5, "How many octaves are thresholded.", low=1, high=10)
    rule: Rule = option("rigrsure", "How the threshold is chosen.")
    rescaling: Rescaling = option(
        "sln", "Noise level: from the finest octave (sln), from each (mln), or full scale (one)."
    )
    shrinkage: Shrinkage = option("soft", "Whether coefficients that are kept shrink too (soft).")

    def run(self, job: Job) -> Floats:
        return below_rate(job, self._denoise, MESSER_RATE_HZ, block_s=60)

    def _denoise(self, samples: Floats, _rate_hz: int) -> Floats:
        return wavelet_denoise(
            samples,
            self.wavelet,
            self.depth,
            rule=self.rule,
            rescaling=self.rescaling,
            shrinkage=self.shrinkage,
        )
