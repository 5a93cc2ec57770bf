from statistics import NormalDist

import numpy as np
import pytest
from scipy.special import ndtr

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


@pytest.mark.parametrize("shift", [0, 1.5])
def test_a_cross_validated_interval_covers_the_fitted_classifiers_area(shift):
    positive, folds = np.arange(40) < 20, np.arange(40) % 10
    rows = np.random.default_rng(0).normal(size=(300, 40, 20))
    rows[..., 0] += shift * positive

    def nearer_mean(known):
        high, low = (rows[:, known & side].mean(1, keepdims=True) for side in (positive, ~positive))
        return high - low, ((rows - (high + low) / 2) * (high - low)).sum(axis=2)

    scores = sum(nearer_mean(folds != fold)[1] * (folds == fold) for fold in range(10))
    areas = (scores[:, positive, None] > scores[:, None, ~positive]).mean(axis=(1, 2))
    weights = nearer_mean(folds >= 0)[0][:, 0]
    true = ndtr(shift * weights[:, 0] / np.linalg.norm(weights, axis=1) / 2**0.5)
    low, high = np.transpose([auroc_interval(a, 20, 20, cross_validated=True) for a in areas])
    assert 0.93 <= np.mean((low <= true) & (true <= high)) <= 0.99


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
