"""The assessment's murmurs as one row, with their level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsaudio.dsp import band_pass, resample, rms, to_db
from hsaudio.plugin import Analysis, Column, Finding, Job, Mark, Report, Table, option
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from hsaudio_plugins._networks.heartbeat.outputs import DESCRIPTORS
from hsaudio_plugins._networks.heartbeat.swaps import MAY_BE_SWAPPED
from hsaudio_plugins.analysis._tables import BEAT, beat_table

_BAND_HZ = (25, 900)
_PER_BEAT = (
    BEAT,
    Column("s1_s", 3, heading="S1 s"),
    Column("systolic_score", 2, heading="systolic score", trend=True),
    Column("diastolic_score", 2, heading="diastolic score", trend=True),
)


@dataclass(frozen=True)
class Murmur(Analysis):
    """Whether there is murmur-like sound and, if so, its phase, timing, shape, pitch and level."""

    question = "Is there a murmur?"
    header = (
        Column("murmur"),
        Column("murmur_score", 2, heading="score"),
        Column("phase"),
        Column("timing"),
        Column("shape"),
        Column("pitch"),
        Column("murmur_s1_db", 1, heading="to S1 dB"),
        Column("murmur_s2_db", 1, heading="to S2 dB"),
        Column("loudest_site", heading="loudest at"),
        Column("reason"),
        Column("decided_by", heading="by"),
    )

    per_beat: bool = option(False, "Give the evidence beat by beat.")

    def run(self, job: Job) -> Report:
        both = _both_phases(job)
        phase = _telling_phase(both)
        finding = both[phase]
        row: dict[str, object] = {
            "murmur": finding.verdict,
            "murmur_score": finding.score,
            "reason": finding.reason,
            "decided_by": finding.decision and finding.decision.name,
        }
        if finding.verdict == "present":
            words = {name: finding.descriptors.get(f"{phase}_{name}") for name in DESCRIPTORS}
            row |= {"phase": phase, **words, **_levels(job, finding.marks)}
            faults = str(job.audibility().descriptors.get("reason"))
            row["reason"] = MAY_BE_SWAPPED if MAY_BE_SWAPPED in faults else ""
            row["loudest_site"] = _loudest_site(job, finding)
        tables = [Table("Murmur-like sound", self.header, [row])]
        if self.per_beat:
            tables.insert(0, _per_beat(job, both))
        others = [name for name in both if name != phase and both[name].verdict == "present"]
        return Report(
            *tables,
            notes=[f"There is a {name} one too; `summary` describes both." for name in others],
            highlights=[mark for each in both.values() for mark in _scored_marks(each)],
        )


def _both_phases(job: Job) -> dict[str, Finding]:
    assessment = job.assessment()
    return {phase: assessment[f"{phase}_murmur"] for phase in ("systolic", "diastolic")}


def _telling_phase(both: Mapping[str, Finding]) -> str:
    """Return the phase most like a murmur; "absent" needs both to be so."""
    ranks = {"absent": 0, "unknown": 1, "present": 2}
    return max(both, key=lambda phase: (ranks[both[phase].verdict], both[phase].score or 0))


def _levels(job: Job, murmurs: Mapping[int, Mark]) -> dict[str, float]:
    if not (beats := [beat for beat in job.beats(at_least=0) if beat.number in murmurs]):
        return {}
    recording = job.recording
    sound = band_pass(resample(recording.samples, recording.rate_hz, RATE_HZ), RATE_HZ, *_BAND_HZ)
    filtered = recording.with_samples(sound, RATE_HZ)

    def level_db(marks: Sequence[Mark]) -> float:
        levels_db = [to_db(rms(filtered.between(*sound_span(mark)))) for mark in marks]
        return float(np.median(levels_db or np.nan))

    murmur_db = level_db([murmurs[beat.number] for beat in beats])
    return {
        "murmur_s1_db": murmur_db - level_db([beat.s1 for beat in beats]),
        "murmur_s2_db": murmur_db - level_db([beat.s2 for beat in beats if beat.s2]),
    }


def _loudest_site(job: Job, own: Finding) -> str | None:
    """Return the session's site with the plainest murmur: gains differ, so levels cannot say."""
    heard = [(own, job.recording)]
    others = job.other_sites()
    for other in others:
        both = _both_phases(other).values()
        heard += [(finding, other.recording) for finding in both if finding.verdict == "present"]
    _, recording = max(heard, key=lambda pair: pair[0].score or 0)
    return (recording.site or recording.name) if others else None


def _scored_marks(finding: Finding) -> list[Mark]:
    scores = finding.scores
    return [replace(mark, confidence=scores[number]) for number, mark in finding.marks.items()]


def _per_beat(job: Job, both: Mapping[str, Finding]) -> Table:
    scores = {f"{phase}_score": finding.scores for phase, finding in both.items()}
    beats = [beat for beat in job.beats(at_least=0) if beat.number in scores["systolic_score"]]
    rows = [
        {name: by_beat.get(beat.number) for name, by_beat in scores.items()}
        | {"s1_s": beat.s1.centre_s}
        for beat in beats
    ]
    return beat_table("Murmur-like sound by beat", _PER_BEAT, beats, rows)
