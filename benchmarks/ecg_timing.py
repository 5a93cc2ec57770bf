"""How finely `ecg-timing` times S1."""

from dataclasses import replace

import numpy as np

from benchmarks.console import print_table
from hsaudio.plugin import Floats, Job
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.ecg.ecg_timing import EcgTiming

_RATE_HZ = 2000


def _timing_errors_ms(snr_db: float) -> list[Floats]:
    """Return each method's errors about their median, with the R peaks swaying against S1."""
    made = synthesize(Heart(noise_db=-snr_db, has_ecg=True), 835, _RATE_HZ)
    ecg = made.recording.side_channels["ecg"]
    indices = np.arange(len(ecg.samples))
    sway = 0.01 * _RATE_HZ * np.sin(2 * np.pi * 0.25 * indices / _RATE_HZ)
    swayed = ecg.with_samples(np.interp(indices + sway, indices, ecg.samples))
    table = EcgTiming().run(Job(replace(made.recording, side_channels={"ecg": swayed}))).table
    true_s = [mark.start_s for mark in made.marks.of("S1")]
    errors_s = [np.array(table.column(name), float) - true_s for name in ("s1_ea_s", "s1_mr_s")]
    return [1000 * np.abs(each - np.nanmedian(each)) for each in errors_s]


def main() -> None:
    """Print the table."""
    methods = [
        f"{name}, within {ms} ms" for name in ("Ensemble", "Multiresolution") for ms in (1, 3)
    ]
    rows = (
        [
            f"{snr_db} dB",
            *(f"{np.mean(each <= ms):.1%}" for each in _timing_errors_ms(snr_db) for ms in (1, 3)),
        ]
        for snr_db in (10, -3, -10)
    )
    print_table(["SNR", *methods], rows)


if __name__ == "__main__":
    main()
