"""Runs a plugin and holds it to its contract: out comes a sound result or an error naming it."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import replace
from typing import cast

import numpy as np

from hsaudio.dsp.repetition import lost_share
from hsaudio.model import (
    Finding,
    Floats,
    HsaudioError,
    InputError,
    Marks,
    NothingToMeasureError,
    Recording,
    Report,
    Table,
)
from hsaudio.plugin.failures import place_of, plugin_failure
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Analysis, Detector, JointAnalysis, Processor, Segmenter
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry

_FULL_BAND_RATE_HZ = 1000
_SHORTEST_GRADED_S = 3  # One beat is too short to grade, but no less audible for that.


def run_segmenter(registry: Registry, method: Method, job: Job) -> Marks:
    """Return the method's marks, each naming it as its source and cut to the recording."""
    duration_s = job.recording.duration_s
    found = Marks()
    with _guarded(registry, method, job):
        plugin = cast(Segmenter, registry.create(method))
        found = plugin.run(job)
        _expect(Marks, found)
        found = Marks(
            replace(mark, end_s=min(mark.end_s, duration_s), source=method.name)
            for mark in found
            if mark.start_s < duration_s
        )
        if not found:
            can_insist = getattr(plugin, "anyway", None) is False
            step = (
                "`segment --anyway` marks it all the same" if can_insist else "try another method"
            )
            job.warn(f"no heart sounds found; {step}")
    return found


def run_processor(registry: Registry, method: Method, job: Job) -> Recording:
    """Return the denoised or heart-cancelled recording, blended by the method's strength."""
    original = job.recording
    with _guarded(registry, method, job):
        plugin = cast(Processor, registry.create(method))
        if plugin.strength == 0:
            return original
        samples = plugin.run(job)
        _expect(np.ndarray, samples)
        if samples.shape != original.samples.shape:
            raise ValueError(f"returned shape {samples.shape} for {len(original.samples)} samples")
        if plugin.strength < 1:
            samples = blended(original.samples, samples, plugin.strength)
        result = original.with_samples(samples)
        if method.kind == "denoiser":
            _warn_if_heart_removed(job, result)
        return result
    return original


def _warn_if_heart_removed(job: Job, denoised: Recording) -> None:
    share = lost_share(job.recording.samples, denoised.samples, denoised.rate_hz)
    if share > 0.5:
        job.warn(
            f"{share:.0%} of the sound that repeats with the beat was removed; "
            "listen to the removed sound"
        )


def blended(original: Floats, processed: Floats, strength: float) -> Floats:
    """Return the original with only a share of what a process took out taken out."""
    return original + strength * (processed - original)


def run_detector(registry: Registry, method: Method, job: Job) -> Mapping[str, Finding]:
    """Return all the findings that a detector declares. With too little sound they are unknown."""
    plugin = cast(type[Detector], registry.load(method.kind, method.name))
    names = [kind.name for kind in plugin.finds]
    with _guarded(registry, method, job):
        try:
            found = cast(Detector, registry.create(method)).run(job)
        except NothingToMeasureError as reason:
            found = dict.fromkeys(names, Finding("unknown", reason=str(reason)))
        _expect(Mapping, found)
        if found.keys() != set(names):
            raise ValueError(f"returned {sorted(found)}, but `finds` declares {sorted(names)}")
        for finding in found.values():
            _expect(Finding, finding)
    return dict(found)


def run_analysis(
    registry: Registry, method: Method, jobs: Sequence[Job], *, grading: bool = True
) -> Report:
    """Return the report on one job or, from a joint analysis, on all.

    With `grading`, one that declares a table or uses marks warns on unusable sound.
    """
    plugin = cast(type[Analysis], registry.load(method.kind, method.name))
    with _guarded(registry, method, jobs[0]):
        analysis = cast(Analysis | JointAnalysis, registry.create(method))
        for each in jobs if grading and plugin.header else ():
            _warn_if_unusable(each)  # first, so that `job.noise()` holds the proposed noise
        if isinstance(analysis, JointAnalysis):
            report = analysis.run(jobs)
        else:
            (job,) = jobs
            report = analysis.run(job)
        _expect(Report, report)
        for each in jobs:
            if grading and each.has_marks and not plugin.header:
                _warn_if_unusable(each)
            if (rate_hz := each.recording.rate_hz) < _FULL_BAND_RATE_HZ:
                each.warn(
                    f"the recording holds no sound above {rate_hz / 2:g} Hz, so murmurs, clicks "
                    "and pitch may be missed or understated"
                )
        return report
    return Report(Table(method.name, plugin.header))


def _warn_if_unusable(job: Job) -> None:
    with suppress(HsaudioError):  # an analysis that needs the marks meets the failure itself
        if (audibility := job.widened(_SHORTEST_GRADED_S).audibility()).verdict != "present":
            job.warn(f"too poor to trust: {audibility.reason}")


@contextmanager
def _guarded(registry: Registry, method: Method, job: Job) -> Iterator[None]:
    """Turn nothing-to-measure into a warning, and any foreign exception into a PluginError."""
    try:
        with redirect_stdout(sys.stderr):  # a stray print must not end up in a CSV
            yield
    except NothingToMeasureError as reason:
        job.warn(f"{method.name}: {reason}")
    except InputError as error:
        raise InputError(f"{method.name}: {error}") from error
    except HsaudioError:
        raise
    except (Exception, SystemExit) as error:
        plugin, what = (
            registry.load(method.kind, method.name),
            f"{method.kind} {method.name} failed",
        )
        run = getattr(plugin, "run", None)  # a wrong result is found only once it has returned
        raise plugin_failure(what, error, plugin.__module__, place_of(run)) from error


def _expect(expected: type, result: object) -> None:
    if not isinstance(result, expected):
        raise TypeError(f"returned {type(result).__name__}, not {expected.__name__}")
