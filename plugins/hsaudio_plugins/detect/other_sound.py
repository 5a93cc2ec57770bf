"""Sound that repeats with the beat and is none of the other findings, such as a rub or a valve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsaudio.plugin import Assessment, Detector, Finding, FindingKind, Floats, Job, Mark
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, SYSTOLE
from hsaudio_plugins._networks.heartbeat import bumps, outputs
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.heartbeat.levels import BAND_CENTRES_HZ, BAND_COUNT
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins.detect._gaps import evidence_in, fitted_rule, gaps_of, unless_hidden

_NAME = "other_sound"
_PHASES = {SYSTOLE: "systole", DIASTOLE: "diastole"}
_THIRDS = ("early", "mid", "late")
_MURMURS = {SYSTOLE: "systolic_murmur", DIASTOLE: "diastolic_murmur"}
_PLAIN_BUMP_DB, _BUMP_SCALE_DB = 12, 2
_FEWEST_FOR_A_BUMP = 4
_REACH_S = 0.04
_SOUNDING_CHANCE = 0.2


@dataclass(frozen=True)
class OtherSound(Detector):
    """Something that repeats with the beat and that no other finding explains."""

    finds = (
        FindingKind(
            _NAME,
            "Other sound",
            heading="other",
            details={f"{_NAME}_timing": (), f"{_NAME}_pitch_hz": ()},
        ),
    )
    rank = 50

    def run(self, job: Job) -> Mapping[str, Finding]:
        phases = [gaps for phase in _PHASES if (gaps := gaps_of(job, phase)).beats]
        finding = _by_network(phases)
        for gaps in phases:
            if finding.verdict != "present":
                finding = _by_levels(gaps, job.assessment()) or finding
        return {_NAME: unless_hidden(job, finding, may_be_high=True)}


def _by_network(phases: Sequence[Gaps]) -> Finding:
    """The network knows rubs and mechanical valves, even beside a murmur."""
    rule = fitted_rule(_NAME)
    if not phases:
        return rule.finding(())
    scores = sigmoid(phases[0].logits(outputs.HAS["other"]))
    finding = rule.finding(evidence_in(phases[0], scores, {}))
    if finding.verdict == "absent":
        return finding
    chances = sigmoid(phases[0].hearing.logits[:, outputs.NOW["other"]])
    swells = [np.median(bumps.at_points(gaps, chances), axis=0) for gaps in phases]
    peaks = sorted(
        (
            (swell.max(), gaps, int(swell.argmax()))
            for gaps, swell in zip(phases, swells, strict=True)
        ),
        key=lambda peak: -peak[0],
    )
    # As for the extra sounds, it counts one step less if it has no place in the usual beat.
    if peaks[0][0] < _SOUNDING_CHANCE:
        if finding.verdict == "present":
            return replace(finding, verdict="unknown", reason="it keeps no place in the beat")
        return replace(finding, verdict="absent", reason="")
    if finding.verdict == "unknown":
        return finding
    places = [(gaps, point) for height, gaps, point in peaks if height >= peaks[0][0] / 3]
    return _described(
        replace(finding, evidence=evidence_in(phases[0], scores, _marks(*places[0]))), places
    )


def _by_levels(gaps: Gaps, others: Assessment) -> Finding | None:
    """Anything else must plainly rise and fall in a gap, where nothing else was found."""
    murmur = others.findings.get(_MURMURS[gaps.phase])
    if len(gaps.beats) < _FEWEST_FOR_A_BUMP or (murmur and murmur.verdict == "present"):
        return None
    bump = bumps.highest_bump(gaps)
    marks = _marks(gaps, bump.point)
    is_explained = any(_covers(other, marks) for other in others.findings.values())
    if is_explained or np.median(bump.heights_db) < _PLAIN_BUMP_DB:
        return None
    scores = sigmoid((bump.heights_db - _PLAIN_BUMP_DB) / _BUMP_SCALE_DB)
    finding = Finding("present", evidence=evidence_in(gaps, scores, marks))
    return _described(finding, [(gaps, bump.point)])


def _covers(other: Finding, marks: Mapping[int, Mark]) -> bool:
    theirs = other.marks
    shared = [(mark, theirs[beat]) for beat, mark in marks.items() if beat in theirs]
    return sum(a.start_s < b.end_s and b.start_s < a.end_s for a, b in shared) > len(marks) / 3


def _marks(gaps: Gaps, point: int) -> dict[int, Mark]:
    return {
        beat.number: Mark(max(time_s - _REACH_S, 0), time_s + _REACH_S, "note")
        for beat, time_s in zip(gaps.beats, bumps.times_s(gaps)[:, point].tolist(), strict=True)
    }


def _described(finding: Finding, places: Sequence[tuple[Gaps, int]]) -> Finding:
    """Say where in the cycle it lies and, from its first place, how high it is."""
    timing = " and ".join(
        f"{_THIRDS[len(_THIRDS) * point // bumps.POINTS]} {_PHASES[gaps.phase]}"
        for gaps, point in sorted(places, key=lambda place: place[0].phase)
    )
    pitch_hz = round(_pitch_hz(*places[0]), -1)
    return replace(
        finding,
        description=f"in {timing}, around {pitch_hz:.0f} Hz",
        descriptors={f"{_NAME}_timing": timing, f"{_NAME}_pitch_hz": pitch_hz},
    )


def _pitch_hz(gaps: Gaps, point: int) -> float:
    """Return the centre, in octaves, of the power that the point has over the quietest one."""
    usual: Floats = np.median(bumps.at_points(gaps, gaps.hearing.power[:, :BAND_COUNT]), axis=0)
    excess = usual[point] - usual.min(axis=0) + 1e-30
    return float(np.exp(np.average(np.log(BAND_CENTRES_HZ), weights=excess)))
