"""Finds and describes murmur-like sound, by the rules of docs/methods/murmurs.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from hsaudio.dsp import band_pass, resample, rms, to_db
from hsaudio.plugin import (
    Analysis,
    Beat,
    Column,
    Floats,
    Job,
    Mark,
    NothingToMeasureError,
    Recording,
    Report,
    Table,
    option,
)
from hsaudio_plugins._maths.beats.spans import gap_span
from hsaudio_plugins._networks.listener.audibility import DOUBTFUL, audibility
from hsaudio_plugins._networks.listener.bands import RATE_HZ
from hsaudio_plugins._networks.listener.murmurs import PHASES, Cycles, describe, murmur_score
from hsaudio_plugins._networks.listener.network import listen
from hsaudio_plugins._weights.files import load_weights
from hsaudio_plugins.analysis._tables import BEAT, beat_table

PRESENT_SCORE = 0.35

_FEWEST_BEATS = 2
_LEAST_HEART_SHARE = 0.25
_BAND_HZ = (25, 900)
_PER_BEAT = (
    BEAT,
    Column("s1_s", 3, heading="S1 s"),
    Column("systolic_score", 2, heading="systolic score", trend=True),
    Column("diastolic_score", 2, heading="diastolic score", trend=True),
)


@dataclass(frozen=True)
class _Finding:
    """A verdict, with the beats that it rests on and the phase most like a murmur."""

    verdict: str
    reason: str = ""
    score: float | None = None
    phase: int = 0
    beats: Sequence[Beat] = ()
    cycles: Cycles | None = None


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
    )

    per_beat: bool = option(False, "Give the evidence beat by beat.")

    def run(self, job: Job) -> Report:
        finding = _find(job)
        row: dict[str, object] = {
            "murmur": finding.verdict,
            "murmur_score": finding.score,
            "reason": finding.reason,
        }
        highlights: list[Mark] = []
        if finding.cycles and finding.verdict == "present":
            row |= _description(job.recording, finding.cycles, finding.phase)
            row["loudest_site"] = _loudest_site(job, finding)
            highlights = _highlights(finding.cycles, finding.phase)
        tables = [Table("Murmur-like sound", self.header, [row])]
        if self.per_beat:
            tables.insert(0, _per_beat(finding))
        return Report(*tables, highlights=highlights)


def whole_beats(beats: Sequence[Beat]) -> tuple[list[Beat], Floats]:
    """Return the beats that have a systole and a diastole, and their edges for `Cycles`."""
    gaps = [(gap_span(beat.s1, beat.s2), gap_span(beat.s2, beat.next_s1)) for beat in beats]
    whole = list(compress(beats, map(all, gaps)))
    inner_s = np.array([pair for pair in gaps if all(pair)]).reshape(-1, 4)
    return whole, np.column_stack(
        [2 * np.array([b.s1.centre_s for b in whole]) - inner_s[:, 0], inner_s]
    )


def _find(job: Job) -> _Finding:
    try:
        hearing = listen(job.recording)
    except NothingToMeasureError as reason:
        return _Finding("unknown", str(reason))
    beats, edges_s = whole_beats(job.beats(at_least=0))
    if len(beats) < _FEWEST_BEATS:
        return _Finding("unknown", "too few beats" if job.marks() else "no heart found")
    cycles = Cycles(hearing, edges_s)
    scores = murmur_score(cycles.logits().mean(axis=0))
    heard = audibility(hearing, job.marks(), (job.start_s, job.end_s))
    if heard.heart_share < _LEAST_HEART_SHARE:
        verdict, why = "unknown", "no heart found in most of it"
    elif scores.max() >= PRESENT_SCORE:
        verdict, why = "present", ""
    else:
        verdict, why = ("unknown", "noise") if heard.doubt > DOUBTFUL else ("absent", "")
    return _Finding(verdict, why, float(scores.max()), int(scores.argmax()), beats, cycles)


def _description(recording: Recording, cycles: Cycles, phase: int) -> dict[str, object]:
    sound = band_pass(resample(recording.samples, recording.rate_hz, RATE_HZ), RATE_HZ, *_BAND_HZ)
    filtered = recording.with_samples(sound, RATE_HZ)
    s1_db, s2_db, murmur_db = (
        np.median([to_db(rms(filtered.between(*span))) for span in spans_s.tolist()])
        for spans_s in (cycles.edges_s[:, 0:2], cycles.edges_s[:, 2:4], cycles.murmurs_s(phase))
    )
    levels = {"murmur_s1_db": murmur_db - s1_db, "murmur_s2_db": murmur_db - s2_db}
    # No labels exist to check words for a diastolic murmur against.
    systolic = PHASES[phase] == "systolic"
    words = describe(cycles.profile(), load_weights("calibration")) if systolic else {}
    return {"phase": PHASES[phase], **words, **levels}


def _loudest_site(job: Job, own: _Finding) -> str | None:
    """Return the session's site with the plainest murmur: gains differ, so levels cannot say."""
    others = [(other.recording, _find(other)) for other in job.other_sites()]
    if not others:
        return None
    heard = [pair for pair in [(job.recording, own), *others] if pair[1].verdict == "present"]
    recording, _ = max(heard, key=lambda pair: pair[1].score or 0)
    return recording.site or recording.name


def _highlights(cycles: Cycles, phase: int) -> list[Mark]:
    scores = murmur_score(cycles.logits()[:, phase])
    return [
        Mark(start_s, end_s, "murmur", score)
        for (start_s, end_s), score in zip(cycles.murmurs_s(phase), scores, strict=True)
        if score >= PRESENT_SCORE
    ]


def _per_beat(finding: _Finding) -> Table:
    logits = finding.cycles.logits() if finding.cycles else np.empty((0, 2))
    scores = murmur_score(logits)
    rows = [
        {"s1_s": beat.s1.centre_s, "systolic_score": systolic, "diastolic_score": diastolic}
        for beat, (systolic, diastolic) in zip(finding.beats, scores, strict=True)
    ]
    return beat_table("Murmur-like sound by beat", _PER_BEAT, finding.beats, rows)
