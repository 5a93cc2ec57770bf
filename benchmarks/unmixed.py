"""What the learned methods do to CirCor recordings as they are, with nothing mixed in."""

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.processing import RATE_HZ, Runner, judged, ratio_db
from hsaudio.plugin.method import Method
from training.corpus import DIASTOLE, S1, S2, Entry, read_audio, read_corpus

_FIGURES = (
    "Original: S1 and S2 against diastole",
    "After `cancel`: S1 and S2 against diastole",
    "Change by `cancel` in diastole",
    "Change by `denoise` in S1 and S2",
    "Change by `denoise` in diastole",
)


def main() -> None:
    """Print each figure's spread over the recordings."""
    entries = [
        entry for entry in read_corpus(data_folder(__doc__, "circor/")) if entry.source == "circor"
    ]
    spreads_db = np.percentile([_levels_db(entry) for entry in entries], [10, 50, 90], axis=0).T
    print_table(
        [f"dB, {len(entries)} recordings", "10th percentile", "median", "90th percentile"],
        ([name, *spread_db] for name, spread_db in zip(_FIGURES, spreads_db, strict=True)),
    )


def _levels_db(entry: Entry) -> list[float]:
    samples = read_audio(entry.path, RATE_HZ)
    states = entry.states_at(np.arange(len(samples), dtype=np.float64) / RATE_HZ)
    sounds, diastole = np.isin(states, (S1, S2)), states == DIASTOLE
    original = judged(samples)
    denoised = judged(Runner(Method("denoiser", "learned"))(samples))
    cancelled = judged(Runner(Method("canceller", "learned"))(samples))
    return [
        ratio_db(original[sounds], original[diastole]),
        ratio_db(cancelled[sounds], cancelled[diastole]),
        ratio_db(cancelled[diastole], original[diastole]),
        ratio_db(denoised[sounds], original[sounds]),
        ratio_db(denoised[diastole], original[diastole]),
    ]


if __name__ == "__main__":
    main()
