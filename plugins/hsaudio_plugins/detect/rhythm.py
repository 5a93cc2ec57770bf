"""The rhythm, as `_maths/beats/regularity.py` judges it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from hsaudio.plugin import Detector, Evidence, Finding, FindingKind, Job, Mark
from hsaudio_plugins._maths.beats.regularity import judge_rhythm

_RHYTHM = FindingKind("rhythm", "Rhythm", words=("irregular", "regular", "unknown"))


@dataclass(frozen=True)
class Rhythm(Detector):
    """Whether the beats are irregular, by early beats, pauses or uneven intervals."""

    finds = (_RHYTHM,)
    rank = 10

    def run(self, job: Job) -> Mapping[str, Finding]:
        beats = job.beats(at_least=0)
        rhythm = judge_rhythm(job, beats)
        evidence = [
            Evidence(beat.number, 1, Mark(before.start_s, beat.s1.end_s, "note", text=event))
            if event
            else Evidence(beat.number, 0)
            for (before, beat), event in zip(pairwise(beats), rhythm.events[1:], strict=True)
            if event != "unsure"
        ]
        if verdict := _RHYTHM.verdict(rhythm.verdict or ""):
            return {"rhythm": Finding(verdict, description=rhythm.reason, evidence=evidence)}
        return {"rhythm": Finding("unknown", reason=rhythm.reason, evidence=evidence)}
