"""Every segmenter on the same recordings: accuracy, the use of its confidence, and speed."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.formats.audio import read_audio
from hsaudio.formats.labels import read_labels
from hsaudio.model import Marks, Recording
from hsaudio.model.spans import Span
from hsaudio.plugin import Job
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_segmenter
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.scoring.agreement import TOLERANCE_S, Agreement, compare_marks, pooled
from hsaudio_plugins._segmenters.locators.traces import TraceName, locate

_REGISTRY = Registry()
_SUBJECT_STEP = 3
_HEADER = ("Method", "CirCor", "CinC", "ECG set", "Failed", "Heartless", "Doubted", "Speed")
_ARRIVAL_OPTIONS: Sequence[Mapping[str, str]] = (
    {},
    {"timing": "session"},
    {"remedy": "inhibition"},
    {"decoding": "dense"},
    {"feature": "energy"},
    {"timing": "pooled"},
    {"timing": "pooled", "decoding": "dense", "feature": "energy"},
)


@dataclass(frozen=True)
class Labelled:
    """A recording, its reference marks, the spans they cover, and the subject's other sites."""

    recording: Recording
    marks: Marks
    annotated: Sequence[Span] | None
    others: Sequence[Recording]

    def agreement(self, found: Marks, tolerance_s: float = TOLERANCE_S) -> Agreement:
        return compare_marks(self.marks, found, tolerance_s, self.annotated)


def read_labelled(folder: Path, pattern: str, subject_step: int = 1) -> list[Labelled]:
    """Return the recordings of every `subject_step`th subject, in order of name."""
    subjects = defaultdict(list)
    for path in sorted(folder.glob(pattern)):
        subjects[path.stem.partition("_")[0]].append(path)
    found = []
    for paths in list(subjects.values())[::subject_step]:
        recordings = [read_audio(path) for path in paths]
        for path, recording in zip(paths, recordings, strict=True):
            labels = read_labels(path.with_suffix(".tsv"), duration_s=recording.duration_s)
            others = [other for other in recordings if other is not recording]
            found.append(Labelled(recording, labels.marks, labels.annotated, others))
    return found


def segment(method: Method, recording: Recording, others: Sequence[Recording] = ()) -> Marks:
    """Return a method's marks, as the workstation runs it."""
    job = Job(recording, other_sites=lambda: [Job(other) for other in others])
    return run_segmenter(_REGISTRY, method, job)


def _methods() -> Iterator[Method]:
    yield from (Method("segmenter", name) for name in ("learned", "ecg", "autocorrelation"))
    yield from (Method("segmenter", "arrival-chain", options) for options in _ARRIVAL_OPTIONS)
    yield from (Method("segmenter", "envelope", {"trace": name}) for name in get_args(TraceName))


def _row(
    method: Method, sets: Sequence[Sequence[Labelled]], heartless: Sequence[Recording]
) -> list[str]:
    if method.name == "ecg":
        sets, heartless = [[], [], sets[-1]], []
    segment(method, sets[-1][0].recording)  # so that imports are not timed
    started_s = time.process_time()
    found = [[segment(method, each.recording, each.others) for each in group] for group in sets]
    spent_s = time.process_time() - started_s
    speed = sum(each.recording.duration_s for group in sets for each in group) / spent_s
    by_set = [list(map(Labelled.agreement, *pair)) for pair in zip(sets, found, strict=True)]
    agreements = [each for group in by_set for each in group]
    flags = "".join(f" --{name} {value}" for name, value in method.options.items())
    return [
        f"`{method.name}{flags}`",
        *(f"{pooled(group).f1:.3f}" if group else "" for group in by_set),
        _percent([each.f1 < 0.5 for each in agreements if each.f1 is not None]),
        _percent([len(segment(method, each).of("S1")) >= 3 for each in heartless]),
        _doubted(pooled(agreements)),
        f"{float(f'{speed:.2g}'):,.0f}×",
    ]


def _doubted(agreement: Agreement) -> str:
    """Return the share of the wrong marks that lie in the least confident tenth."""
    wrong = [mark.confidence or 0 for mark in (*agreement.extra, *dict(agreement.swaps).values())]
    right = [mark.confidence or 0 for _, mark in agreement.hits]
    limit = float(np.percentile(wrong + right, 10))
    return _percent([confidence <= limit for confidence in wrong])


def _percent(flags: Sequence[bool]) -> str:
    return f"{np.mean(flags):.0%}" if flags else ""


def main() -> None:
    """Print the table, and the figures that stand beside it."""
    data = data_folder(__doc__, "valid/ and ecg/")
    sets = [
        read_labelled(data / "valid" / name, "*.flac", _SUBJECT_STEP) for name in ("circor", "cinc")
    ]
    sets.append(read_labelled(data / "ecg", "*.hea"))
    paths = [*data.glob("valid/ambient/*.flac"), *data.glob("valid/lung/manikin_*.flac")]
    heartless = [read_audio(path) for path in paths]
    print(f"Recordings: {[len(group) for group in sets]} labelled, {len(heartless)} heartless\n")
    with threadpool_limits(1):
        print_table(_HEADER, (_row(method, sets, heartless) for method in _methods()))
        gated = Method("segmenter", "ecg")
        loose = pooled([each.agreement(segment(gated, each.recording), 0.1) for each in sets[-1]])
        print(f"\n`ecg`, F1 at 100 ms: {loose.f1:.3f}")
        recording, started_s = synthesize(Heart(), 74, 2000).recording, time.process_time()
        locate(recording, "t1")
        print(f"The T1 trace of 74 s: {time.process_time() - started_s:.2f} s")


if __name__ == "__main__":
    main()
