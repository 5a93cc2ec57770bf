"""The learned segmenter: accuracy by source, both errors about a heart, doubt and robustness."""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import print_table
from benchmarks.degradations import HARMS, OTHER_FORMS
from hsaudio.formats.audio import read_audio
from hsaudio.model import Cell
from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks, pooled
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.hearing import hear
from hsaudio_plugins._networks.heartbeat.marking import mark_sounds
from hsaudio_plugins._networks.heartbeat.swaps import MAY_BE_SWAPPED
from hsaudio_plugins._weights.files import read_weights
from hsaudio_plugins.segment.learned import Learned
from training.corpus import S1, S2, Entry, read_corpus

_CONFIDENCE_EDGES = (0, 0.5, 0.8, 0.95, 0.99, 1.001)
_INVARIANCE_STEP = 6
_EQUAL_S = 0.015
_ACCURACY = ("Recordings", "F1", "Failed", "Median error")


class _Result(NamedTuple):
    entry: Entry
    recording: Recording
    marks: Marks
    agreement: Agreement
    grade: Mapping[str, Cell]

    @classmethod
    def of(cls, entry: Entry) -> "_Result":
        recording = read_audio(entry.path)
        marks = _segment(recording)
        return cls(entry, recording, marks, entry.agreement(marks), _grade(recording, marks))


def _segment(recording: Recording) -> Marks:
    return Learned().run(Job(recording))


def _grade(recording: Recording, marks: Marks) -> Mapping[str, Cell]:
    return Job(recording, marks).audibility().descriptors


def _has_failed(agreement: Agreement) -> bool:
    return (agreement.f1 or 0) < 0.5


def _accuracy(named: Iterable[tuple[str, Agreement]]) -> Iterator[list[str]]:
    groups = defaultdict(list)
    for name, agreement in named:
        groups[name].append(agreement)
    for name, group in sorted(groups.items()):
        together, failed = pooled(group), np.mean([*map(_has_failed, group)])
        error_ms = 1000 * np.median(np.abs(together.errors_s))
        yield [name, str(len(group)), f"{together.f1:.3f}", f"{failed:.1%}", f"{error_ms:.0f} ms"]


def _confidence(agreement: Agreement) -> Iterator[list[str]]:
    confidence, right = np.array([(mark.confidence, hit) for mark, hit in _judged(agreement)]).T
    bins = np.digitize(confidence, _CONFIDENCE_EDGES)
    for at in (bins == each for each in np.unique(bins)):
        yield [f"{confidence[at].mean():.3f}", str(at.sum()), f"{right[at].mean():.3f}"]


def _calibration(name: str, judged: Sequence[Sequence[tuple[Mark, bool]]]) -> list[str]:
    """Set the mean confidence of some recordings' marks against the share that are right."""
    confidence, right = np.mean(
        [(mark.confidence or 0, hit) for each in judged for mark, hit in each], 0
    )
    return [name, str(len(judged)), f"{confidence:.2f}", f"{right:.2f}"]


def _judged(agreement: Agreement) -> list[tuple[Mark, bool]]:
    wrong = [*(mark for _, mark in agreement.swaps), *agreement.extra]
    return [*((mark, True) for _, mark in agreement.hits), *((mark, False) for mark in wrong)]


def _has_equal_gaps(entry: Entry) -> bool:
    """From the middle of one labelled sound to the next, as a listener hears the gaps."""
    sounds = entry.spans[np.isin(entry.spans[:, 2], (S1, S2))]
    gaps_s, after = np.diff(sounds[:, :2].mean(axis=1)), sounds[:-1, 2]
    if len(gaps_s) < 2:
        return False
    return bool(abs(np.median(gaps_s[after == S1]) - np.median(gaps_s[after == S2])) < _EQUAL_S)


