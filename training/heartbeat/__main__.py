"""Train and calibrate the heartbeat network. Run it again to go on from the checkpoint."""

import argparse
from pathlib import Path
from typing import get_args

import numpy as np

from hsaudio_plugins._weights.files import save_weights
from training.corpus import read_corpus
from training.heartbeat.calibration import calibrate
from training.heartbeat.examples import Ingredient
from training.heartbeat.run import Recipe, Run
from training.learner import prepare_process


def main() -> None:
    """Write heartbeat.npz."""
    parser = argparse.ArgumentParser(prog="python -m training.heartbeat", description=__doc__)
    parser.add_argument("data", type=Path, help="circor/, cinc/, lung/, noise/ and unlabelled/")
    parser.add_argument("folder", type=Path, help="where the checkpoint and heartbeat.npz go")
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--leave-out", nargs="+", default=[], metavar="SOURCE", help="as cinc-b")
    parser.add_argument("--without", nargs="+", default=[], choices=get_args(Ingredient))
    given = parser.parse_args()
    prepare_process()

    recipe = Recipe(given.steps, given.seed, tuple(given.leave_out), tuple(given.without))
    entries = [entry for entry in read_corpus(given.data) if entry.source not in recipe.leave_out]
    given.folder.mkdir(parents=True, exist_ok=True)
    run = Run(given.data, [entry for entry in entries if not entry.held_out], recipe)
    weights = run.finish(given.folder / "checkpoint.pt")
    halves = {name: value.astype(np.float16) for name, value in weights.items()}
    calibration = calibrate(
        weights, [entry for entry in entries if entry.held_out], run.backgrounds
    )
    save_weights(given.folder / "heartbeat.npz", halves | calibration)


if __name__ == "__main__":
    main()
