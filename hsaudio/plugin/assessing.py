"""Runs the detectors: the one that proposes noise, the one that grades, and then all others."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, cast

from hsaudio.model import Assessment, Finding, FindingKind, HsaudioError, Marks
from hsaudio.model.decisions import decided
from hsaudio.model.findings import AUDIBILITY, NOISE
from hsaudio.model.tags import Tag
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Detector
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_detector

NOISE_METHOD, _AUDIBILITY_METHOD = Method("detector", NOISE), Method("detector", AUDIBILITY)

# A detector's findings, and its warnings.
Detected = tuple[Mapping[str, Finding], list[str]]


class Memory(Protocol):
    """Where detectors' results on one recording are kept."""

    def get(self, key: str) -> Detected | None: ...
    def put(self, key: str, detected: Detected) -> None: ...


@dataclass(frozen=True)
class Assessor:
    """`tags` gives a person's tags on the recording. None leaves out their hand marks too.

    `accepted` gives the marks that a person has vouched for.
    """

    registry: Registry
    memory: Memory | None = None
    tags: Callable[[], Mapping[str, Tag]] | None = dict
    accepted: Callable[[], Marks] = Marks

    def audibility(self, job: Job) -> Finding:
        """Return whether the heart can be heard in the job's span."""
        return self._audibility(job)[0]

    def assessment(self, job: Job) -> Assessment:
        """Return all findings. A detector that fails costs only its own, and a warning."""
        audibility, given = self._audibility(job)
        so_far = Assessment(audibility)
        for method, kinds in detectors(self.registry, job.warn):
            given = given.and_then(self.registry.fingerprint(method))
            try:
                if audibility.verdict == "present":
                    found = self._detect(method, job, given, so_far)
                else:
                    found = _unknown(kinds, audibility.reason)
            except HsaudioError as error:
                job.warn(str(error))
                found = _unknown(kinds, f"the detector {method.name} failed")
            findings = {**found, **so_far.findings}
            so_far = Assessment(audibility, (*so_far.kinds, *kinds), findings)
        if self.tags is None:
            return so_far
        # A tag speaks of the whole recording, and says nothing of any one part.
        is_whole = (job.start_s, job.end_s) == (0, job.recording.duration_s)
        own = self._not_proposed(job.marks().of(*(k.label for k in so_far.kinds if k.label)))
        return decided(so_far, self.tags() if is_whole else {}, own, given.marks.beats())

    def _not_proposed(self, marks: Marks) -> Marks:
        """Leave out a segmenter's marks, which without a confidence would pass for a person's."""
        segmenters = self.registry.names("segmenter") if marks else ()
        return Marks(mark for mark in marks if mark.source not in segmenters)

    def _audibility(self, job: Job) -> tuple[Finding, "_Given"]:
        """Grade the span. If it fails, sounds that a person accepted count as placed by them."""
        marks = job.all_marks()
        graded = self._graded(job, marks)
        if graded[0].verdict == "present" or not (accepted := {*self.accepted()}):
            return graded
        vouched = (replace(mark, confidence=None) if mark in accepted else mark for mark in marks)
        again = self._graded(job, Marks(vouched))
        return again if again[0].verdict == "present" else graded

    def _graded(self, job: Job, marks: Marks) -> tuple[Finding, "_Given"]:
        given = _Given.of(job, marks).and_then(self.registry.fingerprint(_AUDIBILITY_METHOD))
        nothing = Assessment(Finding("unknown"))
        return self._detect(_AUDIBILITY_METHOD, job, given, nothing)[AUDIBILITY], given

    def _detect(
        self, method: Method, job: Job, given: "_Given", so_far: Assessment
    ) -> Mapping[str, Finding]:
        if not (detected := self.memory and self.memory.get(given.key)):
            own = job.for_detectors(given.marks, _SoFar(so_far))
            detected = run_detector(self.registry, method, own), own.warnings
            if self.memory:
                self.memory.put(given.key, detected)
        for warning in detected[1]:
            job.warn(warning)
        return detected[0]


def with_noise(registry: Registry, job: Job, sounds: Marks) -> Marks:
    """Return a segmenter's marks, and noise marks wherever its beats cannot be heard."""
    own = job.for_detectors(sounds, _SoFar(Assessment(Finding("unknown"))))
    found = run_detector(registry, NOISE_METHOD, own)[NOISE]
    noise = (replace(each.mark, source=NOISE) for each in found.evidence if each.mark)
    return Marks([*sounds, *noise])


def detectors(
    registry: Registry, warn: Callable[[str], None] = lambda _problem: None
) -> list[tuple[Method, tuple[FindingKind, ...]]]:
    """Return the detectors of findings in order, with their kinds. The first of a name is used."""
    plugins = {}
    for name in registry.names("detector"):
        try:
            plugins[name] = cast(type[Detector], registry.load("detector", name))
        except HsaudioError as error:
            warn(str(error))
    listed, taken = [], {NOISE, AUDIBILITY}
    for name in sorted(plugins, key=lambda name: plugins[name].rank):
        if kinds := tuple(kind for kind in plugins[name].finds if kind.name not in taken):
            listed.append((Method("detector", name), kinds))
            taken.update(kind.name for kind in kinds)
    return listed


def _unknown(kinds: tuple[FindingKind, ...], reason: str) -> Mapping[str, Finding]:
    return {kind.name: Finding("unknown", reason=reason) for kind in kinds}


@dataclass(frozen=True)
class _Given:
    """The marks that detectors get, and a digest of all but the sound that a result rests on."""

    marks: Marks
    key: str

    @classmethod
    def of(cls, job: Job, marks: Marks) -> "_Given":
        if len(kept := marks.of("S1", "S2", "noise")) < len(marks):  # else its beats are known
            marks = kept
        facts = [(*mark.span, mark.label, mark.confidence, mark.source) for mark in marks]
        return cls(marks, "").and_then(ascii((job.recording.site, job.start_s, job.end_s, facts)))

    def and_then(self, more: str) -> "_Given":
        return _Given(self.marks, hashlib.sha256((self.key + more).encode()).hexdigest())


@dataclass(frozen=True)
class _SoFar:
    found: Assessment

    def audibility(self, job: Job) -> Finding:
        return self.found.audibility

    def assessment(self, job: Job) -> Assessment:
        return self.found
