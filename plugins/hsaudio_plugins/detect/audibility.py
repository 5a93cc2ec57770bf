"""Grades a recording as good, fair or unusable, by its sound and the marks in use."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from statistics import fmean, median

import numpy as np

from hsaudio.plugin import (
    Detector,
    Finding,
    FindingKind,
    Floats,
    Job,
    Marks,
    NothingToMeasureError,
)
from hsaudio_plugins._maths.beats.confidence import confidence_of
from hsaudio_plugins._networks.heartbeat import swaps
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.doubt import DOUBTFUL, doubt_evidence
from hsaudio_plugins._networks.heartbeat.hearing import Hearing, listen
from hsaudio_plugins._networks.heartbeat.marking import mark_sounds

_FULL_SCALE_SHARE = 0.999
_SURE, _LIKELY = 0.9, 0.5
_LEAST_HEART_SHARE, _ENOUGH_SURE = 0.25, 8


@dataclass(frozen=True)
class Audibility(Detector):
    """Whether the heart can be heard well enough to judge it. If not, no other detector runs."""

    finds = (FindingKind("audibility", "Audible heart"),)

    def run(self, job: Job) -> Mapping[str, Finding]:
        graded = _grade(job)
        faults, measures = ", ".join(graded.faults), graded.measures
        descriptors = {"quality": graded.quality, "reason": faults, **asdict(measures)}
        finding = Finding("present", descriptors=descriptors)
        is_sparse = measures.heart_share < _LEAST_HEART_SHARE and measures.sure_beats < _ENOUGH_SURE
        if graded.quality == "unusable":
            finding = replace(finding, verdict="absent", reason=faults)
        elif is_sparse and _is_proposed(job.marks().of("S1", "S2")):
            finding = replace(finding, verdict="unknown", reason="no beats in most of it")
        return {"audibility": finding}


@dataclass(frozen=True)
class _Measures:
    """What a grade rests on. `doubt` is the chance that a clinician could not judge the sound."""

    duration_s: float
    clipped_share: float
    beats: int = 0
    sure_beats: int = 0
    heart_share: float = 0.0
    mark_confidence: float | None = None
    doubt: float | None = None


@dataclass(frozen=True)
class _Grade:
    """A grade, and the faults that explain it."""

    quality: str
    faults: tuple[str, ...]
    measures: _Measures


def _grade(job: Job) -> _Grade:
    """Grade the job's span, leaving out what is marked as noise."""
    samples, duration_s = _unmarked_samples(job), job.end_s - job.start_s
    if not samples.size or samples.min() == samples.max():
        fault = "marked as noise" if job.noise() and not samples.size else "silent"
        return _Grade("unusable", (fault,), _Measures(duration_s, 0.0))
    measures = _Measures(duration_s, _clipped_share(samples))
    try:
        hearing, beats = listen(job.recording), job.beats()
    except NothingToMeasureError:
        return _Grade("unusable", tuple(_grave_faults(measures, 0)), measures)
    sounds = Marks(mark for beat in beats for mark in (beat.s1, beat.s2) if mark)
    confidences = [confidence_of(beat.s1) for beat in beats]
    evidence = doubt_evidence(hearing, (job.start_s, job.end_s), job.noise())
    beating_s = sum(min(beat.end_s, job.end_s) - max(beat.start_s, job.start_s) for beat in beats)
    measures = replace(
        measures,
        beats=len(beats),
        sure_beats=sum(confidence >= _SURE for confidence in confidences),
        heart_share=min(
            beating_s / (len(samples) / job.recording.rate_hz + _found_noise_s(job)), 1
        ),
        mark_confidence=fmean(map(confidence_of, sounds)),
        doubt=float(hearing.calibrated("doubt", evidence)),
    )
    is_heard = swaps.are_heard(hearing, sounds)
    is_swappable = is_heard and swaps.may_be_swapped(
        hearing, sounds, by_a_person=not _is_proposed(sounds)
    )
    # Rhythmic noise has a likely beat now and then, so one counts only if a heart is heard.
    confidence = max(confidences) if is_heard else median(confidences)
    # Doubt about which sound is which says nothing against the sound itself.
    if faults := tuple(_grave_faults(measures, 1 if is_swappable else confidence)):
        return _Grade("unusable", faults, measures)
    faults = tuple(_mild_faults(measures, is_swappable=is_swappable))
    if is_swappable and _were_swapped_by_hand(hearing, sounds):
        faults = tuple(fault for fault in faults if fault != swaps.MAY_BE_SWAPPED)
    return _Grade("fair" if faults else "good", faults, measures)


def _were_swapped_by_hand(hearing: Hearing, sounds: Marks) -> bool:
    """Return whether most sounds are the network's own proposals, under the other name."""
    proposed = {mark.span: mark.label for mark in mark_sounds(find_beats(hearing))}
    swapped = [mark for mark in sounds if proposed.get(mark.span, mark.label) != mark.label]
    return _is_proposed(Marks(swapped)) and 2 * len(swapped) > len(sounds)


def _is_proposed(marks: Marks) -> bool:
    """Return whether a method made any of these marks."""
    return any(mark.confidence is not None for mark in marks)


def _found_noise_s(job: Job) -> float:
    """Return the time in proposed noise. Unlike a person's, it counts against the grade."""
    found = (mark for mark in job.marks().noise if mark.source == "noise")
    return sum(min(mark.end_s, job.end_s) - max(mark.start_s, job.start_s) for mark in found)


def _unmarked_samples(job: Job) -> Floats:
    pieces, start_s = [], job.start_s
    for mark in job.noise().between(job.start_s, job.end_s):
        pieces.append(job.recording.between(start_s, max(start_s, mark.start_s)))
        start_s = min(max(start_s, mark.end_s), job.end_s)
    last = job.recording.between(start_s, job.end_s)
    return np.concatenate([*pieces, last]) if pieces else last


def _clipped_share(samples: Floats) -> float:
    """Return the share of samples that stay at either extreme, whatever the later gain."""
    low, high = float(samples.min()), float(samples.max())
    margin = (1 - _FULL_SCALE_SHARE) * (high - low) / 2
    extremes = (samples >= high - margin, samples <= low + margin)
    return sum(np.count_nonzero(at[1:] & at[:-1]) for at in extremes) / len(samples)


def _grave_faults(measures: _Measures, confidence: float) -> Iterator[str]:
    if measures.duration_s < 1.5:
        yield "too short"
    elif not measures.beats:
        yield "no heart found"
    elif confidence < _LIKELY:
        yield "noise"
    if measures.clipped_share > 0.2:
        yield "clipping"


def _mild_faults(measures: _Measures, *, is_swappable: bool) -> Iterator[str]:
    if is_swappable:
        yield swaps.MAY_BE_SWAPPED
    if measures.duration_s < 5:
        yield "short"
    elif measures.heart_share < 0.6:
        yield f"no beats in {1 - measures.heart_share:.0%} of it"
    if measures.clipped_share > 0.005:
        yield "clipping"
    is_unsure = (measures.mark_confidence or 0) < _SURE and not is_swappable
    if is_unsure or (measures.doubt or 0) > DOUBTFUL:
        yield "noise"
