"""S3, S4 and a systolic click, as the heartbeat network hears them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Detector, Finding, FindingKind, Floats, Job, Mark
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, SYSTOLE
from hsaudio_plugins._networks.heartbeat import checks, outputs
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins.detect._gaps import evidence_in, fitted_rule, gaps_of, unless_hidden

_SOUNDING_CHANCE = 0.2
_SAME_PLACE_S = 0.035
_ENOUGH_BEATS = 4  # Fewer stray thumps can fall at the same place by chance.


class _Sound(NamedTuple):
    label: Literal["S3", "S4", "click"]
    phase: int
    half_length_s: float
    description: str


_SOUNDS = {
    "s3": _Sound("S3", DIASTOLE, 0.03, "a low sound after S2"),
    "s4": _Sound("S4", DIASTOLE, 0.03, "a low sound before S1"),
    "click": _Sound("click", SYSTOLE, 0.012, "in systole"),
}


@dataclass(frozen=True)
class ExtraSounds(Detector):
    """A third or a fourth heart sound, and a click in systole."""

    finds = tuple(
        FindingKind(name, sound.label.capitalize(), heading=sound.label, label=sound.label)
        for name, sound in _SOUNDS.items()
    )
    rank = 30

    def run(self, job: Job) -> Mapping[str, Finding]:
        return {name: _judge(job, name) for name in _SOUNDS}


def _judge(job: Job, name: str) -> Finding:
    sound, rule = _SOUNDS[name], fitted_rule(name)
    gaps = gaps_of(job, sound.phase)
    if not gaps.beats:
        return rule.finding(())
    if gaps.are_swapped():
        return Finding("unknown", reason="the marks and the sound disagree on which is S1")
    if name == "s3":
        gaps = gaps.with_open_ends(job.beats())
    scores = sigmoid(gaps.logits(outputs.HAS[name]))
    finding = rule.finding(evidence_in(gaps, scores, {}))
    if finding.verdict != "absent":
        marks = _located(gaps.only(scores >= min(rule.absent_below, scores.max())), name)
        if len(marks) < min(_ENOUGH_BEATS, len(scores) / 2):
            marks = {}
        finding = replace(finding, evidence=evidence_in(gaps, scores, marks))
        # What the network hears counts one step less if the sound itself does not bear it out.
        if finding.verdict == "present" and marks:
            finding = replace(finding, description=sound.description)
        elif finding.verdict == "present":
            finding = replace(finding, verdict="unknown", reason="what is there is not typical")
        elif not marks:
            finding = replace(finding, verdict="absent", reason="")
    return unless_hidden(job, finding, may_be_high=name == "click")


def _located(gaps: Gaps, name: str) -> dict[int, Mark]:
    """Return the sound's mark in each beat that has it, or none if it is not as it should be."""
    sound, (times_s, chances) = _SOUNDS[name], gaps.peaks(name)
    offsets_s = times_s - gaps.spans_s[:, int(name == "s4")]
    sounding = _keeping_time(np.where(chances >= _SOUNDING_CHANCE, offsets_s, np.nan))
    if not (sounding.any() and _sounds_like(name, gaps, times_s[sounding])):
        return {}
    half_s = sound.half_length_s
    return {
        beat.number: Mark(max(time_s - half_s, 0), time_s + half_s, sound.label)
        for beat, time_s in zip(gaps.only(sounding).beats, times_s[sounding], strict=True)
    }


def _keeping_time(offsets_s: Floats) -> NDArray[np.bool_]:
    """Tell which offsets lie near the usual one, if half of them do. NaN is no sound."""
    heard_s = offsets_s[np.isfinite(offsets_s)]
    usual_s = np.quantile(heard_s, 0.5, method="nearest") if heard_s.size else np.nan
    is_near = np.abs(offsets_s - usual_s) <= _SAME_PLACE_S
    return np.asarray(is_near & (is_near.mean() >= 0.5))


def _sounds_like(name: str, gaps: Gaps, times_s: Floats) -> bool:
    if name == "click":
        return checks.are_brief(gaps.hearing, times_s)
    return checks.are_dull(gaps.hearing, times_s, np.array([b.s1.centre_s for b in gaps.beats]))
