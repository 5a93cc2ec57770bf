from itertools import islice

import numpy as np
import pytest

from hsaudio.dsp import rms
from hsaudio_plugins.denoise._matching_pursuit import Atom, pursue


def gabor(atom, phase=1.0):
    offsets = np.arange(4000) - atom.centre
    window = np.exp(-np.pi * (offsets / atom.scale) ** 2)
    return window * np.cos(2 * np.pi * atom.frequency * offsets + phase)


def test_an_atom_off_the_grid_is_recovered():
    truth = Atom(150, 1234.5, 0.0317)
    atom, residue = next(pursue(gabor(truth)))
    assert atom == pytest.approx(truth, rel=0.04)
    assert rms(residue) < 0.1 * rms(gabor(truth))


def test_it_stops_when_only_white_noise_is_left():
    noise = 0.1 * np.random.default_rng(0).standard_normal(4000)
    sound = gabor(Atom(128, 1000, 0.02)) + 0.6 * gabor(Atom(64, 2500, 0.06))
    centres = [atom.centre for atom, _ in pursue(sound + noise)]
    assert centres == pytest.approx([1000, 2500], abs=8)
    assert not list(pursue(noise))


def test_the_residue_shrinks_at_every_step(normal):
    levels = [rms(residue) for _, residue in islice(pursue(normal.clean[:8000]), 30)]
    assert len(levels) == 30
    assert (np.diff(levels) < 0).all()
