"""What the detectors that ask the heartbeat network about systole or diastole share."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from hsaudio.plugin import Beat, Evidence, Finding, Floats, Job, Mark, NothingToMeasureError, Rule
from hsaudio_plugins._networks.heartbeat.doubt import DOUBTFUL
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins._weights.files import MODEL_FOLDER

THRESHOLDS = MODEL_FOLDER / "thresholds.json"

_FEWEST_BEATS = 2
_LEAST_BAND_HZ = 500


@cache
def fitted_rule(name: str) -> Rule:
    """Return a finding's rule, with the thresholds that `training.thresholds` fitted."""
    return Rule(**json.loads(THRESHOLDS.read_text(encoding="utf-8"))[name])


def whole_beats(job: Job) -> Sequence[Beat]:
    """Return the audible beats. Too few, or none with an S2, is nothing to measure."""
    beats = job.beats(at_least=0)
    if len(beats) < _FEWEST_BEATS:
        raise NothingToMeasureError("too few beats")
    if not any(beat.s2 for beat in beats):
        raise NothingToMeasureError("no S2 is marked")
    return beats


def gaps_of(job: Job, phase: int) -> Gaps:
    """Return the systoles or the diastoles. They are none if there are too few to judge."""
    gaps = Gaps.of(listen(job.recording), whole_beats(job), phase)
    return gaps if len(gaps.beats) >= _FEWEST_BEATS else Gaps.of(gaps.hearing, (), phase)


def evidence_in(gaps: Gaps, scores: Floats, marks: Mapping[int, Mark]) -> list[Evidence]:
    """Return each gap's score with its beat's mark."""
    pairs = zip(gaps.beats, scores.tolist(), strict=True)
    return [Evidence(beat.number, score, marks.get(beat.number)) for beat, score in pairs]


def unless_hidden(job: Job, finding: Finding, *, may_be_high: bool) -> Finding:
    """Turn "absent" into "unknown" if noise, or a low sample rate, could have hidden the sound."""
    if finding.verdict != "absent":
        return finding
    if _is_doubtful(job):
        return replace(finding, verdict="unknown", reason="noise")
    if may_be_high and (top_hz := job.recording.rate_hz / 2) < _LEAST_BAND_HZ:
        return replace(finding, verdict="unknown", reason=f"the sound ends at {top_hz:g} Hz")
    return finding


def _is_doubtful(job: Job) -> bool:
    return float(job.audibility().descriptors.get("doubt") or 0) > DOUBTFUL
