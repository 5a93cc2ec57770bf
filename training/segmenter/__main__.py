"""Train and calibrate the listening network."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from hsaudio_plugins._models.layers import MODEL_FOLDER, save_weights
from hsaudio_plugins._models.listener import NETWORKS, read_networks
from training.corpus import read_corpus
from training.segmenter.calibrate import calibrate
from training.segmenter.examples import Recipe
from training.segmenter.train import train

_RECIPES = (Recipe(steps=13000, even_share=0, systolic_share=0.5),)


def main() -> None:
    """Write the networks and calibration.npz."""
    parser = argparse.ArgumentParser(prog="python -m training.segmenter", description=__doc__)
    parser.add_argument("data", type=Path, help="folder with circor/, cinc/ and lung/")
    parser.add_argument("--output", type=Path, default=MODEL_FOLDER, help="folder to write to")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, help="for each network; 0 only calibrates again")
    parser.add_argument(
        "--leave-out", nargs="+", default=[], metavar="SOURCE", help="such as cinc-b"
    )
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")

    entries = [e for e in read_corpus(arguments.data) if e.source not in arguments.leave_out]
    arguments.output.mkdir(parents=True, exist_ok=True)
    seen = [entry for entry in entries if not entry.held_out]
    for index, (name, usual) in enumerate(zip(NETWORKS, _RECIPES, strict=True)):
        recipe = usual if arguments.steps is None else replace(usual, steps=arguments.steps)
        if recipe.steps:
            output = arguments.output / f"{name}.npz"
            train(arguments.data, seen, recipe, arguments.seed + index, output)
    calibration = calibrate(read_networks(arguments.output), entries)
    save_weights(arguments.output / "calibration.npz", calibration)


if __name__ == "__main__":
    main()
