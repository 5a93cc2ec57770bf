"""How far two sets of marks agree, as a table and a plot."""

from collections.abc import Mapping
from statistics import median

import numpy as np

from hsaudio.model import Axis, Column, Curve, Plot, Report, Scatter, Table
from hsaudio.workspace.scoring.agreement import Agreement, pooled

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
