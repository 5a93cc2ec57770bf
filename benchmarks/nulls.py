"""How often `change`, `ecg-timing` and `train` find something where there is nothing."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from benchmarks.segmentation import read_labelled
from hsaudio import load, segment
from hsaudio.learn.evaluation import evaluate
from hsaudio.learn.examples import Examples
from hsaudio.learn.pipeline import Recipe
from hsaudio.plugin import Job, Marks, NothingToMeasureError, Recording
from hsaudio_plugins._maths.beats.series import breathing
from hsaudio_plugins._maths.ecg import r_peaks_s
from hsaudio_plugins.analysis.comparing.change import Change
from hsaudio_plugins.analysis.ecg._s1_timing import s1_delays_s

_SHUFFLES, _RUNS = 20, 200
_SUBJECTS, _FEATURES = 40, 20

_Row = tuple[str, Iterable[bool | np.bool_]]


def _flagged(recording: Recording, marks: Marks, s2_gain: float) -> set[object] | None:
    """Return the measures that differ between the halves, with a gain on the second's S2."""
    half_s, samples = recording.duration_s / 2, recording.samples - recording.samples.mean()
    for mark in marks.of("S2").between(half_s, recording.duration_s):
        samples[recording.index_at(mark.start_s) : recording.index_at(mark.end_s)] *= s2_gain
    changed = recording.with_samples(samples)
    halves = Job(changed, marks, end_s=half_s), Job(changed, marks, start_s=half_s)
    try:
        table = Change().run(halves).table
    except NothingToMeasureError:
        return None
    return {table.rows[index][0] for index, _ in table.flagged}


def _change(folder: Path) -> Iterator[_Row]:
    real = [each.recording for each in read_labelled(folder, "*.flac", subject_step=6)]
    marked = [(recording, segment(recording)) for recording in real]
    same, softer = (
        [found for each in marked if (found := _flagged(*each, gain)) is not None]
        for gain in (1, 0.25)
    )
    yield "`change` flags a recording against its own second half", map(bool, same)
    yield "It flags an S2 made 12 dB softer there", ("s1_s2_db" in each for each in softer)


def _ecg_timing(records: Sequence[Recording]) -> Iterator[_Row]:
    rng = np.random.default_rng(0)
    peaks = [r_peaks_s(each.side_channels["ecg"]) for each in records]
    own = [(1000 * s1_delays_s(*pair)[0], pair[1]) for pair in zip(records, peaks, strict=True)]
    others = [
        s1_delays_s(record, peaks_s)[0]
        for at, record in enumerate(records)
        for peaks_s in peaks[:at]
    ]
    shuffled = [(rng.permutation(ms), times_s) for ms, times_s in own for _ in range(_SHUFFLES)]
    yield "`ecg-timing` times S1 by the record's ECG", (np.isfinite(ms).any() for ms, _ in own)
    yield "By another record's ECG", (np.isfinite(each).any() for each in others)
    yield "It finds breathing", (np.isfinite(breathing(*each)[0]) for each in own)
    yield "With the beats shuffled", (np.isfinite(breathing(*each)[0]) for each in shuffled)


def _excludes_chance(seed: int) -> bool:
    beats = list(np.random.default_rng(seed).normal(size=(_SUBJECTS, 1, _FEATURES)))
    subjects = np.arange(_SUBJECTS)
    figures = evaluate(Examples(beats, subjects % 2, subjects, ("0", "1")), Recipe()).figures()
    return not figures["auroc_low"] <= 0.5 <= figures["auroc_high"]


def _rows(data: Path) -> Iterator[_Row]:
    yield from _change(data / "valid" / "circor")
    yield from _ecg_timing([load(path) for path in sorted(data.glob("ecg/*.hea"))])
    yield "`train`'s interval excludes 0.5 on random features", map(_excludes_chance, range(_RUNS))


def main() -> None:
    """Print the table."""
    rows = ((name, [*found]) for name, found in _rows(data_folder(__doc__, "valid/ and ecg/")))
    print_table(["", "times"], ([name, f"{sum(found)} of {len(found)}"] for name, found in rows))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
