"""Measures set against groups of subjects, as in Ahlström (2008): rank tests and box plots."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import stats

from hsaudio.formats.files import counted
from hsaudio.learn.box_plot import box_plot
from hsaudio.learn.groups import MOST_PAIRED_GROUPS, Grouping, first_few
from hsaudio.learn.permutation import LEAST_SAMPLED_P
from hsaudio.learn.rank_tests import cuzick, holm, mann_whitney
from hsaudio.learn.scores import CONFIDENCE
from hsaudio.model import Column, Floats, InputError, Report, Table

RECORDINGS_TITLE = "Recordings"

_COLUMNS = (
    Column("measure"),
    Column("first"),
    Column("second"),
    Column("effect", 2),
    Column("effect_low", 2, heading="from"),
    Column("effect_high", 2, heading="to"),
    Column("p_holm", heading="Holm's p"),
    Column("p"),
    Column("q"),
    Column("test"),
    Column("subjects"),
    Column("first_median", heading="first median"),
    Column("second_median", heading="second median"),
    Column("first_subjects", heading="first n"),
    Column("second_subjects", heading="second n"),
)
_FEWEST_IN_GROUP, _FEWEST_FOR_TREND = 3, 8
_CHANCE = 0.05
_MOST_PLOTS = 3

_Row = dict[str, str | float]


def group_report(
    grouping: Grouping, measures: Mapping[str, Floats], passed_over: Collection[str] = ()
) -> Report:
    """Return a row for each test, the surest first, plots of the surest, and what went into them.

    `passed_over` names the columns that were not offered as measures.
    """
    rows = [
        {"measure": name, **row}
        for name, values in measures.items()
        for row in _tests(grouping, values)
    ]
    if not rows:
        sizes = first_few([f"{name} has {n}" for name, n in _sizes(grouping).items()])
        raise InputError(
            f"nothing to test: no measure varies over two groups of {_FEWEST_IN_GROUP} subjects; "
            f"{sizes}"
        )
    rows.sort(key=_doubt)
    ps = np.array([row["p"] for row in rows])
    for row, raised, q in zip(rows, holm(ps), stats.false_discovery_control(ps), strict=True):
        row |= {"p_holm": raised, "q": q}
    flagged = [(index, "p_holm") for index in np.flatnonzero(holm(ps) < _CHANCE).tolist()]
    surest: dict[str, _Row] = {}
    for row in rows:
        surest.setdefault(str(row["measure"]), row)
    plots = [
        box_plot(grouping, name, measures[name], _verdict(grouping, row))
        for name, row in [*surest.items()][:_MOST_PLOTS]
    ]
    return Report(
        Table(f"Measures against {grouping.target}", _COLUMNS, rows, flagged=flagged),
        *plots,
        *([_groups_table(grouping)] if len(grouping.names) <= MOST_PAIRED_GROUPS else []),
        _recordings_table(grouping),
        notes=[
            *_method_notes(grouping, len(flagged), ps),
            *_recording_notes(grouping),
            *_untested([name for name in measures if name not in surest], passed_over),
        ],
    )


def _tests(grouping: Grouping, values: Floats) -> Iterator[_Row]:
    known, names = np.isfinite(values), grouping.names
    places, values = grouping.places[known], values[known]
    groups = {place: values[places == place] for place in np.unique(places).tolist()}

    def between(first: int, second: int) -> _Row:
        return {
            "first": names[first],
            "second": names[second],
            "first_median": float(np.median(groups[first])),
            "second_median": float(np.median(groups[second])),
            "first_subjects": len(groups[first]),
            "second_subjects": len(groups[second]),
        }

    has_trend = grouping.is_graded and len(groups) > 2 and len(values) >= _FEWEST_FOR_TREND
    if has_trend and np.ptp(values):
        row = between(min(groups), max(groups)) | cuzick(places, values)._asdict()
        yield row | {"test": "trend", "subjects": len(values)}
    large = [place for place, group in groups.items() if len(group) >= _FEWEST_IN_GROUP]
    for first, second in combinations(large if len(names) <= MOST_PAIRED_GROUPS else (), 2):
        if np.ptp(both := np.concatenate([groups[first], groups[second]])):
            row = between(first, second) | mann_whitney(groups[first], groups[second])._asdict()
            yield row | {"test": "pair", "subjects": len(both)}


def _doubt(row: _Row) -> tuple[float, bool, float]:
    """Beyond what sampling can tell apart, trends come first, and then the larger effects."""
    p, effect = float(row["p"]), float(row["effect"])
    return max(p, LEAST_SAMPLED_P), row["test"] != "trend", -abs(effect)


def _verdict(grouping: Grouping, row: _Row) -> str:
    """Return a test's corrected p as a journal prints it, and which of several tests it is."""
    p = float(row["p_holm"])
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"
    if row["test"] == "trend":
        return f"trend, Holm's {shown}"
    pair = f"{row['first']} against {row['second']}, " if len(grouping.names) > 2 else ""
    return f"{pair}Holm's {shown}"


