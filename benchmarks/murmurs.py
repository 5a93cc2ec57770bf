"""`analyze murmur` against clinicians' labels: the verdict, the descriptors, and adults."""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import print_table
from hsaudio.formats.audio import read_audio
from hsaudio.learn.scores import auroc
from hsaudio.model import Cell
from hsaudio.plugin import Job
from hsaudio_plugins._networks.listener.murmurs import DESCRIPTORS, describe
from hsaudio_plugins._weights.files import load_weights
from hsaudio_plugins.analysis.murmur import Murmur
from hsaudio_plugins.segment.learned import Learned
from training.corpus import FOLDS, Entry, read_corpus
from training.segmenter.calibrate import Heard, clinicians_words, fit_words

Row = dict[str, Cell]
Subject = Sequence[tuple[Entry, Row]]

_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}


def _analyse(path: Path) -> Row:
    recording = read_audio(path)
    job = Job(recording, lambda: Learned().run(Job(recording)))
    return Murmur().run(job).table.records()[0]


def _score(row: Row) -> float:
    return float(row["murmur_score"] or 0)


def _subjects(entries: Sequence[Entry]) -> list[Subject]:
    subjects = defaultdict(list)
    for entry in entries:
        if entry.findings:
            subjects[entry.findings["Patient ID"]].append((entry, _analyse(entry.path)))
    return list(subjects.values())


def _verdict(subject: Subject) -> str:
    calls = [row["murmur"] for _, row in subject]
    if "present" in calls:
        return "present"
    return "unknown" if 2 * calls.count("unknown") >= len(calls) else "absent"


def _detection(name: str, subjects: Sequence[Subject]) -> list[str]:
    truths = np.array([subject[0][0].findings["Murmur"].lower() for subject in subjects])
    right = truths == [_verdict(subject) for subject in subjects]
    scores = np.array([max(_score(row) for _, row in subject) for subject in subjects])
    judged = truths != "unknown"
    return [
        name,
        f"{auroc(truths[judged] == 'present', scores[judged]):.3f}",
        f"{np.average(right, weights=[_WEIGHTS[truth] for truth in truths]):.3f}",
        *(f"{sum(right[truths == truth])} of {sum(truths == truth)}" for truth in _WEIGHTS),
    ]


def _against_commonest(name: str, pairs: Sequence[tuple[object, object]]) -> list[str]:
    ((_, commonest),) = Counter(truth for truth, _ in pairs).most_common(1)
    right = sum(truth == found for truth, found in pairs)
    return [name, str(len(pairs)), f"{right / len(pairs):.0%}", f"{commonest / len(pairs):.0%}"]


def _descriptors(subjects: Sequence[Subject]) -> Iterator[list[str]]:
    found = [[(e, row) for e, row in subject if e.murmur and row["phase"]] for subject in subjects]
    described = [(clinicians_words(e), row) for subject in found for e, row in subject]
    for name in DESCRIPTORS:
        yield _against_commonest(
            name, [(words[name], row[name]) for words, row in described if words]
        )
    loudest = [max(own, key=lambda pair: _score(pair[1]))[0] for own in found if len(own) > 1]
    sites = [(entry.findings["Most audible location"], entry.site) for entry in loudest]
    yield _against_commonest("loudest site", sites)


def _cross_validated(entries: Sequence[Entry]) -> Iterator[list[str]]:
    """Refit the words without each tenth of the subjects, and check them on its murmurs."""
    network, pairs = load_weights("listener"), defaultdict(list)
    recordings = [Heard.by(network, entry) for entry in entries if entry.murmur or entry.held_out]
    for fold in range(FOLDS):
        # The held-out tenth's murmur-free beats only carry textbook murmurs, so they always stay.
        fitted = fit_words([h for h in recordings if h.entry.fold != fold or not h.entry.murmur])
        for heard in recordings:
            if heard.entry.fold == fold and heard.entry.murmur and len(heard.cycles().edges_s):
                found = describe(heard.cycles().profile(), fitted)
                for name, word in clinicians_words(heard.entry).items():
                    pairs[name].append((word, found[name]))
    return (_against_commonest(f"{name}, cross-validated", pairs[name]) for name in DESCRIPTORS)


def _adults(folder: Path) -> Iterator[list[str]]:
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as file:
        labelled = [
            (labels, _analyse(folder / labels["recording"])) for labels in csv.DictReader(file)
        ]
    for name, key in (("Recordings", "recording"), ("Subjects", "subject")):
        groups = defaultdict(list)
        for labels, row in labelled:
            groups[labels[key], labels["normal"] == "0"].append(row)
        diseased = np.array([diseased for _, diseased in groups])
        scores = np.array([max(map(_score, rows)) for rows in groups.values()])
        present = np.array(
            [any(r["murmur"] == "present" for r in rows) for rows in groups.values()]
        )
        counts = (f"{sum(present[among])} of {sum(among)}" for among in (diseased, ~diseased))
        yield [name, f"{auroc(diseased, scores):.3f}", *counts]


def main() -> None:
    """Print the three tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with train/, valid/ and valve/")
    data = parser.parse_args().data
    with threadpool_limits(1):
        valid = _subjects(read_corpus(data / "valid"))
        train = read_corpus(data / "train")
        held_out = _subjects([entry for entry in train if entry.held_out])
        print_table(
            ("Subjects", "AUROC", "Weighted accuracy", "Present", "Unknown", "Absent"),
            [_detection("Validation", valid), _detection("Calibration", held_out)],
        )
        print()
        print_table(
            ("Descriptor", "Cases", "Agrees", "Commonest answer"),
            [*_cross_validated(train), *_descriptors(valid)],
        )
        print()
        header = ("Adults", "AUROC", "Present, valve disease", "Present, normal")
        print_table(header, _adults(data / "valve"))


if __name__ == "__main__":
    main()
