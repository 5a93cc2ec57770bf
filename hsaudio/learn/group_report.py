"""Measures set against groups of subjects, as in Ahlström (2008): rank tests and box plots."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
from scipy import stats

from hsaudio.learn.groups import MOST_PAIRED_GROUPS, Grouping, first_few
from hsaudio.learn.rank_tests import cuzick, holm, mann_whitney
from hsaudio.learn.scores import CONFIDENCE
from hsaudio.model import Axis, Column, Curve, Floats, InputError, Plot, Report, Scatter, Table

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
)
_FEWEST_IN_GROUP, _FEWEST_FOR_TREND = 3, 8
_CHANCE = 0.05
_MOST_PLOTS = 3
_BOX_WIDTH = 0.6

_Row = dict[str, str | float]


def group_report(grouping: Grouping, measures: Mapping[str, Floats]) -> Report:
    """Return a row for each test, the surest first, and plots of the surest measures."""
    rows = [
        {"measure": name, **row}
        for name, values in measures.items()
        for row in _tests(grouping, values)
    ]
    if not rows:
        raise InputError(
            f"nothing to test: no measure varies over two groups of {_FEWEST_IN_GROUP} subjects"
        )
    rows.sort(key=lambda row: row["p"])
    ps = np.array([row["p"] for row in rows])
    for row, raised, q in zip(rows, holm(ps), stats.false_discovery_control(ps), strict=True):
        row |= {"p_holm": raised, "q": q}
    flagged = [(index, "p_holm") for index in range((holm(ps) < _CHANCE).sum())]
    surest = [*dict.fromkeys(str(row["measure"]) for row in rows)][:_MOST_PLOTS]
    return Report(
        Table(f"Measures against {grouping.target}", _COLUMNS, rows, flagged=flagged),
        *(_plot(grouping, name, measures[name]) for name in surest),
        notes=[*_notes(grouping, len(flagged), len(rows)), *_untested(measures, rows)],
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
        }

    has_trend = grouping.is_graded and len(groups) > 2 and len(values) >= _FEWEST_FOR_TREND
    if has_trend and np.ptp(values):
        row = between(min(groups), max(groups)) | cuzick(1.0 * places, values)._asdict()
        yield row | {"test": "trend", "subjects": len(values)}
    large = [place for place, group in groups.items() if len(group) >= _FEWEST_IN_GROUP]
    for first, second in combinations(large if len(names) <= MOST_PAIRED_GROUPS else (), 2):
        if np.ptp(both := np.concatenate([groups[first], groups[second]])):
            row = between(first, second) | mann_whitney(groups[first], groups[second])._asdict()
            yield row | {"test": "pair", "subjects": len(both)}


def _plot(grouping: Grouping, name: str, values: Floats) -> Plot:
    known = np.isfinite(values)
    places, values = grouping.places[known], values[known]
    if len(grouping.names) > MOST_PAIRED_GROUPS:
        points = Scatter("subjects", places + 1.0, values)
        return Plot(name, [points], Axis(f"rank of {grouping.target}"), Axis(name))
    spread, boxes = 1.0 * places, []
    for place in np.unique(places).tolist():
        count = np.count_nonzero(own := places == place)
        spread[own] += 0.8 * _BOX_WIDTH * ((np.arange(count) + 0.5) / count - 0.5)
        boxes.append(_box(place, values[own]))
    series = Curve("quartiles", *np.hstack(boxes)), Scatter("subjects", spread, values)
    return Plot(name, series, Axis(grouping.target, names=grouping.names), Axis(name))


def _box(place: int, values: Floats) -> Floats:
    """Return the x and y of one stroke round the quartiles and through the median, then a gap."""
    sides = np.array([-1, 1, 1, -1, -1, 1, 1, np.nan])
    heights = np.percentile(values, [50, 50, 75, 75, 25, 25, 50, 50])
    return np.array([place + sides * _BOX_WIDTH / 2, heights + 0 * sides])


def _untested(measures: Mapping[str, Floats], rows: list[_Row]) -> Iterator[str]:
    tested = {row["measure"] for row in rows}
    if names := [name for name in measures if name not in tested]:
        yield f"Not tested, as too few subjects have a value or all are alike: {first_few(names)}."


def _notes(grouping: Grouping, found: int, tests: int) -> Iterator[str]:
    yield (
        f"Tests with p under {_CHANCE:g} after Holm's correction: {found} of {tests}. "
        "Each subject counts once. q is the false discovery rate."
    )
    yield (
        f"An effect, with its {CONFIDENCE:.0%} interval, is positive if the measure rises from "
        "first to second. A pair has Mann and Whitney's test and Cliff's delta; a trend over all "
        "grades, Cuzick's test and Spearman's rho."
    )
    if len(grouping.names) > 2 and not grouping.is_graded:
        yield "The groups have no known order. To test for a trend, give one with --order."
