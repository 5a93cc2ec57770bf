"""One verdict on each murmur and extra sound, shared by every analysis that names it."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.plugin import Floats, Job, Mark
from hsaudio_plugins._networks.cycle.durations import DIASTOLE, SYSTOLE
from hsaudio_plugins._networks.heartbeat import checks, outputs
from hsaudio_plugins._networks.heartbeat.doubt import DOUBTFUL
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins.analysis.findings._grading import grade, is_proposed

Verdict = Literal["present", "absent", "unknown"]
Phase = Literal["systolic", "diastolic"]
Sound = Literal["S3", "S4", "click"]

_FEWEST_BEATS = 2
_RUN_BEATS, _PLAIN_SCORE = 8, 0.7
_LEAST_BAND_HZ = 500
_LEAST_HEART_SHARE, _ENOUGH_SURE = 0.25, 8
# Mostly under a half, because a miss costs more than a false alarm.
_MURMUR_SCORE, _MURMUR_SCORE_BESIDE_GALLOP = 0.35, 0.75
_SOUND_SCORES = {"S3": 0.25, "S4": 0.3, "click": 0.5}
_SOUNDING_CHANCE = 0.2
_SAME_PLACE_S = 0.035
_HALF_LENGTHS_S = {"S3": 0.03, "S4": 0.03, "click": 0.012}
_LEAST_ROOM_S = {"S3": 0.13, "S4": 0.13, "click": 0.06}


@dataclass(frozen=True)
class Finding:
    """A verdict, why it is unknown, and what it rests on.

    `beat_scores` and `marks` are by beat number; `marks` show where a present finding sounds.
    """

    verdict: Verdict
    reason: str = ""
    score: float | None = None
    gaps: Gaps | None = None
    beat_scores: dict[int, float] = field(default_factory=dict)
    marks: dict[int, Mark] = field(default_factory=dict)

    def word(self, descriptor: str) -> str | None:
        """Return a murmur's timing, shape or pitch, if it is present."""
        if self.gaps is None or self.verdict != "present":
            return None
        throughout = "holosystolic" if self.gaps.phase == SYSTOLE else "holodiastolic"
        return self.gaps.word(descriptor).replace("throughout", throughout)

    def of_beats(self, numbers: Container[int]) -> "Finding":
        """Return the same verdict, with the scores and marks of these beats alone."""
        scores = {number: score for number, score in self.beat_scores.items() if number in numbers}
        marks = {number: mark for number, mark in self.marks.items() if number in numbers}
        return replace(self, beat_scores=scores, marks=marks)

    def sentence(self, subject: str) -> str:
        """Return the verdict in words, of a subject such as "An S3"."""
        if self.verdict == "present":
            return f"{subject} is heard in {len(self.marks)} of {len(self.beat_scores)} beats."
        if self.verdict == "absent":
            return f"{subject} is not heard."
        return f"{subject} cannot be judged: {self.reason}."


