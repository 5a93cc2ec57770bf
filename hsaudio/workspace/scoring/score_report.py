"""Scoring one set of marks against another: which files pair up, and the report."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelFile, label_files_in, label_stem, read_labels
from hsaudio.model import Axis, Column, Curve, InputError, Plot, Report, Scatter, Table
from hsaudio.store.session import audio_files_in
from hsaudio.workspace.annotating.exchange import Layer, layer_marks
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks, pooled
from hsaudio.workspace.workspace import Outcome, Workspace

_COLUMNS = (
    Column("recording"),
    Column("reference_sounds", heading="sounds"),
    Column("candidate_sounds", heading="found"),
    Column("sensitivity", 3, heading="sens."),
    Column("precision", 3, heading="prec."),
    Column("f1", 3, heading="F1"),
    Column("median_error_ms", 1, heading="error ms"),
    Column("swaps"),
    Column("continuous_recall", 3, heading="cont. recall"),
    Column("continuous_precision", 3, heading="cont. prec."),
)
_ELLIPSE_SHARE = 0.68
# The arrival-chain thesis keeps its ellipses from collapsing to a line.
_LEAST_EIGENVALUE_RATIO = 0.15


@dataclass(frozen=True)
class Side:
    """A label file, a recording, or a folder of either. Naming a `layer` asks for recordings."""

    path: Path
    layer: Layer | None = None
    time_unit: str | None = None

    def files(self) -> dict[str, Path]:
        """Return its files by stem: a folder's labels, unless none belongs to its recordings."""
        if not self.path.exists():
            raise InputError(f"{self.path}: no such file or folder")
        if not self.path.is_dir():
            return {label_stem(self.path): self.path}
        recordings = {path.stem: path for path in audio_files_in(self.path)}
        labels = {} if self.layer else label_files_in(self.path)
        if not recordings:
            return labels
        return {stem: path for stem, path in labels.items() if stem in recordings} or recordings

    def read(self, workspace: Workspace, path: Path) -> LabelFile:
        """Return the marks of one of its files."""
        if not (self.layer or is_audio_name(path)):
            return read_labels(path, time_unit=self.time_unit)
        found = layer_marks(workspace, path, self.layer or "working")
        return LabelFile(found.value, found.warnings)


def pair_files(reference: Side, candidate: Side) -> Outcome[dict[Path, Path]]:
    """Return the candidate file for each reference file, with a warning on those left over."""
    true, found = reference.files(), candidate.files()
    are_folders = reference.path.is_dir(), candidate.path.is_dir()
    if not any(are_folders):
        return Outcome({reference.path: candidate.path})
    pairs = {path: found[stem] for stem, path in true.items() if stem in found}
    if not pairs:
        raise InputError(
            f"no file of {reference.path} shares its name with one of {candidate.path}"
        )
    warnings = [
        f"left out {counted(len(alone), 'file')} without a partner, such as {alone[0]}"
        for files, others in ((true, found), (found, true))
        if (alone := [path for stem, path in files.items() if stem not in others])
    ]
    return Outcome(pairs, tuple(warnings) if all(are_folders) else ())


def score_pair(
    workspace: Workspace,
    path: Path,
    *,
    sides: tuple[Side, Side],
    pairs: Mapping[Path, Path],
    tolerance_s: float,
) -> Outcome[Agreement]:
    """Return the agreement of a reference file with its candidate."""
    true, found = sides[0].read(workspace, path), sides[1].read(workspace, pairs[path])
    notes = [*true.notes, *(f"{pairs[path]}: {note}" for note in found.notes)]
    if not true.marks.of("S1", "S2"):
        notes.append("the reference holds no S1 or S2")
    return Outcome(
        compare_marks(true.marks, found.marks, tolerance_s, true.annotated), tuple(notes)
    )


def score_report(agreements: Mapping[str, Agreement], tolerance_s: float) -> Report:
    """Return a row per recording, the figures over all sounds, and a plot."""
    everything = pooled(list(agreements.values()))
    is_single = len(agreements) == 1
    table = Table(
        f"Agreement on S1 and S2 within {tolerance_s * 1000:g} ms",
        _COLUMNS,
        [_row(name, agreement) for name, agreement in agreements.items()],
        summary=None if is_single else {"all": _row(None, everything)},
    )
    plot = _timing_plot(everything) if is_single else _continuous_plot(agreements)
    note = "The continuous measures give a sound full credit on time, and none from 100 ms off."
    return Report(table, *([plot] if plot.series else []), notes=[note])


def _row(name: str | None, agreement: Agreement) -> tuple[object, ...]:
    errors_ms = [abs(error_s) * 1000 for error_s in agreement.errors_s]
    return (
        name,
        agreement.reference_count,
        agreement.candidate_count,
        agreement.sensitivity,
        agreement.precision,
        agreement.f1,
        round(median(errors_ms), 3) if errors_ms else None,
        len(agreement.swaps),
        agreement.continuous_recall,
        agreement.continuous_precision,
    )


def _timing_plot(agreement: Agreement) -> Plot:
    labels = np.array([true.label for true, _ in agreement.hits], dtype=str)
    times_s = np.array([true.centre_s for true, _ in agreement.hits])
    errors_ms = np.round(1000 * np.array(agreement.errors_s), 3)
    series = [
        Scatter(label, times_s[labels == label], errors_ms[labels == label])
        for label in sorted(set(labels.tolist()))
    ]
    return Plot("Timing error of each hit", series, Axis("time", "s"), Axis("late by", "ms"))


def _continuous_plot(agreements: Mapping[str, Agreement]) -> Plot:
    points = {
        name: (each.continuous_recall, each.continuous_precision or 0.0)
        for name, each in agreements.items()
        if each.continuous_recall is not None
    }
    series: list[Curve | Scatter] = []
    if points:
        recall, precision = np.array(list(points.values())).T
        series.append(Scatter("recordings", recall, precision, labels=list(points)))
    if len(points) > 2:
        series.append(_ellipse(list(points.values())))
    axes = Axis("recall", limits=(0, 1)), Axis("precision", limits=(0, 1))
    return Plot("Continuous precision and recall", series, *axes)


def _ellipse(points: list[tuple[float, float]]) -> Curve:
    """Return the outline that would hold its share of the points, were they normal."""
    variances, directions = np.linalg.eigh(np.cov(np.transpose(points)))
    variances = np.maximum(variances, _LEAST_EIGENVALUE_RATIO * variances.max())
    radii = np.sqrt(-2 * np.log(1 - _ELLIPSE_SHARE) * variances)
    angles = np.linspace(0, 2 * np.pi, 65)
    outline = (
        np.mean(points, axis=0) + (np.c_[np.cos(angles), np.sin(angles)] * radii) @ directions.T
    )
    return Curve(f"{_ELLIPSE_SHARE:.0%} ellipse", *outline.T)
