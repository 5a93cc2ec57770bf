"""All that can be heard in a recording: one row for a sheet, and a few plain lines to read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hsaudio.plugin import (
    Analysis,
    Assessment,
    Column,
    Finding,
    FindingKind,
    Job,
    Mark,
    Report,
    Table,
)
from hsaudio_plugins.analysis._wording import in_how_many, who_decided
from hsaudio_plugins.analysis.findings._typical_beat import typical_beat

_RHYTHM = "rhythm"
_GRADED = "duration_s", "quality", "beats", "reason"
_LINES = (Column("finding"), Column("description"), Column("evidence"))


class _Line(NamedTuple):
    """What is said of one subject, what that rests on, and where it sounds."""

    subject: str
    description: str
    evidence: str = ""
    marks: Sequence[Mark] = ()
    is_usual: bool = False


@dataclass(frozen=True)
class Summary(Analysis):
    """Rate, rhythm, murmurs and extra sounds, in a few plain lines or one row."""

    question = "What can be heard?"
    header = (
        Column("duration_s", 1, heading="s"),
        Column("quality"),
        Column("beats"),
        Column("heart_rate_bpm", 0, heading="bpm"),
        Column("mark_confidence", 2, heading="confidence"),
        Column("rhythm"),
        Column("systolic_murmur", heading="sys murmur"),
        Column("systolic_timing"),
        Column("diastolic_murmur", heading="dia murmur"),
        Column("diastolic_timing"),
        Column("s3", heading="S3"),
        Column("s4", heading="S4"),
        Column("s2_split", heading="split S2"),
        Column("click"),
        Column("reason"),
        Column("decided_by", heading="decided"),
        Column("comment"),
        Column("systolic_grade"),
        Column("diastolic_grade"),
    )

    def run(self, job: Job) -> Report:
        assessment = job.assessment()
        row = _row(job, assessment)
        lines = [_recording_line(row), *_beat_lines(job, assessment, row), *_lines(assessment)]
        shaded = [line for line in lines if not line.is_usual]
        highlights = [replace(mark, text=line.subject) for line in shaded for mark in line.marks]
        picture = typical_beat(job, assessment)
        return Report(
            self._sheet(assessment, row),
            Table(
                "What can be heard",
                _LINES,
                [line[:3] for line in lines],
                times_s=[line.marks[0].centre_s if line.marks else job.start_s for line in lines],
            ),
            *([picture] if picture else []),
            highlights=highlights,
            hide_main=True,
        )

    def _sheet(self, assessment: Assessment, row: dict[str, object]) -> Table:
        """Return the row. A finding or a detail that the header lacks gets a column after it."""
        columns = {column.name: column for column in self.header}
        for kind in assessment.kinds:
            columns.setdefault(kind.name, Column(kind.name, heading=kind.heading))
            columns |= {name: Column(name) for name in kind.details if name not in columns}
        flagged = [(0, kind.name) for kind, finding in assessment.items() if finding.stands_out]
        return Table("Summary", columns.values(), [[*map(row.get, columns)]], flagged=flagged)


def _row(job: Job, assessment: Assessment) -> dict[str, object]:
    audibility = assessment.audibility
    row: dict[str, object] = {}
    for kind, finding in assessment.items():
        row[kind.name] = kind.word(finding.verdict)
        row |= {name: finding.descriptors.get(name) for name in kind.details}
    if row[_RHYTHM] == "unknown":
        row[_RHYTHM] = None
    decisions = (
        f"{kind.name}: {finding.decision.name}"
        for kind, finding in assessment.items()
        if finding.decision
    )
    is_noise = audibility.reason.startswith("noise")
    own: dict[str, object] = {name: audibility.descriptors.get(name) for name in _GRADED} | {
        "mark_confidence": audibility.descriptors.get("mark_confidence") or 0.0,
        "heart_rate_bpm": None if is_noise else job.marks().heart_rate_bpm(),
        "decided_by": "; ".join(decisions),
        "comment": assessment.comment,
    }
    for name in sorted(row.keys() & own.keys()):
        job.warn(f"a detector's finding has no column, since summary uses the name {name} itself")
    return row | own


def _recording_line(row: dict[str, object]) -> _Line:
    faults = f": {row['reason']}" if row["reason"] else ""
    return _Line("Recording", f"{row['duration_s']:.1f} s, {row['quality']}{faults}")


def _beat_lines(job: Job, assessment: Assessment, row: dict[str, object]) -> Iterator[_Line]:
    bpm, rhythm = row.get("heart_rate_bpm"), assessment[_RHYTHM]
    said = f"{row['beats']}, at {bpm:.0f} a minute" if bpm else str(row["beats"] or "None")
    if "no heart found" in assessment.audibility.reason:
        said += "; `A` in the app marks them anyway, as does `segment --anyway` then `import`"
    if assessment.audibility.verdict == "present" or rhythm.decision:
        why = rhythm.description or rhythm.reason
        said += f"; rhythm {row[_RHYTHM] or 'unknown'}" + f" ({why})" * bool(why)
    sureness = f"confidence {row['mark_confidence']:.2f}" if row["beats"] else ""
    odd = [each.mark for each in rhythm.evidence if each.mark]
    yield _Line("Beats", said, who_decided(rhythm) or sureness, odd)
    if noise := job.marks().of("noise"):
        beats = job.beats(at_least=0, keep_noisy=True)
        left_out = f"{sum(beat.in_noise for beat in beats)} of {len(beats)} beats are left out"
        yield _Line("Noise", left_out, f"{sum(mark.duration_s for mark in noise):.1f} s", noise)


def _lines(assessment: Assessment) -> Iterator[_Line]:
    found = [(kind, finding) for kind, finding in assessment.items() if kind.name != _RHYTHM]
    others: dict[tuple[str, str, str], list[tuple[FindingKind, Finding]]] = {}
    for kind, finding in found:
        if finding.verdict == "present":
            yield _present(kind, finding)
        else:
            alike = finding.verdict, finding.reason, who_decided(finding)
            others.setdefault(alike, []).append((kind, finding))
    for (verdict, reason, who), group in sorted(others.items()):
        names = [group[0][0].title, *(kind.noun for kind, _ in group[1:])]
        listed = ", ".join(names) + f" ({reason})" * bool(reason)
        scores = [finding.score for _, finding in group if finding.score is not None]
        most = "scores up to" if scores[1:] else "score"
        evidence = who or (f"{most} {max(scores):.2f}" if scores else "")
        marks = [each.mark for _, finding in group for each in finding.evidence if each.mark]
        if verdict == "absent":
            yield _Line("Not heard", listed, evidence)
        else:
            yield _Line("Cannot tell", listed, evidence, marks)
    if assessment.comment:
        yield _Line("Comment", assessment.comment)


def _present(kind: FindingKind, finding: Finding) -> _Line:
    said = ", ".join(filter(None, [finding.description, in_how_many(finding)])) or "present"
    score = "" if finding.score is None else f"score {finding.score:.2f}"
    evidence = who_decided(finding) or score
    return _Line(
        kind.title, said[0].upper() + said[1:], evidence, [*finding.marks.values()], finding.usual
    )
