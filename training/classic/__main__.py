"""Rebuild the classic segmenters' models: python -m training.classic DATA_FOLDER."""

from pathlib import Path

import click
import numpy as np

from hsaudio_plugins._weights.files import MODEL_FOLDER, save_weights
from training.classic.arrivals import fit_arrivals
from training.classic.confidence import fit_confidence
from training.classic.examples import draw_examples
from training.classic.locators import fit_locators
from training.classic.timbre import fit_timbre
from training.corpus import read_corpus

# Each model's fitter, and its number of recordings. Confidence is last, as it runs the others.
_MODELS = {
    "arrivals": (fit_arrivals, 300),
    "timbre": (fit_timbre, 400),
    "locators": (fit_locators, 200),
    "classic_confidence": (fit_confidence, 400),
}


@click.command(help=__doc__)
@click.argument("data_folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(list(_MODELS)), multiple=True, help="Fit just these.")
@click.option("--seed", default=0, show_default=True)
def main(data_folder: Path, only: tuple[str, ...], seed: int) -> None:
    """Fit each model on subjects that are not held out, and write it into the package."""
    entries = [entry for entry in read_corpus(data_folder) if not entry.held_out]
    for index, (name, (fit, count)) in enumerate(_MODELS.items()):
        if name in only or not only:
            rng = np.random.default_rng([seed, index])
            weights = fit(draw_examples(entries, count, rng), rng)
            path = MODEL_FOLDER / f"{name}.npz"
            save_weights(path, {key: np.float32(value) for key, value in weights.items()})
            print(f"wrote {path.name}")


if __name__ == "__main__":
    main()
