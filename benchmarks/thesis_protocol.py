"""Table 4.2 of Messer (2001) again: characteristic beats in white noise at 1 dB SNR."""

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.processing import (
    RATE_HZ,
    Clip,
    Runner,
    clearest_hearts,
    ratio_db,
)
from hsaudio.dsp import resample, rms
from hsaudio.plugin import Floats
from hsaudio.plugin.method import Method
from hsaudio_plugins._maths.beats.alignment import align, cut
from hsaudio_plugins._maths.denoising.wavelet_shrinkage import MESSER_RATE_HZ
from training.corpus import S1

_THESIS_DB = {
    Method("denoiser", "wavelet", {"depth": 10, "rule": "rigrsure"}): "13.7 to 13.8",
    Method("denoiser", "wavelet", {"depth": 10, "rule": "heursure"}): "12.7 to 13.3",
    Method("denoiser", "wavelet", {"depth": 10, "rule": "minimaxi"}): "8.1 to 9.8",
    Method("denoiser", "wavelet", {"depth": 10, "rule": "sqtwolog"}): "7.3 to 8.1",
    Method("denoiser", "wavelet"): "12.3 to 13.7",
    Method("denoiser", "packets"): "8.5 to 12.6",
    Method("denoiser", "pursuit"): "11.7 to 12.1",
    Method("denoiser", "state-space"): "",
}
_DRAWS = 10
_RESTING_BPM = 90


def main() -> None:
    """Print each method's median output SNR, for slow hearts and for fast ones."""
    beats = [
        _characteristic_beat(clip)
        for clip in clearest_hearts(data_folder(__doc__, "circor/ and cinc/"))[0]
    ]
    slow = np.array([60 * MESSER_RATE_HZ / len(beat) < _RESTING_BPM for beat in beats])
    rows: list[list[str | float]] = []
    for method, thesis_db in _THESIS_DB.items():
        snrs_db = np.array([_snr_db(Runner(method, MESSER_RATE_HZ), beat) for beat in beats])
        rows.append([f"`{method}`", thesis_db, np.median(snrs_db[slow]), np.median(snrs_db[~slow])])
    groups = (f"{slow.sum()} under {_RESTING_BPM} bpm", f"{(~slow).sum()} faster")
    print_table(["output SNR, dB", "thesis, 3 adults", *groups], rows)


def _characteristic_beat(clip: Clip) -> Floats:
    onsets = np.flatnonzero(np.diff((clip.states == S1).astype(int)) == 1)
    starts = align(clip.samples, onsets[:-1] - RATE_HZ // 20, RATE_HZ // 5, RATE_HZ // 40)
    beat = cut(clip.samples, starts, int(np.median(np.diff(onsets)))).mean(axis=0)
    return resample(beat, RATE_HZ, MESSER_RATE_HZ)


def _snr_db(run: Runner, beat: Floats) -> float:
    noises = np.random.default_rng(0).normal(0, rms(beat) * 10 ** (-1 / 20), (_DRAWS, len(beat)))
    return float(np.mean([ratio_db(beat, run(beat + noise) - beat) for noise in noises]))


if __name__ == "__main__":
    main()
