"""Murmur-like sound in systole and in diastole, as the heartbeat network hears it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hsaudio.plugin import Detector, Finding, FindingKind, Floats, Job, Mark
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, SYSTOLE
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins.detect._gaps import evidence_in, fitted_rule, gaps_of, unless_hidden

_GRADES = ("I", "II", "III", "IV", "V", "VI")
_PHASES = {"systolic": SYSTOLE, "diastolic": DIASTOLE}


def _kind(phase: str) -> FindingKind:
    return FindingKind(
        f"{phase}_murmur",
        f"{phase.capitalize()} murmur",
        heading=f"{phase[:3]} murmur",
        details={
            f"{phase}_timing": ("early", "mid", "late", f"holo{phase}"),
            f"{phase}_grade": _GRADES,
        },
        label="murmur",
        phase="systole" if phase == "systolic" else "diastole",
    )


@dataclass(frozen=True)
class Murmurs(Detector):
    """Murmur-like sound in systole and in diastole, with its timing, shape and pitch."""

    finds = tuple(map(_kind, _PHASES))
    rank = 20

    def run(self, job: Job) -> Mapping[str, Finding]:
        return {f"{phase}_murmur": _judge(job, phase) for phase in _PHASES}


def _judge(job: Job, phase: str) -> Finding:
    gaps, rule = gaps_of(job, _PHASES[phase]), fitted_rule(f"{phase}_murmur")
    scores = _scores(gaps)
    finding = rule.finding(evidence_in(gaps, scores, {}))
    if finding.verdict != "present":
        return unless_hidden(job, finding, may_be_high=True)
    # Beats without the murmur would dilute its description.
    heard = gaps.only(scores >= min(rule.present_from, scores.max()))
    marks = {
        beat.number: Mark(start_s, end_s, "murmur")
        for beat, (start_s, end_s) in zip(heard.beats, heard.murmurs_s(), strict=True)
    }
    words = {name: heard.word(name) for name in outputs.DESCRIPTORS}
    timing = f"{words['timing']}-{phase}"
    if words["timing"] == "throughout":
        timing = words["timing"] = f"holo{phase}"
    return replace(
        finding,
        description=f"{timing}, {words['pitch']}-pitched",
        descriptors={f"{phase}_{name}": word for name, word in words.items()},
        evidence=evidence_in(gaps, scores, marks),
    )


def _scores(gaps: Gaps) -> Floats:
    logits = gaps.logits(outputs.MURMUR)
    # The clinicians' labels, and so the calibration, hold systolic murmurs alone.
    if gaps.phase == SYSTOLE:
        return gaps.hearing.calibrated("murmur", logits[:, None])
    return sigmoid(logits)
