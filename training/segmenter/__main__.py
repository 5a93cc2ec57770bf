"""Train and calibrate the listening network."""

import argparse
import logging
from pathlib import Path

from hsaudio_plugins._weights.files import MODEL_FOLDER, read_weights, save_weights
from training.corpus import read_corpus
from training.segmenter.calibrate import calibrate
from training.segmenter.train import train


def main() -> None:
    """Write listener.npz and calibration.npz."""
    parser = argparse.ArgumentParser(prog="python -m training.segmenter", description=__doc__)
    parser.add_argument("data", type=Path, help="folder with circor/, cinc/ and lung/")
    parser.add_argument("--output", type=Path, default=MODEL_FOLDER, help="folder to write to")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=13000, help="0 only calibrates again")
    parser.add_argument(
        "--leave-out", nargs="+", default=[], metavar="SOURCE", help="such as cinc-b"
    )
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")

    entries = [e for e in read_corpus(arguments.data) if e.source not in arguments.leave_out]
    arguments.output.mkdir(parents=True, exist_ok=True)
    network = arguments.output / "listener.npz"
    if arguments.steps:
        seen = [entry for entry in entries if not entry.held_out]
        train(arguments.data, seen, arguments.steps, arguments.seed, network)
    save_weights(arguments.output / "calibration.npz", calibrate(read_weights(network), entries))


if __name__ == "__main__":
    main()