def _sizes(grouping: Grouping) -> dict[str, int]:
    counts = np.bincount(grouping.places, minlength=len(grouping.names))
    return dict(zip(grouping.names, counts.tolist(), strict=True))


def _groups_table(grouping: Grouping) -> Table:
    used = Counter(row.label for row in grouping.rows if row.path not in grouping.left_out)
    left_out = Counter(row.label for row in grouping.rows if row.path in grouping.left_out)
    sizes = _sizes(grouping)

    def remark(name: str) -> str:
        if name not in sizes:
            return "not in the order given"
        return "" if sizes[name] >= _FEWEST_IN_GROUP else "too few subjects to test as a pair"

    columns = map(Column, ("group", "subjects", "recordings", "recordings_left_out", "remark"))
    rows = [
        (name, sizes.get(name, 0), used[name], left_out[name], remark(name))
        for name in dict.fromkeys([*sizes, *filter(None, left_out)])
    ]
    return Table("Groups", columns, rows)


def _recordings_table(grouping: Grouping) -> Table:
    columns = map(Column, ("file", "subject", "group", "used", "reason"))
    reasons = grouping.left_out
    rows = [
        (str(row.path), row.subject, row.label, row.path not in reasons, reasons.get(row.path, ""))
        for row in grouping.rows
    ]
    return Table(RECORDINGS_TITLE, columns, rows)


def _recording_notes(grouping: Grouping) -> Iterator[str]:
    folders = Counter(path.parent for path in grouping.paths)
    places = first_few([f"{count:,} in {folder}" for folder, count in folders.items()])
    subjects = counted(len(grouping.subjects), "subject")
    yield f"Used {counted(folders.total(), 'recording')} of {subjects}: {places}."
    by_reason: dict[str, list[Path]] = {}
    for path, reason in grouping.left_out.items():
        by_reason.setdefault(reason, []).append(path)
    for reason, paths in by_reason.items():
        names = first_few([*map(str, paths)])
        yield f"Left out {counted(len(paths), 'recording')} ({reason}): {names}."


def _untested(names: list[str], passed_over: Collection[str]) -> Iterator[str]:
    if passed_over:
        listed = first_few([*passed_over])
        yield f"Bookkeeping columns, tested only if named with --measure: {listed}."
    if names:
        yield f"Not tested, as too few subjects have a value or all are alike: {first_few(names)}."


def _method_notes(grouping: Grouping, found: int, ps: Floats) -> Iterator[str]:
    yield (
        f"Tests with p under {_CHANCE:g} after Holm's correction: {found} of {len(ps)}. "
        "Each subject counts once. q is the false discovery rate."
    )
    yield (
        f"An effect, with its {CONFIDENCE:.0%} interval, is positive if the measure rises from "
        "first to second. A pair has Mann and Whitney's test and Cliff's delta; a trend over all "
        "grades, Cuzick's test and Spearman's rho. Each p is two-sided, by permutation."
    )
    if LEAST_SAMPLED_P in ps:
        yield f"A p of {LEAST_SAMPLED_P:g} is the least that a million permutations can show."
    if len(grouping.names) > 2 and not grouping.is_graded:
        yield "The groups have no known order. To test for a trend, give one with --order."
