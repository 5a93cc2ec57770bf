"""All that can be heard in a recording: one row for a sheet, and a few plain lines to read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hsaudio.plugin import Analysis, Column, Job, Mark, Marks, Report, Table
from hsaudio_plugins._maths.beats.regularity import judge_rhythm
from hsaudio_plugins._maths.beats.splitting import judge_splitting
from hsaudio_plugins.analysis.findings._findings import Finding, Findings

_NAMES = {
    "systolic_murmur": "Systolic murmur",
    "diastolic_murmur": "Diastolic murmur",
    "s3": "S3",
    "s4": "S4",
    "s2_split": "Split S2",
    "click": "Click",
}
_PLACES = {"s3": "A low sound after S2", "s4": "A low sound before S1", "click": "In systole"}


class _Line(NamedTuple):
    """What is said of one subject, and where it sounds."""

    subject: str
    description: str
    marks: Sequence[Mark] = ()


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
    )

    def run(self, job: Job) -> Report:
        findings = Findings(job)
        found = {
            "systolic_murmur": findings.murmur("systolic"),
            "diastolic_murmur": findings.murmur("diastolic"),
            "s3": findings.sound("S3"),
            "s4": findings.sound("S4"),
            "s2_split": _split(findings),
            "click": findings.sound("click"),
        }
        grade = findings.grade
        bpm = (
            None
            if grade.faults[:1] == ("noise",) and findings.obstacle()
            else job.marks().heart_rate_bpm()
        )
        rhythm, rhythm_line = _rhythm(findings, bpm)
        row = {
            "duration_s": grade.measures.duration_s,
            "quality": grade.quality,
            "reason": ", ".join(grade.faults),
            "beats": grade.measures.beats,
            "heart_rate_bpm": bpm,
            "mark_confidence": grade.measures.mark_confidence or 0.0,
            "rhythm": rhythm,
            "systolic_timing": found["systolic_murmur"].word("timing"),
            "diastolic_timing": found["diastolic_murmur"].word("timing"),
        } | {column: finding.verdict for column, finding in found.items()}
        faults = f": {row['reason']}" if grade.faults else ""
        quality = _Line("Recording", f"{grade.measures.duration_s:.1f} s, {grade.quality}{faults}")
        lines = [quality, rhythm_line, *_lines(found)]
        return Report(
            Table("Summary", self.header, [row], flagged=[(0, "rhythm")] * (rhythm == "irregular")),
            Table(
                "What can be heard",
                [Column("finding"), Column("description")],
                [line[:2] for line in lines],
                times_s=[line.marks[0].centre_s if line.marks else job.start_s for line in lines],
            ),
            highlights=[replace(mark, text=line.subject) for line in lines for mark in line.marks],
            hide_main=True,
        )


def _split(findings: Findings) -> Finding:
    if reason := findings.obstacle_in_beats():
        return Finding("unknown", reason)
    beats = findings.job.beats()
    splitting = judge_splitting(findings.job.recording, beats)
    if splitting.verdict == "unknown":
        return Finding("unknown", "S2 is not clear enough")
    marks = {
        beat.number: Mark(max(split.first_s, 0), split.second_s, "note")
        for beat, split in zip(beats, splitting.splits, strict=True)
        if split
    }
    scores = {beat.number: float(beat.number in marks) for beat in beats}
    return Finding(splitting.verdict, beat_scores=scores, marks=marks)


def _rhythm(findings: Findings, bpm: float | None) -> tuple[str | None, _Line]:
    beats = findings.job.beats(at_least=0)
    rate = f"{len(beats)}, at {bpm:.0f} a minute" if bpm else str(len(beats) or "None")
    if "no heart found" in findings.grade.faults:
        rate += "; `A` in the app marks them anyway, as does `segment --anyway` then `import`"
    if findings.obstacle():
        return None, _Line("Beats", rate)
    rhythm = judge_rhythm(findings.job, beats)
    odd = Marks(
        Mark(before.start_s, beat.s1.end_s, "note")
        for (before, beat), event in zip(pairwise(beats), rhythm.events[1:], strict=True)
        if event in ("early", "pause")
    )
    why = f" ({rhythm.reason})" if rhythm.reason else ""
    return rhythm.verdict, _Line("Beats", f"{rate}; rhythm {rhythm.verdict or 'unknown'}{why}", odd)


def _lines(found: Mapping[str, Finding]) -> Iterator[_Line]:
    for column, finding in found.items():
        if finding.verdict == "present":
            yield _Line(_NAMES[column], _describe(column, finding), [*finding.marks.values()])
    if absent := [column for column, finding in found.items() if finding.verdict == "absent"]:
        yield _Line("Not heard", _listed(absent))
    unknown = {column: each.reason for column, each in found.items() if each.verdict == "unknown"}
    for reason in dict.fromkeys(unknown.values()):
        columns = [column for column in unknown if unknown[column] == reason]
        yield _Line("Cannot tell", f"{_listed(columns)} ({reason})")


def _describe(column: str, finding: Finding) -> str:
    if column == "s2_split":
        apart_ms = 1000 * np.median([mark.duration_s for mark in finding.marks.values()])
        what = f"Two parts, {apart_ms:.0f} ms apart"
    elif column in _PLACES:
        what = _PLACES[column]
    else:
        timing = str(finding.word("timing"))
        timing += "" if timing.startswith("holo") else f"-{column.removesuffix('_murmur')}"
        what = f"{timing}, {finding.word('pitch')}-pitched".capitalize()
    return f"{what}, in {len(finding.marks)} of {len(finding.beat_scores)} beats"


def _listed(columns: Sequence[str]) -> str:
    first, *others = (_NAMES[column] for column in columns)
    return ", ".join(
        [first, *(name[0].lower() + name[1:] if name[1].islower() else name for name in others)]
    )
