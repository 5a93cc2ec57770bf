"""From a data folder to a trained network."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from hsaudio_plugins._weights.files import save_weights
from training.corpus import Entry
from training.segmenter.examples import Examples
from training.segmenter.fit import fit
from training.segmenter.network import Network
from training.segmenter.sounds import gather_noises, read_heart, synthetic_heart

_SYNTHETIC_HEARTS = 400


def train(folder: Path, entries: Sequence[Entry], steps: int, seed: int, output: Path) -> None:
    """Train on the recordings and the folder's lung sounds, saving the weights now and then."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    hearts = [read_heart(entry, rng) for entry in entries]
    noises = gather_noises(folder, hearts, seed)
    hearts += [synthetic_heart(rng) for _ in range(_SYNTHETIC_HEARTS)]
    network = Network()
    for _ in fit(network, Examples(hearts, noises, rng), steps):
        save_weights(output, network.export())
