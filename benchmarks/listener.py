"""The learned segmenter: accuracy by source, confidence, quality grades and invariance."""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import print_table
from hsaudio.dsp import resample
from hsaudio.formats.audio import read_audio
from hsaudio.plugin import Job, Marks, Recording
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks, pooled
from hsaudio_plugins._weights.files import read_weights
from hsaudio_plugins.analysis.quality import Quality
from hsaudio_plugins.segment.learned import Learned
from training.corpus import read_corpus
from training.segmenter.calibrate import Heard, against_labels

_CONFIDENCE_EDGES = (0, 0.5, 0.8, 0.95, 0.99, 1.001)
_INVARIANCE_STEP = 6


def _segment(recording: Recording) -> Marks:
    return Learned().run(Job(recording))


def _grade(recording: Recording) -> str:
    return str(Quality().run(Job(recording)).table.column("quality")[0])


def _print_accuracy(heading: str, groups: Mapping[str, Sequence[Agreement]]) -> None:
    rows = (
        (
            name,
            str(len(group)),
            f"{pooled(group).f1:.3f}",
            f"{np.mean([(each.f1 or 0) < 0.5 for each in group]):.1%}",
            f"{1000 * np.median(np.abs(pooled(group).errors_s)):.0f} ms",
        )
        for name, group in sorted(groups.items())
    )
    print_table((heading, "Recordings", "F1", "Failed", "Median error"), rows)


def _print_confidence(agreement: Agreement) -> None:
    marks = [*(mark for _, mark in (*agreement.hits, *agreement.swaps)), *agreement.extra]
    confidence = np.array([mark.confidence for mark in marks])
    right = np.arange(len(marks)) < len(agreement.hits)
    bins = np.digitize(confidence, _CONFIDENCE_EDGES)
    rows = (
        (
            f"{confidence[bins == at].mean():.3f}",
            str(sum(bins == at)),
            f"{right[bins == at].mean():.3f}",
        )
        for at in np.unique(bins)
    )
    print_table(("Mean confidence", "Marks", "Share right"), rows)
    tenth = np.argsort(confidence, kind="stable")[: len(marks) // 10]
    print(f"\nWrong marks in the least confident tenth: {sum(~right[tenth]) / sum(~right):.0%}\n")


def _variants(recording: Recording) -> Iterator[tuple[str, Recording]]:
    samples = recording.samples
    for rate_hz in (2000, 8000, 44100):
        changed = resample(samples, recording.rate_hz, rate_hz)
        yield f"At {rate_hz / 1000:g} kHz", Recording(changed, rate_hz)
    yield "Inverted", recording.with_samples(-samples)
    quiet = samples * 10 ** (-30 / 20)
    yield "30 dB quieter", recording.with_samples(quiet)
    yield (
        "30 dB quieter, rounded to 16 bits",
        recording.with_samples(np.round(quiet * 2**15) / 2**15),
    )


def _print_invariance(recordings: Sequence[Recording]) -> None:
    changes = defaultdict(list)
    for recording in recordings:
        original = _segment(recording)
        for name, variant in _variants(recording):
            changes[name].append(compare_marks(original, _segment(variant), 0.02))
    rows = ((name, f"{pooled(group).f1:.2%}") for name, group in changes.items())
    print_table(("Change", "Same marks within 20 ms"), rows)


def _report_shipped(valid: Path) -> None:
    entries = read_corpus(valid)
    recordings = [read_audio(entry.path) for entry in entries]
    by_source, by_grade = defaultdict(list), defaultdict(list)
    for entry, recording in zip(entries, recordings, strict=True):
        agreement = against_labels(entry, _segment(recording))
        by_source[entry.source].append(agreement)
        by_grade[_grade(recording)].append(agreement)
    _print_accuracy("Source", by_source)
    _print_accuracy("Quality", by_grade)
    _print_confidence(pooled([each for group in by_source.values() for each in group]))
    paths = [*valid.glob("ambient/*.flac"), *valid.glob("lung/manikin_*.flac")]
    fooled = sum(len(_segment(read_audio(path)).of("S1")) >= 3 for path in paths)
    print(f"Heartless recordings given three beats or more: {fooled} of {len(paths)}\n")
    _print_invariance(recordings[::_INVARIANCE_STEP])


def _report_transfer(data: Path, models: Path, sources: Sequence[str]) -> None:
    network, by_source = read_weights(models / "listener.npz"), defaultdict(list)
    for entry in read_corpus(data / "train") + read_corpus(data / "valid"):
        if entry.source in sources:
            by_source[entry.source].append(against_labels(entry, Heard.by(network, entry).marks))
    _print_accuracy("Source never heard", by_source)


def main() -> None:
    """Print the tables for the shipped model or, given other models, for what they left out."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with train/ and valid/")
    parser.add_argument("--models", type=Path, help="folder of models trained with --leave-out")
    parser.add_argument("--left-out", nargs="+", default=["cinc-b", "cinc-d"], metavar="SOURCE")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.models:
            _report_transfer(arguments.data, arguments.models, arguments.left_out)
        else:
            _report_shipped(arguments.data / "valid")


if __name__ == "__main__":
    main()
