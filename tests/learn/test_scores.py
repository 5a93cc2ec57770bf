from statistics import NormalDist

import numpy as np
import pytest

from hsaudio.learn.scores import auroc, auroc_interval, best_threshold


def test_auroc_counts_pairs_with_ties_as_half():
    rng = np.random.default_rng(0)
    positive, scores = rng.random(60) < 0.3, rng.integers(5, size=60).astype(float)
    gaps = scores[positive, None] - scores[~positive]
    assert auroc(positive, scores) == pytest.approx(np.mean((np.sign(gaps) + 1) / 2))


@pytest.mark.parametrize("true_area", [0.5, 0.8, 0.95])
def test_the_interval_covers_the_true_area_about_as_often_as_it_says(true_area):
    rng = np.random.default_rng(0)
    shift = 2**0.5 * NormalDist().inv_cdf(true_area)
    gaps = rng.normal(shift, size=(500, 15, 1)) - rng.normal(size=(500, 1, 45))
    intervals = np.array([auroc_interval(area, 15, 45) for area in (gaps > 0).mean(axis=(1, 2))])
    covered = (intervals[:, 0] <= true_area) & (true_area <= intervals[:, 1])
    assert 0.92 <= covered.mean() <= 0.99


def test_five_against_five_separated_perfectly_prove_little():
    low, high = auroc_interval(1.0, 5, 5)
    assert 0.6 < low < 0.7
    assert high == 1


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([0.1, 0.2, 0.4, 0.9], 0.3), ([0, 0, 1, 1], 0.5), ([0.7, 0.7, 0.7, 0.7], 0.5)],
)
def test_the_threshold_lies_midway_between_the_classes(scores, expected):
    positive = np.array([False, False, True, True])
    assert best_threshold(positive, np.array(scores)) == pytest.approx(expected)
