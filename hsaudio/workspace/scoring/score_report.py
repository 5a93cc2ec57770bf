"""How far two sets of marks and tags agree, as tables, a plot and what to bear in mind."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np

from hsaudio.formats.files import counted
from hsaudio.learn.resampling import FEWEST_SUBJECTS, RESAMPLES
from hsaudio.learn.scores import CONFIDENCE
from hsaudio.model import LABELS, Axis, Column, Curve, Part, Plot, Report, Scatter, Table
from hsaudio.workspace.scoring.agreement import Agreement, pooled
from hsaudio.workspace.scoring.pooled_tables import label_table, segmenter_table, tag_table
from hsaudio.workspace.scoring.scored import Scored
from hsaudio.workspace.scoring.tallies import Tally
from hsaudio.workspace.workspace import Outcome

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
    Column("f1_all_labels", 3, heading="F1, all labels"),
    Column("untouched_share", 2, heading="untouched"),
)
_BY_CHANCE = 0.01  # about so many of a person's marks may meet a method's to the millisecond
_ELLIPSE_SHARE = 0.68
# The arrival-chain thesis keeps its ellipses from collapsing to a line.
_LEAST_EIGENVALUE_RATIO = 0.15


def score_report(
    by_segmenter: Mapping[str, Mapping[str, Scored]],
    subjects: Mapping[str, str],
    tolerance_s: float,
) -> Outcome[Report]:
    """Return a row per recording, a plot, and the pooled tables. Warnings say what may mislead.

    Recordings are listed by segmenter, or under an empty name if none was run.
    """
    cases = {
        segmenter: [(subjects.get(name, f"/{name}"), each) for name, each in scored.items()]
        for segmenter, scored in by_segmenter.items()
    }
    first = next(iter(by_segmenter))
    parts: list[Part] = [_recording_table(by_segmenter, tolerance_s)]
    if len(by_segmenter) == 1:
        sounds = {name: each.sounds for name, each in by_segmenter[first].items()}
        plot = _continuous_plot(sounds) if len(sounds) > 1 else _timing_plot(*sounds.values())
        parts += [plot] * bool(plot.series)
    else:
        parts.append(segmenter_table(cases))
    parts.append(label_table(cases))
    if not first and (tags := tag_table(cases[first])).rows:
        parts.append(tags)
    everything = [*by_segmenter[first].values()]
    notes = [*_untouched_notes(everything), *_method_notes([*by_segmenter[first]], subjects)]
    if len(by_segmenter) > 1:
        notes.append("The segmenters' p is from a paired permutation test, by subject.")
    return Outcome(Report(*parts, notes=notes), tuple(_warnings(everything)))


def _recording_table(by_segmenter: Mapping[str, Mapping[str, Scored]], tolerance_s: float) -> Table:
    rows, summary = [], {}
    for segmenter, scored in by_segmenter.items():
        named = [segmenter] * bool(segmenter)
        rows += [(name, *_figures([each]), *named) for name, each in scored.items()]
        if len(scored) > 1:
            summary[segmenter or "all"] = (None, *_figures([*scored.values()]), *named)
    columns = [*_COLUMNS, *[Column("segmenter")] * any(by_segmenter)]
    title = f"Agreement on S1 and S2 within {tolerance_s * 1000:g} ms"
    return Table(title, columns, rows, summary=summary)


def _figures(scored: Sequence[Scored]) -> tuple[object, ...]:
    agreement, whole = pooled([each.sounds for each in scored]), _whole(scored)
    errors_ms = [abs(error_s) * 1000 for error_s in agreement.errors_s]
    marks = whole.reference + whole.candidate
    knows_sources = marks and any(each.knows_sources for each in scored)
    return (
        agreement.reference_count,
        agreement.candidate_count,
        agreement.sensitivity,
        agreement.precision,
        agreement.f1,
        round(median(errors_ms), 3) if errors_ms else None,
        len(agreement.swaps),
        agreement.continuous_recall,
        agreement.continuous_precision,
        2 * whole.hits / marks if marks else None,
        2 * whole.untouched / marks if knows_sources else None,
    )


def _whole(scored: Sequence[Scored], label: str | None = None) -> Tally:
    """Return the sum of the tallies of one label, or of all."""
    chosen = [t for each in scored for name, t in each.tallies.items() if label in (None, name)]
    return Tally(*np.sum([Tally(), *chosen], axis=0).tolist())


def _warnings(scored: Sequence[Scored]) -> Iterator[str]:
    for label in LABELS[2:]:
        tally = _whole(scored, label)
        if bool(tally.reference) != bool(tally.candidate):
            side = "reference" if tally.reference else "candidate"
            marks = counted(round(tally.reference + tally.candidate), f"{label} mark")
            yield f"the {side} has {marks} and the other side none, which F1 of S1 and S2 ignores"
    if unscored := sum(each.unscored for each in scored):
        yield f"left out {counted(unscored, 'mark')} of labels that a state table cannot hold"


def _untouched_notes(scored: Sequence[Scored]) -> Iterator[str]:
    whole = _whole(scored)
    marks, untouched = whole.reference + whole.candidate, 2 * whole.untouched
    if untouched > _BY_CHANCE * marks:
        rest = marks - untouched
        yield (
            f"Neither side touched {untouched / marks:.1%} of the marks: they are the same "
            "proposals, so there a method agrees with itself."
        ) + (f" On the rest, F1 is {(2 * whole.hits - untouched) / rest:.3f}." if rest else "")
    if blind := sum(each.is_blind for each in scored):
        yield f"Both sides worked blind on {blind:,} of {counted(len(scored), 'recording')}."


def _method_notes(names: Sequence[str], subjects: Mapping[str, str]) -> Iterator[str]:
    yield "The continuous measures give a sound full credit on time, and none from 100 ms off."
    yield (
        "A label's kappa compares the time that its marks cover. Onset and offset are the hits' "
        "mean absolute errors, and a bias is positive if the candidate is late."
    )
    unnamed = sum(name not in subjects for name in names)
    count = len({subjects[name] for name in names if name in subjects}) + unnamed
    if count < FEWEST_SUBJECTS:
        yield f"Intervals need {FEWEST_SUBJECTS} subjects."
        return
    yield f"Intervals are {CONFIDENCE:.0%}, from {RESAMPLES:,} resamples of {count:,} subjects."
    if unnamed:
        yield (
            f"No subject is named for {counted(unnamed, 'recording')}, so each counts as one. If "
            "a person has several, the intervals are too narrow; --subjects takes a sheet."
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
