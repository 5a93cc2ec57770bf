"""Lays a person's tags and hand marks over the detectors' verdicts."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from hsaudio.model.findings import Assessment, Decision, Evidence, Finding, FindingKind
from hsaudio.model.marks import Beat, Label, Mark, Marks
from hsaudio.model.tags import COMMENT, Tag

# A longer mark says that something sounds in a stretch, but not in which phase of the beat.
_LONGEST_MARK_BEATS = 1.5


def decided(
    assessment: Assessment, tags: Mapping[str, Tag], marks: Marks, beats: Sequence[Beat]
) -> Assessment:
    """Return the assessment as a person left it. A tag outweighs a mark placed by hand."""
    by_hand = Marks(mark for mark in marks if mark.confidence is None)
    marked = {
        kind.name: _marked(kind, finding, by_hand, beats) for kind, finding in assessment.items()
    }
    tagged = {kind.name: _tagged(kind, marked[kind.name], tags) for kind in assessment.kinds}
    heard = {
        kind.label
        for kind in assessment.kinds
        if "present" in (marked[kind.name].verdict, tagged[kind.name].verdict)
    }
    unplaced = {mark.label for mark in by_hand} - heard
    findings = {
        kind.name: _in_doubt(kind, tagged[kind.name], unplaced) for kind in assessment.kinds
    }
    comment = tags[COMMENT].value if COMMENT in tags else ""
    return replace(assessment, findings=findings, comment=comment)


def _marked(kind: FindingKind, finding: Finding, by_hand: Marks, beats: Sequence[Beat]) -> Finding:
    placed = [(mark, _beat_of(mark, beats)) for mark in by_hand if mark.label == kind.label]
    placed = [(mark, beat) for mark, beat in placed if not kind.phase or _lies_in(kind, mark, beat)]
    if not placed:
        return finding
    was_present = finding.verdict == "present"
    evidence = {
        each.beat: each if was_present else each._replace(mark=None) for each in finding.evidence
    }
    evidence |= {beat.number: Evidence(beat.number, 1.0, mark) for mark, beat in placed if beat}
    names = ", ".join(dict.fromkeys(mark.annotator for mark, _ in placed if mark.annotator))
    return replace(
        finding,
        verdict="present",
        reason="",
        description=finding.description if was_present else "marked by hand",
        evidence=[evidence[number] for number in sorted(evidence)],
        decision=Decision(names, finding.verdict),
    )


def _in_doubt(kind: FindingKind, finding: Finding, unplaced: Collection[Label]) -> Finding:
    """A detector cannot rule out what a person has marked, though the mark names no phase."""
    if kind.label not in unplaced or finding.decision or finding.verdict != "absent":
        return finding
    reason = f"a {kind.label} is marked by hand, but in no one phase; a tag settles it"
    return replace(finding, verdict="unknown", reason=reason)


def _beat_of(mark: Mark, beats: Sequence[Beat]) -> Beat | None:
    index = bisect_right(beats, mark.centre_s, key=lambda beat: beat.start_s)
    return beats[index - 1] if index else None


def _lies_in(kind: FindingKind, mark: Mark, beat: Beat | None) -> bool:
    """Return whether a mark's middle is in the kind's phase, or it covers most of that phase."""
    if beat is None or beat.s2 is None:
        return False
    period_s = beat.period_s or 3 * (beat.s2.centre_s - beat.s1.centre_s)
    if mark.duration_s > _LONGEST_MARK_BEATS * period_s:
        return False
    edges_s = beat.s1.centre_s, beat.s2.centre_s, beat.s1.centre_s + period_s
    start_s, end_s = edges_s[:2] if kind.phase == "systole" else edges_s[1:]
    covered_s = min(mark.end_s, end_s) - max(mark.start_s, start_s)
    return start_s <= mark.centre_s < end_s or covered_s > (end_s - start_s) / 2


def _tagged(kind: FindingKind, finding: Finding, tags: Mapping[str, Tag]) -> Finding:
    details = {name: tags[name] for name in kind.details if name in tags}
    verdict = kind.verdict(tags[kind.name].value) if kind.name in tags else None
    if not (verdict or details):
        return finding
    annotator = (tags[kind.name] if verdict else next(iter(details.values()))).annotator
    decision = Decision(annotator, (finding.decision or Decision("", finding.verdict)).proposed)
    verdict = verdict or "present"  # To grade a murmur is to hear it.
    if verdict != finding.verdict:
        reason = "a person could not tell" if verdict == "unknown" else ""
        finding = Finding(verdict, score=finding.score, reason=reason, evidence=finding.evidence)
    if verdict == "present":
        finding = _with_details(finding, {name: tag.value for name, tag in details.items()})
        if any(tag.value in kind.notable for tag in details.values()):
            finding = replace(finding, usual=False)
    return replace(finding, decision=decision)


def _with_details(finding: Finding, details: Mapping[str, str]) -> Finding:
    """Add to the description, or start a new one if the person contradicts it."""
    known = finding.descriptors
    holds = all(known.get(name) in (None, value) for name, value in details.items())
    words = [
        f"{name.rpartition('_')[2]} {value}"
        for name, value in details.items()
        if not holds or known.get(name) is None
    ]
    description = ", ".join(filter(None, [finding.description * holds, *words]))
    return replace(finding, description=description, descriptors={**known, **details})