class Findings:
    """Judges the job's span, from the marks in use."""

    def __init__(self, job: Job) -> None:
        self.job, self.grade = job, grade(job)

    def murmur(self, phase: Phase) -> Finding:
        """Judge one phase by itself."""
        gaps = self._gaps(SYSTOLE if phase == "systolic" else DIASTOLE)
        if isinstance(gaps, Finding):
            return gaps
        logits = np.append(gaps.logits(outputs.MURMUR), gaps.pooled(outputs.MURMUR))
        # The clinicians' labels, and so the calibration, hold systolic murmurs alone.
        is_calibrated = phase == "systolic"
        chances = (
            gaps.hearing.calibrated("murmur", logits[:, None]) if is_calibrated else sigmoid(logits)
        )
        scores, score, least = chances[:-1], float(chances[-1]), _MURMUR_SCORE
        score = max(score, _plain_run(scores))
        # A long S3 or S4 is itself somewhat like a rumble.
        if phase == "diastolic" and score >= least and self._has_gallop():
            least = _MURMUR_SCORE_BESIDE_GALLOP
        if score < least:
            return self._given_the_band(self._not_found(score, gaps, scores))
        # Beats without the murmur would dilute its description.
        heard = gaps.only(scores >= least)
        marks = {
            beat.number: Mark(start_s, end_s, "murmur")
            for beat, (start_s, end_s) in zip(heard.beats, heard.murmurs_s(), strict=True)
        }
        return Finding("present", "", score, heard, _by_beat(gaps, scores), marks)

    def sound(self, sound: Sound) -> Finding:
        """Judge an extra sound: it must be in the beats as a whole, and at its place in most."""
        gaps = self._gaps(SYSTOLE if sound == "click" else DIASTOLE)
        if isinstance(gaps, Finding):
            return gaps
        if gaps.are_swapped():
            return Finding("unknown", "the marks and the sound disagree on which is S1")
        if np.median(np.diff(gaps.spans_s)) < _LEAST_ROOM_S[sound]:
            return Finding("unknown", "the beats are too fast to leave room for it")
        if sound == "S3":
            gaps = gaps.with_open_ends(self.job.beats())
        score = float(sigmoid(gaps.pooled(outputs.HAS[sound.lower()])))
        times_s, chances = gaps.peaks(sound.lower())
        half_s, offsets_s = _HALF_LENGTHS_S[sound], times_s - gaps.spans_s[:, int(sound == "S4")]
        sounding = _keeping_time(np.where(chances >= _SOUNDING_CHANCE, offsets_s, np.nan))
        if not (
            score >= _SOUND_SCORES[sound]
            and sounding.mean() >= 0.5
            and _sounds_like(sound, gaps, times_s[sounding])
        ):
            finding = self._not_found(score, gaps, chances)
            return self._given_the_band(finding) if sound == "click" else finding
        marks = {
            beat.number: Mark(max(time_s - half_s, 0), time_s + half_s, sound)
            for beat, time_s in zip(gaps.only(sounding).beats, times_s[sounding], strict=True)
        }
        return Finding("present", "", score, gaps, _by_beat(gaps, chances), marks)

    def obstacle(self) -> str:
        """Return why nothing can be judged, if that is so."""
        if self.grade.quality == "unusable":
            return ", ".join(self.grade.faults)
        measures = self.grade.measures
        is_sparse = measures.heart_share < _LEAST_HEART_SHARE and measures.sure_beats < _ENOUGH_SURE
        return "no beats in most of it" if is_sparse and is_proposed(self.job.marks()) else ""

    def obstacle_in_beats(self) -> str:
        """Return why nothing in the beats can be judged, if that is so."""
        beats = self.job.beats(at_least=0) if self.grade.measures.beats else ()
        if 0 < len(beats) < _FEWEST_BEATS:
            return "too few beats"
        return self.obstacle() or ("" if any(beat.s2 for beat in beats) else "no S2 is marked")

    def warn_if_poor(self) -> None:
        """Tell the reader of a per-beat analysis why the summary gives no verdict, if so."""
        if reason := self.obstacle():
            self.job.warn(f"too poor to trust: {reason}")

    def _has_gallop(self) -> bool:
        return "present" in (self.sound("S3").verdict, self.sound("S4").verdict)

    def _given_the_band(self, finding: Finding) -> Finding:
        """A sound that may be high cannot be ruled out at a low sample rate."""
        top_hz = self.job.recording.rate_hz / 2
        if finding.verdict == "absent" and top_hz < _LEAST_BAND_HZ:
            return replace(finding, verdict="unknown", reason=f"the sound ends at {top_hz:g} Hz")
        return finding

    def _gaps(self, phase: int) -> Gaps | Finding:
        if reason := self.obstacle_in_beats():
            return Finding("unknown", reason)
        gaps = Gaps.of(listen(self.job.recording), self.job.beats(), phase)
        return gaps if len(gaps.beats) >= _FEWEST_BEATS else Finding("unknown", "too few beats")

    def _not_found(self, score: float, gaps: Gaps, scores: Floats) -> Finding:
        if (self.grade.measures.doubt or 0) > DOUBTFUL:
            return Finding("unknown", "noise", score, gaps, _by_beat(gaps, scores))
        return Finding("absent", "", score, gaps, _by_beat(gaps, scores))


def _plain_run(scores: Floats) -> float:
    """Return the score of a run of beats with a plain murmur, or 0: a stethoscope may be moved."""
    if len(scores) < _RUN_BEATS:
        return 0
    best = float(sliding_window_view(scores, _RUN_BEATS).min(axis=1).max())
    return best if best >= _PLAIN_SCORE else 0


def _by_beat(gaps: Gaps, scores: Floats) -> dict[int, float]:
    return {beat.number: score for beat, score in zip(gaps.beats, scores.tolist(), strict=True)}


def _keeping_time(offsets_s: Floats) -> NDArray[np.bool_]:
    """Tell which offsets lie near the usual one; a stray thump keeps no time. NaN is no sound."""
    heard_s = offsets_s[np.isfinite(offsets_s)]
    usual_s = np.quantile(heard_s, 0.5, method="nearest") if heard_s.size else np.nan
    return np.asarray(np.abs(offsets_s - usual_s) <= _SAME_PLACE_S)


def _sounds_like(sound: Sound, gaps: Gaps, times_s: Floats) -> bool:
    if sound == "click":
        return checks.are_brief(gaps.hearing, times_s)
    return checks.are_dull(gaps.hearing, times_s, np.array([b.s1.centre_s for b in gaps.beats]))
