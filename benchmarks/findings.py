"""`summary` and `murmur` against clinicians' labels, teaching titles, and adults' diagnoses."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.formats.audio import read_audio
from hsaudio.learn.scores import auroc
from hsaudio.model import Cell
from hsaudio.plugin import Job
from hsaudio_plugins._networks.heartbeat.outputs import DESCRIPTORS
from hsaudio_plugins.analysis.findings.murmur import Murmur
from hsaudio_plugins.analysis.findings.summary import Summary
from hsaudio_plugins.segment.learned import Learned
from training.corpus import Entry, read_corpus
from training.scenes.hearts import clinicians_words

Row = dict[str, Cell]
Subject = Sequence[tuple[Entry, Row]]

_MURMURS = ("systolic_murmur", "diastolic_murmur")
_FINDINGS = (*_MURMURS, "s3", "s4", "s2_split", "click", "other_sound", "rhythm")
_DISEASES = ("AS", "AR", "MS", "MR")
_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}


def _analyse(path: Path) -> Row:
    recording = read_audio(path)
    job = Job(recording, lambda: Learned().run(Job(recording)))
    return Murmur().run(job).table.records()[0] | Summary().run(job).table.records()[0]


def _read_sheet(path: Path) -> list[tuple[Mapping[str, str], Row]]:
    """Return each row of a sheet with the analysis of the recording that it names."""
    with path.open(encoding="utf-8", newline="") as file:
        return [(row, _analyse(path.parent / row["recording"])) for row in csv.DictReader(file)]


def _count(flags: Sequence[bool]) -> str:
    return f"{sum(flags)} of {len(flags)}" if flags else ""


def _is_found(value: object) -> bool:
    return value in ("present", "irregular")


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
        pairs = [(words[name], row[name]) for words, row in described if words]
        yield _against_commonest(
            name, [(a.replace("throughout", "holosystolic"), b) for a, b in pairs]
        )
    loudest = [max(own, key=lambda pair: _score(pair[1]))[0] for own in found if len(own) > 1]
    sites = [(entry.findings["Most audible location"], entry.site) for entry in loudest]
    yield _against_commonest("loudest site", sites)


def _by_finding(titles: Path, subjects: Sequence[Subject]) -> Iterator[list[str]]:
    titled = _read_sheet(titles)
    healthy = [
        row
        for subject in subjects
        for entry, row in subject
        if (entry.findings["Murmur"], entry.findings["Outcome"]) == ("Absent", "Normal")
    ]
    for name in _FINDINGS:
        said = [
            (_is_found(title[name]), _is_found(row[name])) for title, row in titled if title[name]
        ]
        yield [
            f"`{name}`",
            _count([found for true, found in said if true]),
            _count([found for true, found in said if not true]),
            _count([_is_found(row[name]) for row in healthy]),
        ]
    timed = [
        title["systolic_timing"] == row["systolic_timing"]
        for title, row in titled
        if title["systolic_timing"]
    ]
    yield ["`systolic_timing`", _count(timed), "", ""]


def _adults(sheet: Path) -> Iterator[list[str]]:
    """Yield the subjects with one disease alone, with several and with none."""
    by_subject = defaultdict(list)
    for labels, row in _read_sheet(sheet):
        diseases = [name for name in _DISEASES if labels[name] == "1"] or ["None"]
        by_subject[labels["subject"], "Several" if diseases[1:] else diseases[0]].append(row)
    for group in (*_DISEASES, "Several", "None"):
        subjects = [rows for (_, own), rows in by_subject.items() if own == group]
        counts = (
            [any(_is_found(row[name]) for row in rows) for rows in subjects] for name in _FINDINGS
        )
        yield [group, str(len(subjects)), *(str(sum(each)) for each in counts)]
    diseased = np.array([group != "None" for _, group in by_subject])
    scores = np.array([max(map(_score, rows)) for rows in by_subject.values()])
    yield [f"AUROC of `murmur_score`, any against none: {auroc(diseased, scores):.3f}"]


def main() -> None:
    """Print the four tables."""
    data = data_folder(__doc__, "train/, valid/ and valve/")
    with threadpool_limits(1):
        valid = _subjects(read_corpus(data / "valid"))
        held_out = _subjects([entry for entry in read_corpus(data / "train") if entry.held_out])
        print_table(
            ("Finding", "In a title, found", "Ruled out, found", "Healthy children, found"),
            _by_finding(data / "valid" / "hearts" / "findings.csv", valid),
        )
        print_table(
            ("Subjects", "AUROC", "Weighted accuracy", "Present", "Unknown", "Absent"),
            [_detection("Validation", valid), _detection("Held out", held_out)],
        )
        header = ("Descriptor", "Cases", "Agrees", "Commonest answer")
        print_table(header, _descriptors(valid + held_out))
        print_table(("Disease", "Adults", *_FINDINGS), _adults(data / "valve" / "labels.csv"))


if __name__ == "__main__":
    main()
