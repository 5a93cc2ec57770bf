"""Measures of chaos and complexity from Ahlström (2008) and Pedrosa (2013)."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Analysis, Axis, Column, Curve, Floats, Job, Plot, Report, Table, option
from hsaudio_plugins._maths.beats.excerpts import (
    PART_HELP,
    Part,
    spread_evenly,
    standardised_segments,
)
from hsaudio_plugins._maths.nonlinear.complexity import (
    correlation_dimension,
    divergence_bits,
    lyapunov_exponent,
    sample_entropy,
    surrogate_test,
)
from hsaudio_plugins._maths.nonlinear.delay_embedding import (
    cao_dimension,
    cao_ratios,
    embed_all,
    first_minimum_delay,
    mutual_information,
)
from hsaudio_plugins._maths.nonlinear.fractal import variance_fractal_dimension

_RATE_HZ = 2000
_MS_PER_SAMPLE = 1000 / _RATE_HZ
_MOST_STRETCHES = 24
_LONGEST_DELAY = 30
_USUAL_DELAY, _USUAL_DIMENSION = 7, 5
_RADIUS_PER_AXIS = 0.4
_DIVERGENCE_DELAYS = 6
_SURROGATES = 39
_SURROGATE_STRETCHES = 8


@dataclass(frozen=True)
class Nonlinear(Analysis):
    """Entropy, dimensions and Lyapunov exponent, and whether filtered noise would do as well."""

    question = "How complex is the systole?"
    header = (
        Column("stretches"),
        Column("delay_ms", 1),
        Column("dimension"),
        Column("sample_entropy", 2),
        Column("correlation_dimension", 2),
        Column("fractal_dimension", 2),
        Column("lyapunov_bits_per_s", 0),
        Column("surrogate_p", 3),
    )

    part: Part = option("systole", PART_HELP)
    delay_ms: float | None = option(None, "The embedding's delay; else chosen.", low=0.5, high=15)
    dimension: int | None = option(None, "The embedding's dimension; else chosen.", low=1, high=12)

    def run(self, job: Job) -> Report:
        segments = standardised_segments(job, self.part, _RATE_HZ, _MOST_STRETCHES)
        found_delay = first_minimum_delay(segments, _LONGEST_DELAY)
        given_delay = round(self.delay_ms / _MS_PER_SAMPLE) if self.delay_ms else found_delay
        delay = given_delay or _USUAL_DELAY
        ratios = cao_ratios(segments, delay)
        given_dimension = self.dimension or cao_dimension(ratios)
        dimension = given_dimension or _USUAL_DIMENSION
        job.progress(0.4)
        # Only at whole delays: the curve dips at each, where states share samples with the first.
        divergence = divergence_bits(segments, dimension, delay, _DIVERGENCE_DELAYS * delay)[
            ::delay
        ]
        row = {
            "stretches": len(segments),
            "delay_ms": given_delay and given_delay * _MS_PER_SAMPLE,
            "dimension": given_dimension,
            "lyapunov_bits_per_s": lyapunov_exponent(divergence) * _RATE_HZ / delay,
            **_complexity(segments, dimension, delay),
        }
        notes = [
            f"Embedded in {dimension} dimensions with a delay of {delay * _MS_PER_SAMPLE:g} ms.",
            "Noise too has a positive Lyapunov exponent. A small surrogate p says only that the "
            "sound is more regular than steady noise of the same spectrum.",
        ]
        table = Table("Nonlinear measures", self.header, [row])
        return Report(table, *_plots(segments, delay, ratios, divergence), notes=notes)


def _complexity(segments: list[Floats], dimension: int, delay: int) -> dict[str, float]:
    states = embed_all(segments, dimension, delay)
    radius = _RADIUS_PER_AXIS * np.sqrt(dimension)
    few = spread_evenly(segments, _SURROGATE_STRETCHES)
    return {
        "sample_entropy": sample_entropy(segments, delay=delay),
        "correlation_dimension": correlation_dimension(states, radius, dimension * delay),
        "fractal_dimension": np.mean(
            [variance_fractal_dimension(each) for each in segments]
        ).item(),
        "surrogate_p": surrogate_test(
            few, lambda each: sample_entropy(each, delay=delay), _SURROGATES
        ),
    }


def _plots(segments: list[Floats], delay: int, ratios: Floats, divergence: Floats) -> list[Plot]:
    """Return the curves that the delay, the dimension and the exponent are read from."""
    delays = np.arange(1, _LONGEST_DELAY + 1)
    bits = np.array([mutual_information(segments, each) for each in delays.tolist()])
    return [
        Plot(
            "Mutual information",
            [Curve("information", delays * _MS_PER_SAMPLE, bits)],
            Axis("delay", "ms"),
            Axis("information", "bits"),
        ),
        Plot(
            "Cao's ratio",
            [Curve("ratio", np.arange(len(ratios)) + 1.0, ratios)],
            Axis("dimension"),
            Axis("ratio"),
        ),
        Plot(
            "Divergence of neighbours",
            [Curve("divergence", np.arange(len(divergence)) * delay * _MS_PER_SAMPLE, divergence)],
            Axis("time ahead", "ms"),
            Axis("divergence", "bits"),
        ),
    ]
