from typing import get_args

import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Job, UsageError
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import Rule
from hsaudio_plugins.denoise._best_basis import Cost
from hsaudio_plugins.denoise._state_space import Variant
from hsaudio_plugins.denoise.packets import Packets
from hsaudio_plugins.denoise.pursuit import Pursuit
from hsaudio_plugins.denoise.state_space import StateSpace
from hsaudio_plugins.denoise.wavelet import Wavelet


def snr_db(denoiser, noise_db):
    made = synthesize(Heart(noise_db=noise_db), 4, 2500)
    return to_db(rms(made.clean) / rms(denoiser.run(Job(made.recording)) - made.clean))


@pytest.mark.parametrize(
    "denoiser",
    [
        *(Wavelet(rule=rule) for rule in get_args(Rule)),
        Wavelet(rescaling="mln"),
        Wavelet(rule="sqtwolog", shrinkage="hard"),
        *(Packets(cost=cost) for cost in get_args(Cost)),
        *(StateSpace(variant=variant) for variant in get_args(Variant)),
        Pursuit(),
    ],
    ids=repr,
)
def test_white_noise_at_1_db_falls_by_5_db(denoiser):
    assert snr_db(denoiser, -1) > 6


def test_pursuit_stops_at_either_limit():
    assert snr_db(Pursuit(residue_db=-15), None) == pytest.approx(15.5, abs=0.6)
    assert snr_db(Pursuit(atoms_per_s=1), None) < snr_db(Pursuit(atoms_per_s=4), None) < 15


@pytest.mark.parametrize("plugin", [Wavelet, Packets])
@pytest.mark.parametrize("name", ["db99", "morl", "bior2.2", ""])
def test_only_orthogonal_wavelets_are_taken(plugin, name):
    with pytest.raises(UsageError, match="wavelet must be haar"):
        plugin(wavelet=name)