def _against_ecg(folder: Path) -> Iterator[list[tuple[Mark, bool]]]:
    """An S1 is right from 40 ms before to 150 ms after an R peak."""
    with (folder / "r_peaks.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            peaks_s = np.array(row["r_peaks_s"].split(), float)
            marks = _segment(read_audio(folder / row["recording"])).of("S1")
            yield [
                (mark, bool(np.abs(mark.centre_s - peaks_s - 0.055).min() < 0.095))
                for mark in marks.between(peaks_s[1], peaks_s[-2])
            ]


def _hard_calibrations(results: Sequence[_Result], valid: Path) -> Iterator[list[str]]:
    for name, group in (
        ("Equal gaps", [r for r in results if _has_equal_gaps(r.entry)]),
        ("CinC's set d", [r for r in results if r.entry.source == "cinc-d"]),
    ):
        yield _calibration(name, [_judged(result.agreement) for result in group])
    yield _calibration("SensSmartTech", [*_against_ecg(valid / "with-ecg")])


def _swap_warnings(results: Sequence[_Result]) -> Iterator[list[str]]:
    for name, is_swapped in (("Mostly swapped", True), ("The rest", False)):
        group = [
            r for r in results if (len(r.agreement.swaps) > len(r.agreement.hits)) is is_swapped
        ]
        warned = sum(MAY_BE_SWAPPED in str(result.grade["reason"]) for result in group)
        yield [name, f"{warned} of {len(group)}"]


def _missed_hearts(paths: Iterable[Path], source: str = "") -> Iterator[list[str]]:
    missed = defaultdict(list)
    for path in paths:
        recording = read_audio(path)
        share = float(_grade(recording, _segment(recording))["heart_share"] or 0)
        missed[source or path.stem.partition("_")[0]].append(share < 0.5)
    return ([name, f"{sum(each)} of {len(each)}"] for name, each in sorted(missed.items()))


def _harms(results: Sequence[_Result]) -> Iterator[list[str]]:
    sets = [[r for r in results if r.entry.source.startswith(name)] for name in ("circor", "cinc")]
    yield ["None", *(f"{pooled([r.agreement for r in each]).f1:.3f}" for each in sets)]
    for name, harm in HARMS.items():
        harmed = ([r.entry.agreement(_segment(harm(r.recording))) for r in each] for each in sets)
        yield [name, *(f"{pooled(each).f1:.3f}" for each in harmed)]


def _invariance(results: Sequence[_Result]) -> Iterator[list[str]]:
    for name, change in OTHER_FORMS.items():
        alike = [compare_marks(r.marks, _segment(change(r.recording)), 0.02) for r in results]
        yield [name, f"{pooled(alike).f1:.2%}"]


def _report_shipped(data: Path) -> None:
    valid = data / "valid"
    results = [*map(_Result.of, read_corpus(valid))]
    held_out = [_Result.of(entry) for entry in read_corpus(data / "train") if entry.held_out]
    sources = [(r.entry.source, r.agreement) for r in results]
    sources += [(f"held out, {r.entry.source.partition('-')[0]}", r.agreement) for r in held_out]
    print_table(("Source", *_ACCURACY), _accuracy(sources))
    graded = ((str(result.grade["quality"]), result.agreement) for result in results)
    print_table(("Quality", *_ACCURACY), _accuracy(graded))
    together = pooled([result.agreement for result in results])
    print_table(("Mean confidence", "Marks", "Share right"), _confidence(together))
    header = ("Group", "Recordings", "Mean confidence", "Share right")
    print_table(header, _hard_calibrations(results, valid))
    print_table(("Recordings", "Warned of a swap"), _swap_warnings(results))
    hearts = [*_missed_hearts(valid.glob("hearts/*.flac"))]
    hearts += _missed_hearts(data.glob("valve/*.flac"), "BMD-HS")
    print_table(("Hearts", "Beats in under half"), hearts)
    paths = [*valid.glob("ambient/*.flac"), *valid.glob("lung/manikin_*.flac")]
    fooled = sum(len(_segment(read_audio(path)).of("S1")) >= 3 for path in paths)
    print(f"Heartless recordings given three beats or more: {fooled} of {len(paths)}\n")
    print_table(("Harm", "CirCor F1", "CinC F1"), _harms(results))
    print_table(("Change", "Same marks within 20 ms"), _invariance(results[::_INVARIANCE_STEP]))


def _report_transfer(data: Path, model: Path, sources: Sequence[str]) -> None:
    weights, named = read_weights(model), []
    for entry in (entry for entry in read_corpus(data / "train") if entry.source in sources):
        plain = read_audio(entry.path)
        for name, recording in (("", plain), (", gated", HARMS["Noise gate"](plain))):
            marks = mark_sounds(find_beats(hear(recording, weights)))
            named.append((entry.source + name, entry.agreement(marks)))
    print_table(("Source never heard", *_ACCURACY), _accuracy(named))


def main() -> None:
    """Print the tables for the shipped model or, given another, for what that left out."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with train/, valid/ and valve/")
    parser.add_argument("--model", type=Path, help="a heartbeat.npz trained with --leave-out")
    parser.add_argument("--left-out", nargs="+", default=["cinc-b", "cinc-d"], metavar="SOURCE")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.model:
            _report_transfer(arguments.data, arguments.model, arguments.left_out)
        else:
            _report_shipped(arguments.data)


if __name__ == "__main__":
    main()
