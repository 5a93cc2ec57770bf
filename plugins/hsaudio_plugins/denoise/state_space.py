"""Denoising in a reconstructed state space."""

from dataclasses import dataclass

from hsaudio.plugin import Denoiser, Floats, Job, option
from hsaudio_plugins._maths.denoising.blocks import below_rate
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import MESSER_RATE_HZ, white_noise_level
from hsaudio_plugins.denoise._state_space import Variant, reduce_noise


@dataclass(frozen=True)
class StateSpace(Denoiser):
    """Draws each short stretch of sound towards others that look like it."""

    variant: Variant = option(
        "projection", "Local principal axes, the neighbours' mean, or the whole lag matrix's SVD."
    )
    dimension: int = option(32, "Samples in a state, at 2.5 kHz.", low=2, high=100)
    passes: int = option(2, "How often to repeat, halving the noise expected.", low=1, high=6)

    def run(self, job: Job) -> Floats:
        return below_rate(job, self._denoise, MESSER_RATE_HZ, block_s=8)

    def _denoise(self, samples: Floats, _rate_hz: int) -> Floats:
        noise = white_noise_level(samples)
        for done in range(self.passes if noise else 0):
            samples = reduce_noise(samples, self.variant, self.dimension, noise / 2**done)
        return samples
