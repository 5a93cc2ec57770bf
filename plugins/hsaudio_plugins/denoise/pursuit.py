"""Denoising by matching pursuit, after Messer (2001)."""

from dataclasses import dataclass
from itertools import islice
from math import ceil

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Denoiser, Floats, Job, option
from hsaudio_plugins._maths.denoising.blocks import below_rate
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import MESSER_RATE_HZ
from hsaudio_plugins.denoise._matching_pursuit import pursue


@dataclass(frozen=True)
class Pursuit(Denoiser):
    """Rebuilds the sound from a few Gabor atoms, until what is left looks like white noise."""

    atoms_per_s: int = option(40, "Stop at this many atoms a second.", low=1, high=1000)
    residue_db: float = option(-40.0, "Stop when what is left is this faint.", low=-120, high=0)

    def run(self, job: Job) -> Floats:
        return below_rate(job, self._rebuild, MESSER_RATE_HZ, block_s=3)

    def _rebuild(self, samples: Floats, rate_hz: int) -> Floats:
        residue, faint_db = samples, to_db(rms(samples)) + self.residue_db
        for _, residue in islice(pursue(samples), ceil(self.atoms_per_s * len(samples) / rate_hz)):
            if to_db(rms(residue)) <= faint_db:
                break
        return samples - residue
