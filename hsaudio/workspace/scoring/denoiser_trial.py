"""Denoisers tried on the user's own recording, by Messer's (2001) removal and loss tests.

The recording stands in for the clean sound, so the noise that it already holds counts as signal.
"""

import time
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.model import Column, Floats, InputError, Marks, Recording, Report, Table
from hsaudio.plugin.job import Job
from hsaudio.plugin.method import Method
from hsaudio.plugin.running import run_processor
from hsaudio.workspace.listening.level_change import between_beats_db, in_sounds_db, middle_half
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

INPUT_SNRS_DB = (1, 5, 10, 20)
LONGEST_S = 20.0
# Rumble below this is not heard, yet can hold most of a recording's power.
LOWEST_HZ = 25.0
MURMUR_BAND_HZ = (100.0, 500.0)
# An output closer than this to its reference is as good as the reference itself.
BEST_SNR_DB = 99.0

_COLUMNS = (
    Column("method"),
    *(Column(f"removal_{snr}_db", 1, heading=f"from {snr}\xa0dB") for snr in INPUT_SNRS_DB),
    Column("loss_test_db", 1, heading="loss test dB"),
    Column("murmur_band_db", 1, heading="murmur band dB"),
    Column("time_s", 3),
    Column("between_beats_db", 1, heading="between beats dB"),
    Column("sounds_db", 1, heading="S1, S2 dB"),
)
_NOTES = (
    "From N dB: the SNR after denoising, once white noise was added at an SNR of N dB. "
    "Loss test: the SNR after denoising the recording itself. Higher is better in both.",
    "Murmur band: how that changes the level in mid-systole, "
    f"{MURMUR_BAND_HZ[0]:g}–{MURMUR_BAND_HZ[1]:g} Hz. Near 0 keeps a murmur.",
    "In those, the recording's own noise counts as signal, so use your cleanest one.",
    "Between beats, and S1, S2: the change of level in mid-diastole, and in the sounds. These suit "
    "a noisy recording: the first should fall, unless a murmur is there, and the second stay.",
)


@dataclass(frozen=True)
class Trial:
    """One denoiser's scores. `removal_db` has an output SNR for each of `INPUT_SNRS_DB`."""

    removal_db: tuple[float, ...]
    loss_test_db: float
    murmur_band_db: float | None
    time_s: float
    between_beats_db: float | None
    sounds_db: float | None


def trial_span(workspace: Workspace, scope: Scope) -> Outcome[Scope]:
    """Return the first `LONGEST_S` of a scope, with its marks. Raises InputError for silence."""
    recording = workspace.load(scope.path)
    job = Job(recording, start_s=scope.start_s, end_s=scope.end_s)
    end_s = min(job.end_s, job.start_s + LONGEST_S)
    samples = recording.between(job.start_s, end_s)
    if not samples.size or samples.min() == samples.max():
        raise InputError(f"{scope.path}: silence cannot show what a denoiser does")
    marks = Outcome(scope.marks) if scope.marks is not None else workspace.working_marks(scope.path)
    span = Scope(scope.path, marks.value.between(job.start_s, end_s), job.start_s, end_s)
    return Outcome(span, recording.warnings + marks.warnings)


def try_denoiser(workspace: Workspace, span: Scope, method: Method) -> Outcome[Trial]:
    """Return a denoiser's scores on a `trial_span`. Every denoiser meets the same noise."""
    clean, marks = _excerpt(workspace.load(span.path), span)
    noise = np.random.default_rng(0).standard_normal(len(clean.samples))
    noise *= rms(clean.samples) / rms(noise)
    warnings: dict[str, None] = {}
    times_s = []

    def denoised(samples: Floats) -> Floats:
        job, started_s = Job(clean.with_samples(samples), marks), time.process_time()
        output = run_processor(workspace.registry, method, job)
        times_s.append(time.process_time() - started_s)
        warnings.update(dict.fromkeys(job.warnings))
        return output.samples

    kept = denoised(clean.samples)
    noisy = (clean.samples + noise * 10 ** (-snr_db / 20) for snr_db in INPUT_SNRS_DB)
    trial = Trial(
        tuple(_snr_db(clean.samples, denoised(samples)) for samples in noisy),
        _snr_db(clean.samples, kept),
        _murmur_band_change_db(clean, kept, marks),
        float(np.median(times_s)),  # the first run also pays for imports
        between_beats_db(clean, clean.with_samples(kept), marks),
        in_sounds_db(clean, clean.with_samples(kept), marks),
    )
    return Outcome(trial, tuple(warnings))


def trial_report(span: Scope, trials: Mapping[str, Trial | None]) -> Report:
    """Return a row for each denoiser. One that failed has no values."""
    rows = [
        (name, *trial.removal_db, *astuple(trial)[1:]) if trial else {"method": name}
        for name, trial in trials.items()
    ]
    title = f"Denoisers, from {span.start_s:g} s to {span.end_s:.4g} s"
    return Report(Table(title, _COLUMNS, rows), notes=_NOTES)


def _excerpt(recording: Recording, span: Scope) -> tuple[Recording, Marks]:
    """Return the span as a recording of its own, without its rumble, and its marks."""

    def cut(channel: Recording) -> Recording:
        return channel.with_samples(channel.between(span.start_s, span.end_s or channel.duration_s))

    sides = {
        name: cut(channel)
        for name, channel in recording.side_channels.items()
        if channel.between(span.start_s, channel.duration_s).size
    }
    heard = band_pass(cut(recording).samples, recording.rate_hz, LOWEST_HZ)
    clean = replace(recording, samples=heard, side_channels=sides)
    marks = Marks(
        replace(mark, start_s=mark.start_s - span.start_s, end_s=mark.end_s - span.start_s)
        for mark in span.marks or ()
        if span.start_s <= mark.start_s and mark.end_s - span.start_s <= clean.duration_s
    )
    return clean, marks


def _snr_db(reference: Floats, output: Floats) -> float:
    return min(to_db(rms(reference)) - to_db(rms(output - reference)), BEST_SNR_DB)


def _murmur_band_change_db(before: Recording, after: Floats, marks: Marks) -> float | None:
    """Return the change in level over the middle half of every systole, if there is any."""
    inside = np.zeros(len(after), dtype=bool)
    for start_s, end_s in map(middle_half, filter(None, (beat.systole for beat in marks.beats()))):
        inside[before.index_at(start_s) : before.index_at(end_s)] = True
    if not inside.any() or before.rate_hz <= 2 * MURMUR_BAND_HZ[0]:
        return None
    before_db, after_db = (
        to_db(rms(band_pass(samples, before.rate_hz, *MURMUR_BAND_HZ)[inside]))
        for samples in (before.samples, after)
    )
    return after_db - before_db
