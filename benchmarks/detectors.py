"""How often `s3` fires, rightly and on real recordings, and how finely `ecg-timing` times S1."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.segmentation import Labelled, read_labelled
from hsaudio.plugin import Floats, Job, Marks, NothingToMeasureError, Recording
from hsaudio.synthetic import DEMOS, Heart, synthesize
from hsaudio_plugins.analysis.ecg_timing import EcgTiming
from hsaudio_plugins.analysis.s3 import S3

_RATE_HZ = 2000


def _findings(detector: S3, recording: Recording, marks: Marks) -> list[bool]:
    try:
        column = detector.run(Job(recording, marks)).table.column("found")
    except NothingToMeasureError:
        return []
    return [bool(found) for found in column if found is not None]


def _share(flags: Iterable[bool]) -> str:
    flags = list(flags)
    return f"{np.mean(flags):.1%} of {len(flags):,}"


def _s3_rows(real: Sequence[Labelled]) -> Iterator[list[str]]:
    hearts = [heart for heart in DEMOS.values() if heart.bpm < 120]  # faster leaves no room
    for detector in (S3("wavelet"), S3("recurrence")):
        row: list[str] = [f"`{detector.detector}`"]
        for level_db in (-11, -20, None):
            made = [synthesize(replace(heart, s3_db=level_db), 60, _RATE_HZ) for heart in hearts]
            row.append(
                _share(x for one in made for x in _findings(detector, one.recording, one.marks))
            )
        found = [
            flags for each in real if (flags := _findings(detector, each.recording, each.marks))
        ]
        yield [*row, _share(flag for flags in found for flag in flags), _share(map(any, found))]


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
    """Print both tables."""
    real = read_labelled(data_folder(__doc__, "valid/") / "valid" / "circor", "*.flac")
    header = (
        "Detector",
        "S3 at −11 dB",
        "S3 at −20 dB",
        "No S3",
        "CirCor beats",
        "CirCor recordings",
    )
    print_table(header, _s3_rows(real))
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
