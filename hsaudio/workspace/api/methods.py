"""The methods on sound in memory, and its files. None reads or writes stored work."""

from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.formats.audio import Channels
from hsaudio.formats.labels import format_labels, read_labels
from hsaudio.model import Marks, Recording, Report, UsageError
from hsaudio.model.report import with_provenance
from hsaudio.plugin.assessing import Assessor, with_noise
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.options import Value
from hsaudio.plugin.running import run_analysis, run_processor, run_segmenter
from hsaudio.render.paper.size import Size
from hsaudio.workspace.api.arguments import AnyPath, Chosen, check_time_unit, method_of, warn
from hsaudio.workspace.exporting import marks as label_files
from hsaudio.workspace.exporting import reports
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.provenance import Provenance, marks_digest
from hsaudio.workspace.workspace import Setup, Workspace


def load(
    path: AnyPath,
    *,
    channel: int | None = None,
    ecg_channel: int | None = None,
    pulse_channel: int | None = None,
    variable: str | None = None,
    rate_hz: float | None = None,
    true_rate_hz: float | None = None,
    sample_type: str | None = None,
) -> Recording:
    """Return the recording in a file. Channels count from 1.

    `variable` names the sound among a file's variables or columns. `rate_hz` is the sample rate of
    a table, an array or bare samples, and `true_rate_hz` overrules any file's. `sample_type`, such
    as "int16", opens a file without a header.
    """
    channels = Channels(
        channel, ecg_channel, pulse_channel, variable, rate_hz, true_rate_hz, sample_type
    )
    recording = Workspace(Setup(channels=channels)).load(Path(path))
    warn(recording.name, recording.warnings)
    return recording


def segment(recording: Recording, /, method: Chosen | None = None, **options: Value) -> Marks:
    """Return S1 and S2, found by the named or the default segmenter with its options."""
    workspace, job = Workspace(), Job(recording)
    marks = run_segmenter(
        workspace.registry, method_of(workspace, "segmenter", method, options), job
    )
    warn(recording.name, job.warnings)
    return marks


def denoise(
    recording: Recording,
    /,
    method: Chosen | None = None,
    *,
    marks: Marks | None = None,
    **options: Value,
) -> Recording:
    """Return the heart sound without its noise. A method that needs marks segments if it must."""
    return _process("denoiser", recording, method, marks, options)


def cancel(
    recording: Recording,
    /,
    method: Chosen | None = None,
    *,
    marks: Marks | None = None,
    **options: Value,
) -> Recording:
    """Return the sound without the heart. A method that needs marks segments if it must."""
    return _process("canceller", recording, method, marks, options)


def analyze(
    name: Chosen,
    /,
    *recordings: Recording,
    marks: Marks | None = None,
    start_s: float = 0.0,
    end_s: float | None = None,
    **options: Value,
) -> Report:
    """Return the named analysis of a recording or, if it is a joint one, of several."""
    workspace = Workspace()
    method = method_of(workspace, "analysis", name, options)
    if not recordings or (len(recordings) > 1 and not workspace.describe(method).joint):
        raise UsageError(f"{method.name} cannot take {len(recordings)} recordings")
    if marks is not None and len(recordings) > 1:
        raise UsageError("marks belong to one recording")
    jobs = [_job(recording, marks, start_s, end_s) for recording in recordings]
    report = run_analysis(workspace.registry, method, jobs)
    for job in jobs:
        warn(job.recording.name, job.warnings)
    settings: dict[str, object] = {"start": float(start_s), "end": jobs[0].end_s}
    if marks is not None:
        settings["marks_sha256"] = marks_digest(Marks(marks))
    segmenters = [workspace.default_method("segmenter")] * (marks is None)
    provenance = Provenance(workspace, [method, *segmenters], recordings, settings=settings)
    return with_provenance(report, provenance.facts)


def read_marks(
    path: AnyPath,
    recording: Recording | None = None,
    *,
    time_unit: str | None = None,
) -> Marks:
    """Return the marks in a label file. Its `recording` converts times that are in samples."""
    check_time_unit(time_unit)
    rate_hz, duration_s = (recording.rate_hz, recording.duration_s) if recording else (None, None)
    labels = read_labels(Path(path), time_unit=time_unit, rate_hz=rate_hz, duration_s=duration_s)
    warn(path, labels.notes)
    return labels.marks


def write_marks(
    marks: Marks,
    path: AnyPath,
    recording: Recording | None = None,
    *,
    overwrite: bool = False,
) -> None:
    """Write a label file in the format that its suffix names, as long as `recording` if given."""
    target, marks = Path(path), Marks(marks)
    last_s = max((mark.end_s for mark in marks), default=1.0)
    with saving(target, label_files.SUFFIXES, overwrite=overwrite):
        duration_s = recording.duration_s if recording else last_s
        text, losses = format_labels(marks, label_files.format_of(target), duration_s)
        write_text(target, text)
    warn(path, losses)


def save_report(
    report: Report,
    path: AnyPath,
    *,
    size: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write a report as .csv, .json, .png, .svg or .pdf. A figure's `size` is like "170x80mm"."""
    with saving(Path(path), reports.SUFFIXES, overwrite=overwrite):
        reports.write_report("", report, Path(path), Size.parse(size) if size else None)


def _process(
    kind: Kind,
    recording: Recording,
    name: Chosen | None,
    marks: Marks | None,
    options: dict[str, Value],
) -> Recording:
    workspace, job = Workspace(), _job(recording, marks)
    processed = run_processor(workspace.registry, method_of(workspace, kind, name, options), job)
    warn(recording.name, job.warnings)
    return processed


def _job(
    recording: Recording, marks: Marks | None, start_s: float = 0.0, end_s: float | None = None
) -> Job:
    registry = Workspace().registry

    def proposed() -> Marks:
        return with_noise(registry, Job(recording), segment(recording))

    given = proposed if marks is None else Marks(marks)
    return Job(recording, given, start_s=start_s, end_s=end_s, assessor=Assessor(registry))
