"""The split of S2, as `_maths/beats/splitting.py` judges it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from hsaudio.plugin import Detector, Evidence, Finding, FindingKind, Job, Mark
from hsaudio_plugins._maths.beats.splitting import Variation, judge_splitting
from hsaudio_plugins.detect._gaps import whole_beats

_WIDTH, _VARIATION = "s2_split_ms", "s2_split_variation"
_SPLIT = FindingKind(
    "s2_split",
    "Split S2",
    heading="split S2",
    details={_WIDTH: (), _VARIATION: get_args(Variation)},
    notable=("fixed",),
)


@dataclass(frozen=True)
class Split(Detector):
    """Whether S2 has two parts, how far apart they are, and whether that varies or is fixed."""

    finds = (_SPLIT,)
    rank = 40

    def run(self, job: Job) -> Mapping[str, Finding]:
        beats = whole_beats(job)
        found = judge_splitting(job.recording, beats)
        evidence = []
        for beat, split in zip(beats, found.splits, strict=True):
            is_heard = found.verdict == "present"
            mark = (
                Mark(max(split.first_s, 0), split.second_s, "note") if split and is_heard else None
            )
            evidence.append(Evidence(beat.number, float(split is not None), mark))
        width_ms = None if found.width_ms is None else round(found.width_ms)
        finding = Finding(
            found.verdict,
            score=found.score,
            reason=found.reason,
            description=found.description,
            descriptors={_WIDTH: width_ms, _VARIATION: found.variation},
            evidence=() if found.score is None else evidence,
            usual=found.verdict == "present" and not found.stands_out,
        )
        return {_SPLIT.name: finding}
