"""The interval distributions of the arrival-chain thesis, fitted and compared."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from hsaudio.plugin import (
    Analysis,
    Axis,
    Column,
    Curve,
    Floats,
    Job,
    Mark,
    NothingToMeasureError,
    Plot,
    Report,
    Scatter,
    Table,
)
from hsaudio_plugins._segmenters.arrivals.intervals import INTERVAL_LAWS, LogDensity
from hsaudio_plugins._segmenters.arrivals.timing import Timing
from hsaudio_plugins.analysis.beats._beat_measures import measure_beats
from hsaudio_plugins.analysis.beats._timing import span_timing

_FEWEST = 5
_DRAWN = 3
_CURVE_POINTS = 200


@dataclass(frozen=True)
class Intervals(Analysis):
    """Which distribution describes this heart's systoles, diastoles and periods best."""

    question = "How do the beats differ?"
    header = (
        Column("interval"),
        Column("model"),
        Column("count"),
        Column("median_ms", 0),
        Column("cost_bits", 2),
        Column("penalised_bits", 2),
        Column("best"),
    )

    def run(self, job: Job) -> Report:
        intervals_s = _intervals_s(job)
        if not intervals_s:
            raise NothingToMeasureError(f"needs {_FEWEST} intervals between linked sounds")
        maps = _maps(job)
        rows, plots = [], []
        for interval, (lengths_s, excess_s) in intervals_s.items():
            models = {name: (size, fit(lengths_s)) for name, (size, fit) in INTERVAL_LAWS.items()}
            models |= {
                name: (0, partial(_map_density, each, interval, excess_s))
                for name, each in maps.items()
            }
            costs = {name: _bits(size, law, lengths_s) for name, (size, law) in models.items()}
            best = sorted(costs, key=lambda name: costs[name][1])[:_DRAWN]
            facts = len(lengths_s), 1000 * np.median(lengths_s)
            rows += [(interval, name, *facts, *costs[name], name == best[0]) for name in costs]
            plots.append(_plot(interval, lengths_s, {name: models[name][1] for name in best}))
        return Report(
            Table("Interval distributions", self.header, rows),
            *plots,
            notes="Lower cost is better. Intervals run from onset to onset, as in `beats`.",
        )


def _intervals_s(job: Job) -> dict[str, tuple[Floats, float]]:
    """Return each interval's lengths as `beats` gives them, and their excess over a timing map's.

    A map times the middles of sounds, not their onsets.
    """
    audible = job.beats(at_least=_FEWEST)
    measures = measure_beats(job, job.beats(keep_noisy=True))
    ends: dict[str, tuple[Floats, list[tuple[Mark | None, Mark | None]]]] = {
        "systole": (measures["systole_ms"] / 1000, [(beat.s1, beat.s2) for beat in audible]),
        "diastole": (measures["diastole_ms"] / 1000, [(beat.s2, beat.next_s1) for beat in audible]),
        "period": (60 / measures["heart_rate_bpm"], [(beat.s1, beat.next_s1) for beat in audible]),
    }
    found = {}
    for name, (all_s, pairs) in ends.items():
        lengths_s = all_s[all_s > 0]
        between_s = [end.centre_s - start.centre_s for start, end in pairs if start and end]
        if min(len(lengths_s), len(between_s)) >= _FEWEST:
            found[name] = lengths_s, float(np.median(lengths_s) - np.median(between_s))
    return found


def _map_density(timing: Timing, interval: str, excess_s: float, lengths_s: Floats) -> Floats:
    return timing.log_density(interval, lengths_s - excess_s)


def _maps(job: Job) -> dict[str, Timing]:
    maps = {}
    with suppress(NothingToMeasureError):
        maps["timing map"] = span_timing(job, ())
        if others := job.other_sites():
            maps["all sites' map"] = span_timing(job, others)
    return maps


def _bits(parameters: int, law: LogDensity, lengths_s: Floats) -> tuple[float, float]:
    """Return the mean cost of an interval, and that with Akaike's penalty for the parameters."""
    nats = -law(lengths_s).mean()
    return nats / np.log(2), (nats + parameters / len(lengths_s)) / np.log(2)


def _plot(interval: str, lengths_s: Floats, laws: Mapping[str, LogDensity]) -> Plot:
    grid_s = np.linspace(0.9 * lengths_s.min(), 1.1 * lengths_s.max(), _CURVE_POINTS)
    heights, edges_s = np.histogram(lengths_s, "sturges", (grid_s[0], grid_s[-1]), density=True)
    series: list[Curve | Scatter] = [
        Scatter("observed", 500 * (edges_s[1:] + edges_s[:-1]), heights)
    ]
    series += [Curve(name, 1000 * grid_s, np.exp(law(grid_s))) for name, law in laws.items()]
    return Plot(interval.capitalize(), series, Axis(interval, "ms"), Axis("density", "1/s"))
