from collections import Counter
from itertools import groupby, pairwise

import numpy as np
import pytest

from hsaudio_plugins._maths.nonlinear.delay_embedding import embed
from hsaudio_plugins._maths.nonlinear.recurrence_plot import recurrence_measures, recurrence_plot


def run_lengths(lines):
    return [len(list(run)) for line in lines for is_set, run in groupby(line) if is_set]


@pytest.mark.parametrize("seed", range(4))
def test_measures_follow_their_definitions(seed):
    samples = np.sin(0.4 * np.arange(80)) + 0.2 * np.random.default_rng(seed).standard_normal(80)
    states = embed(samples, 2, 3)
    plot = np.array([[np.linalg.norm(a - b) <= 0.5 for a in states] for b in states])
    diagonals = run_lengths(plot.diagonal(k) for k in range(-len(plot), len(plot)) if k)
    verticals = run_lengths(plot.T)
    long_diagonals = [length for length in diagonals if length > 1]
    long_verticals = [length for length in verticals if length > 1]
    shares = np.array(list(Counter(long_diagonals).values())) / len(long_diagonals)
    visits = [list(np.flatnonzero(column)) for column in plot.T]
    entries = [[time for time in times if time - 1 not in times] for times in visits]

    assert np.array_equal(recurrence_plot(states, 0.5), plot)
    assert recurrence_measures(plot) == pytest.approx(
        (
            plot.mean(),
            sum(long_diagonals) / sum(diagonals),
            sum(long_verticals) / sum(verticals),
            np.mean(long_diagonals),
            max(long_diagonals),
            -np.sum(shares * np.log(shares)),
            np.mean(long_verticals),
            max(long_verticals),
            np.mean([b - a for times in visits for a, b in pairwise(times)]),
            np.mean([b - a for times in entries for a, b in pairwise(times)]),
        )
    )


@pytest.mark.parametrize("size", [0, 5])
def test_a_plot_without_lines_leaves_their_measures_unknown(size):
    measures = recurrence_measures(np.eye(size, dtype=bool))
    assert np.isnan([measures.determinism, measures.longest_diagonal, measures.t2]).all()
