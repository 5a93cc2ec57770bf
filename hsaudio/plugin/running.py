"""Runs a plugin and holds it to its contract: out comes a sound result or an error naming it."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import cast

import numpy as np

from hsaudio.model import (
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
from hsaudio.plugin.kinds import Analysis, JointAnalysis, Processor, Segmenter
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry

_FULL_BAND_RATE_HZ = 1000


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
        return original.with_samples(samples)
    return original


def blended(original: Floats, processed: Floats, strength: float) -> Floats:
    """Return the original with only a share of what a process took out taken out."""
    return original + strength * (processed - original)


def run_analysis(registry: Registry, method: Method, jobs: Sequence[Job]) -> Report:
    """Return the report on one job or, from a joint analysis, on all."""
    plugin = cast(type[Analysis], registry.load(method.kind, method.name))
    with _guarded(registry, method, jobs[0]):
        analysis = cast(Analysis | JointAnalysis, registry.create(method))
        if isinstance(analysis, JointAnalysis):
            report = analysis.run(jobs)
        else:
            (job,) = jobs
            report = analysis.run(job)
        _expect(Report, report)
        for each in jobs:
            if (rate_hz := each.recording.rate_hz) < _FULL_BAND_RATE_HZ:
                each.warn(
                    f"the recording holds no sound above {rate_hz / 2:g} Hz, so murmurs, clicks "
                    "and pitch may be missed or understated"
                )
        return report
    return Report(Table(method.name, plugin.header))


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
