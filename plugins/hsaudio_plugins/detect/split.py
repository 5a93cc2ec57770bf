"""The split of S2, as `_maths/beats/splitting.py` judges it."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

from hsaudio.plugin import Detector, Evidence, Finding, FindingKind, Job, Mark
from hsaudio_plugins._maths.beats.splitting import judge_splitting
from hsaudio_plugins.detect._gaps import whole_beats


@dataclass(frozen=True)
class Split(Detector):
    """Whether S2 has two parts, and how far apart they are."""

    finds = (FindingKind("s2_split", "Split S2", heading="split S2"),)
    rank = 40

    def run(self, job: Job) -> Mapping[str, Finding]:
        beats = whole_beats(job)
        splitting = judge_splitting(job.recording, beats)
        if splitting.verdict == "unknown":
            return {"s2_split": Finding("unknown", reason="S2 is not clear enough")}
        evidence = [
            Evidence(beat.number, 1, Mark(max(split.first_s, 0), split.second_s, "note"))
            if split
            else Evidence(beat.number, 0)
            for beat, split in zip(beats, splitting.splits, strict=True)
        ]
        widths_ms = [split.split_ms for split in splitting.splits if split]
        description = f"two parts, {median(widths_ms):.0f} ms apart" if widths_ms else ""
        return {"s2_split": Finding(splitting.verdict, description=description, evidence=evidence)}
