"""The labelled recordings of a data folder, and their split by subject.

A data folder holds `circor/` (with `subjects.csv`) and `cinc/`. Beside each FLAC file lies a
`.tsv` file whose rows are start (s), end (s) and state.
"""

import csv
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from hsaudio.plugin import Mark, Marks
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks

UNLABELLED, S1, SYSTOLE, S2, DIASTOLE = range(5)
FOLDS = 10


@dataclass(frozen=True)
class Entry:
    """One labelled recording.

    Attributes:
        source: `circor`, or `cinc-` and the letter of the set, which stands for a stethoscope.
        subject: The same for all recordings of one person, as far as the data tell.
        spans: Rows of start (s), end (s) and state. Unlabelled spans usually hold beats too.
        findings: The subject's row of `subjects.csv`; empty for CinC.
    """

    path: Path
    source: str
    subject: str
    spans: NDArray[np.float64]
    findings: Mapping[str, str]

    @property
    def fold(self) -> int:
        """A number below `FOLDS` that depends on the subject alone."""
        return fold(self.subject)

    @property
    def held_out(self) -> bool:
        """Whether the subject is in the tenth that is kept for choosing and calibrating.

        CinC's set e is never split: one person has many of its recordings, under no common name.
        """
        return self.source == "cinc-d" or (self.fold == 0 and self.source != "cinc-e")

    @property
    def site(self) -> str:
        """CirCor's code for the chest site, such as `MV`; empty for CinC."""
        return self.path.stem.split("_")[1] if self.findings else ""

    @property
    def murmur(self) -> bool | None:
        """Whether the clinicians heard a murmur here; None where their labels leave it open."""
        if self.findings.get("Murmur") == "Absent":
            return False
        return True if self.site in self.findings.get("Murmur locations", "-").split("+") else None

    def agreement(self, marks: Marks) -> Agreement:
        """Compare marks with the labels, within the labelled stretches."""
        rows = self.spans.tolist()
        labels = Marks(
            Mark(start_s, end_s, "S1" if state == S1 else "S2")
            for start_s, end_s, state in rows
            if state in (S1, S2) and start_s <= end_s
        )
        return compare_marks(labels, marks, annotated=[row[:2] for row in rows if row[2]])

    def states_at(self, times_s: NDArray[np.float64]) -> NDArray[np.int8]:
        """Return the state at each time."""
        rows = self.spans[np.maximum(np.searchsorted(self.spans[:, 0], times_s, "right") - 1, 0)]
        inside = (rows[:, 0] <= times_s) & (times_s < rows[:, 1] + 1e-3)
        return np.where(inside, rows[:, 2], UNLABELLED).astype(np.int8)


def fold(name: str) -> int:
    """Return a number below FOLDS for a subject or a noise. Those with 0 are held out."""
    return zlib.crc32(name.encode()) % FOLDS


def read_audio(path: Path, rate_hz: int) -> NDArray[np.float32]:
    """Return a mono file's samples at the given rate."""
    samples, file_rate_hz = soundfile.read(path, dtype="float32")
    return np.asarray(soxr.resample(samples, file_rate_hz, rate_hz), dtype=np.float32)


def read_corpus(folder: Path) -> list[Entry]:
    """List the recordings that have any labels, in a fixed order."""
    with (folder / "circor" / "subjects.csv").open(encoding="utf-8", newline="") as file:
        findings = {row["Patient ID"]: row for row in csv.DictReader(file)}
    entries = []
    for path in sorted(folder.glob("circor/*.flac")):
        row = findings[path.stem.split("_")[0]]
        entries.append(Entry(path, "circor", _person(row), _read_spans(path), row))
    entries += [
        Entry(path, f"cinc-{path.stem[0]}", path.stem, _read_spans(path), {})
        for path in sorted(folder.glob("cinc/*.flac"))
    ]
    return [entry for entry in entries if entry.spans[:, 2].any()]


def _person(row: Mapping[str, str]) -> str:
    """Someone who came to both screening campaigns has two numbers: take the lower."""
    numbers = (row["Patient ID"], row["Additional ID"])
    return str(min(int(float(number)) for number in numbers if number not in {"nan", ""}))


def _read_spans(audio: Path) -> NDArray[np.float64]:
    spans = np.loadtxt(audio.with_suffix(".tsv"), ndmin=2, encoding="utf-8")
    return spans[np.argsort(spans[:, 0], kind="stable")]
