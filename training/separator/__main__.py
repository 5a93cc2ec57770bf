"""Train the separator. Run it again to go on from the checkpoint."""

import argparse
from pathlib import Path

from hsaudio_plugins._weights.files import save_weights
from training.corpus import read_corpus
from training.learner import prepare_process
from training.scenes.backgrounds import Backgrounds
from training.separator.mixtures import Mixer
from training.separator.run import train
from training.separator.sources import read_stretches


def main() -> None:
    """Write separator.npz."""
    parser = argparse.ArgumentParser(prog="python -m training.separator", description=__doc__)
    parser.add_argument("data", type=Path, help="folder with circor/, cinc/, lung/ and noise/")
    parser.add_argument("folder", type=Path, help="where the checkpoint and separator.npz go")
    parser.add_argument("--steps", type=int, default=14000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    prepare_process()

    stretches = read_stretches(entry for entry in read_corpus(given.data) if not entry.held_out)
    mixer = Mixer(stretches, Backgrounds(given.data, (), given.seed))
    given.folder.mkdir(parents=True, exist_ok=True)
    weights = train(mixer, given.steps, given.seed, given.folder / "checkpoint.pt")
    save_weights(given.folder / "separator.npz", weights)


if __name__ == "__main__":
    main()
