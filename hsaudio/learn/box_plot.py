"""One measure by group, as Tukey's box plot over a point for each subject."""

import numpy as np

from hsaudio.learn.groups import MOST_PAIRED_GROUPS, Grouping
from hsaudio.learn.measures import measure_axis
from hsaudio.model import Axis, Curve, Floats, Plot, Scatter

_BOX_WIDTH = 0.5
_WHISKER_REACH = 1.5  # times the box's height


def box_plot(grouping: Grouping, measure: str, values: Floats, verdict: str) -> Plot:
    """Return the plot of each subject's value, with the verdict of a test in its title."""
    known, y_axis = np.isfinite(values), measure_axis(measure)
    places, values = grouping.places[known], values[known]
    title = f"{y_axis.label}: {verdict}"
    if len(grouping.names) > MOST_PAIRED_GROUPS:
        x_axis = Axis(f"rank of {grouping.target}, n = {len(values)}")
        return Plot(title, [Scatter("", places + 1.0, values)], x_axis, y_axis)
    counts = np.bincount(places, minlength=len(grouping.names)).tolist()
    spread, boxes = 1.0 * places, []
    for place in np.unique(places).tolist():
        own, count = places == place, counts[place]
        spread[own] += 0.8 * _BOX_WIDTH * ((np.arange(count) + 0.5) / count - 0.5)
        boxes.append(_box(place, values[own]))
    names = tuple(f"{name} (n = {n})" for name, n in zip(grouping.names, counts, strict=True))
    series = Curve("", *np.hstack(boxes)), Scatter("", spread, values)
    return Plot(title, series, Axis(grouping.target, names=names), y_axis)


def _box(place: int, values: Floats) -> Floats:
    """Return the x and y of the strokes for a box and its whiskers, with a gap after each."""
    low, middle, high = np.percentile(values, [25, 50, 75])
    reach = _WHISKER_REACH * (high - low)
    within = [low, high, *values[(values >= low - reach) & (values <= high + reach)]]
    strokes: list[list[tuple[float, float]]] = [
        [(-1, middle), (1, middle), (1, high), (-1, high), (-1, low), (1, low), (1, middle)],
        *(
            [(0, edge), (0, end), (-0.4, end), (0.4, end)]
            for edge, end in ((low, min(within)), (high, max(within)))
        ),
    ]
    sides, heights = np.array([at for each in strokes for at in (*each, (np.nan, np.nan))]).T
    return np.array([place + sides * _BOX_WIDTH / 2, heights])
