"""Scoring two sides from start to end, for the command and for Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelFile
from hsaudio.model import Report, UsageError
from hsaudio.model.tags import Tag, by_name
from hsaudio.plugin.method import Method
from hsaudio.store.sounds import sha256
from hsaudio.workspace.provenance import Provenance
from hsaudio.workspace.scoring.agreement import TOLERANCE_S
from hsaudio.workspace.scoring.score_report import score_report
from hsaudio.workspace.scoring.scored import Scored
from hsaudio.workspace.scoring.sides import Marked, Pair, Side, pair_sides
from hsaudio.workspace.studies.subjects import subjects_of
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@dataclass(frozen=True)
class Scoring:
    """What to compare. With `segmenters`, each marks the candidate's recordings afresh.

    `subjects` is a sheet that says whose each recording is.
    """

    reference: Side
    candidate: Side
    segmenters: Sequence[Method] = ()
    tolerance_s: float = TOLERANCE_S
    time_unit: str | None = None
    subjects: Path | None = None

    def pairs(self, workspace: Workspace) -> Outcome[dict[str, Pair]]:
        """Return the pairs by a name for each. Raises UsageError for a wrong segmenter."""
        if not self.segmenters:
            return pair_sides(workspace, self.reference, self.candidate)
        if self.candidate.layer:
            raise UsageError("a segmenter makes the candidate's marks, so it takes no layer")
        if len(set(self.segmenters)) < len(self.segmenters):
            raise UsageError("name each segmenter once")
        for method in self.segmenters:
            workspace.registry.create(method)
        return pair_sides(workspace, self.reference, Side(self.candidate.path, "auto"))

    def score(self, workspace: Workspace, pair: Pair) -> Outcome[dict[str, Scored]]:
        """Return one pair's agreement by segmenter or, without any, under an empty name."""
        reference, candidate = pair
        true = reference.read(workspace, candidate, self.time_unit)
        sides = (
            {} if self.segmenters else {"": candidate.read(workspace, reference, self.time_unit)}
        )
        for method in self.segmenters:
            made = workspace.segment(candidate.file, method)
            sides[str(method)] = LabelFile(made.value, made.warnings)
        notes = [*true.notes, *(f"{candidate}: {n}" for side in sides.values() for n in side.notes)]
        if not (true.marks or true.handover.tags):
            notes.append("the reference holds no marks")
        sound = next((each.file for each in pair if isinstance(each.marks, str)), None)
        duration_s = workspace.load(sound).duration_s if sound else None
        digests = {side.sha256 for side in (true, *sides.values())} | {sound and sha256(sound)}
        if len(digests - {"", None}) > 1:  # their names alone paired them
            notes.append("the two sides were made for different audio files")
        if "" in sides:
            found = _with_verdicts(workspace, candidate, sides[""], true)
            true, sides[""] = _with_verdicts(workspace, reference, true, found), found
        scored = {
            name: Scored.of(true, found, self.tolerance_s, duration_s)
            for name, found in sides.items()
        }
        return Outcome(scored, tuple(dict.fromkeys(notes)))

    def subjects_by_name(self, pairs: Mapping[str, Pair]) -> Outcome[dict[str, str]]:
        """Return the subject of each pair for which either side names one."""
        known = subjects_of((each.file for pair in pairs.values() for each in pair), self.subjects)
        found = {
            name: subject
            for name, pair in pairs.items()
            if (subject := known.get(pair[0].file) or known.get(pair[1].file))
        }
        if self.subjects and (lacking := [name for name in pairs if name not in found]):
            recordings = counted(len(lacking), "recording")
            return Outcome(found, (f"{self.subjects} lacks {recordings}, such as {lacking[0]}",))
        return Outcome(found)

    def traced(self, provenance: Provenance, pairs: Mapping[str, Pair]) -> Provenance:
        """Return a provenance with the segmenters, files and layers that are compared."""
        sides = [each for pair in pairs.values() for each in pair]
        layers: dict[Path, list[str]] = {}
        for each in sides[:: 2 if self.segmenters else 1]:
            if isinstance(each.marks, str):
                layers.setdefault(each.file, []).append(each.marks)
        inputs = [*(each.file for each in sides), *filter(None, [self.subjects])]
        return replace(provenance, methods=self.segmenters, inputs=inputs, layers=layers)

    def report(
        self, scored: Mapping[str, Mapping[str, Scored]], subjects: Mapping[str, str]
    ) -> Outcome[Report]:
        """Return the report on the recordings that could be scored, and its caveats."""
        by_segmenter = {
            segmenter: {name: each[segmenter] for name, each in scored.items()}
            for segmenter in next(iter(scored.values()))
        }
        return score_report(by_segmenter, subjects, self.tolerance_s)


def _with_verdicts(
    workspace: Workspace, own: Marked, side: LabelFile, other: LabelFile
) -> LabelFile:
    """Give the layer `auto` the detectors' verdicts as tags, where the other side has tagged."""
    if own.marks != "auto" or not other.handover.tags:
        return side
    asked = by_name(other.handover.tags)
    verdicts = tuple(
        Tag(kind.name, kind.word(finding.verdict), confirmed=True)
        for kind, finding in workspace.assessment(Scope(own.file, auto=True)).value.items()
        if kind.name in asked
    )
    return replace(side, handover=replace(side.handover, tags=verdicts))
