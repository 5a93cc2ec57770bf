"""What the two wavelet denoisers share."""

from abc import ABC
from dataclasses import dataclass

from hsaudio.plugin import Denoiser, option
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import check_wavelet


@dataclass(frozen=True)
class WaveletDenoiser(Denoiser, ABC):
    """A denoiser with a choice of wavelet, which is checked before any work starts."""

    wavelet: str = option("sym14", "An orthogonal wavelet: haar, dbN, symN or coifN.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_wavelet(self.wavelet)
