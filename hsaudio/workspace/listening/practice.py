"""Practice: a listener names the findings of unnamed recordings, and is told the answers."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self

from hsaudio.formats.recording_sheet import read_recording_sheet
from hsaudio.model import Assessment, FindingKind, InputError, Marks, Recording
from hsaudio.model.findings import Verdict
from hsaudio.store.session import now
from hsaudio.store.trials import Answer, TrialResult
from hsaudio.workspace.listening.trial_files import TrialFiles
from hsaudio.workspace.workspace import Scope, Workspace

DETECTOR, SHEET = "the detector", "the sheet"
_HEADER = ("recording", "finding", "right", "given", "correct", "source")

Verdicts = Mapping[str, Verdict]


class Case(NamedTuple):
    """A recording with the answers as its assessment, and the source of each that is scored."""

    recording: Recording
    marks: Marks
    assessment: Assessment
    sources: Mapping[str, str]


class Score(NamedTuple):
    """How a listener did on one finding, and how many answers rest on the detector alone."""

    heard: int
    present: int
    ruled_out: int
    absent: int
    by_detector: int


def prepare_case(workspace: Workspace, path: Path, from_sheet: Verdicts) -> Case:
    """Return a case, in a worker. A sheet outweighs a person's tags, and those the detector.

    The detector's answers are scored only in a recording on which no person has ruled.
    """
    assessment = workspace.assessment(Scope(path)).value
    findings, sources = dict(assessment.findings), {}
    for name, finding in assessment.findings.items():
        if name in from_sheet:
            sources[name] = SHEET
            if from_sheet[name] != finding.verdict:
                findings[name] = replace(finding, verdict=from_sheet[name], description="")
        elif finding.verdict != "unknown" and finding.decision:
            sources[name] = finding.decision.name
        # A detector reports a narrow split that no ear could be blamed for missing.
        elif finding.verdict != "unknown" and not finding.usual:
            sources[name] = DETECTOR
    sources = {name: each for name, each in sources.items() if each != DETECTOR} or sources
    marks = workspace.working_marks(path).value
    return Case(workspace.load(path), marks, replace(assessment, findings=findings), sources)


def read_answers(
    path: Path, recordings: Sequence[Path], kinds: Sequence[FindingKind]
) -> dict[Path, Verdicts]:
    """Return what a sheet says of those recordings that it names. Raises InputError."""
    given = {recording.resolve(): recording for recording in recordings}
    sheet = read_recording_sheet(path, lambda _: list(given))
    columns = {heading.strip().casefold(): index for index, heading in enumerate(sheet.header)}
    if not (asked := [kind for kind in kinds if kind.name in columns]):
        names = ", ".join(kind.name for kind in kinds)
        raise InputError(f"{path}: no column is named after a finding; those are {names}")
    answers: dict[Path, Verdicts] = {}
    for row in sheet.rows:
        verdicts = {}
        for kind in asked:
            word = "".join(row.cells[columns[kind.name] :][:1]).strip().casefold()
            if word and not kind.verdict(word):
                words = ", ".join(kind.words)
                raise InputError(f"{path}, line {row.line}: {kind.name} must be one of {words}")
            if (verdict := kind.verdict(word)) and verdict != "unknown":
                verdicts[kind.name] = verdict
        if verdicts and row.path and (recording := given.get(row.path.resolve())):
            answers[recording] = verdicts
    if not answers:
        raise InputError(f"{path}: it has no answer for any of these recordings")
    return answers


@dataclass
class Round:
    """Recordings in the order in which they are asked, with what a sheet says of each."""

    paths: list[Path]
    from_sheet: Mapping[Path, Verdicts] = field(default_factory=dict)
    answers: list[Answer] = field(default_factory=list)
    index: int = 0
    _started_at: str = field(default_factory=now)
    _files: TrialFiles = field(default_factory=TrialFiles)

    @classmethod
    def of(cls, paths: Sequence[Path], from_sheet: Mapping[Path, Verdicts], most: int) -> Self:
        """Return a round of recordings drawn at random."""
        return cls(random.sample(list(paths), min(most, len(paths))), from_sheet)

    @property
    def path(self) -> Path | None:
        """The recording that is asked now; None once the round is over."""
        return self.paths[self.index] if self.index < len(self.paths) else None

    @property
    def answered(self) -> int:
        """The number of recordings that have been answered."""
        return len({each.recording for each in self.answers})

    @property
    def missed(self) -> list[Path]:
        """The recordings with a wrong answer."""
        wrong = {each.recording for each in self.answers if each.chosen != each.hidden}
        return [path for path in self.paths if str(path) in wrong]

    def answer(self, case: Case, given: Verdicts) -> None:
        """Record the listener's verdicts on the findings whose answer is known."""
        for name, source in case.sources.items():
            right, chosen = case.assessment[name].verdict == "present", given[name] == "present"
            self.answers.append(Answer(str(self.path), int(right), int(chosen), name, source))

    def score(self, finding: str) -> Score:
        """Return the score so far on one finding."""
        answers = [each for each in self.answers if each.finding == finding]
        present, absent = ([each.chosen for each in answers if each.hidden == on] for on in (1, 0))
        by_detector = sum(each.source == DETECTOR for each in answers)
        return Score(sum(present), len(present), absent.count(0), len(absent), by_detector)

    def save(self, folder: Path) -> Path:
        """Write the answers so far as JSON and as CSV, and return the CSV's path."""
        result = TrialResult(
            "practice", len(self.paths), self._started_at, answers=tuple(self.answers)
        )
        words = ("absent", "present")
        rows = [
            (
                *(each.recording, each.finding, words[each.hidden], words[each.chosen]),
                *(each.hidden == each.chosen, each.source),
            )
            for each in self.answers
        ]
        return self._files.save(folder, result, _HEADER, rows)
