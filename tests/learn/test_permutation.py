from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from hsaudio.learn.permutation import LEAST_SAMPLED_P, permutation_p


def by_every_pairing(first, second):
    distances = np.abs(np.array([*permutations(first)]) @ (second - second.mean()))
    return np.mean(distances >= distances[0] - 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_p_is_the_share_of_all_pairings(seed):
    rng, levels = np.random.default_rng(seed), 2 + seed % 2
    first, second = rng.permutation(np.arange(7) % levels), np.r_[0, 1, 9, rng.integers(9, size=4)]
    expected = pytest.approx(by_every_pairing(first, second), abs=1e-12 if levels == 2 else 2e-3)
    assert permutation_p(first, second) == expected
    assert permutation_p(second, first) == expected


def test_without_ties_p_is_mann_and_whitneys_exact_one():
    ranks = np.argsort(np.random.default_rng(0).normal(np.repeat([0, 1], 25))).argsort()
    expected = stats.mannwhitneyu(ranks[:25], ranks[25:], method="exact").pvalue
    assert permutation_p(np.repeat([0, 1], 25), ranks) == pytest.approx(expected)


def test_yes_and_no_in_equal_groups_give_fishers_p_at_any_size():
    for size, yeses in ((20, (3, 11)), (600, (250, 290))):
        answers = np.concatenate([np.arange(size) < count for count in yeses]).astype(int)
        expected = stats.fisher_exact([[count, size - count] for count in yeses]).pvalue
        found = permutation_p(np.repeat([0, 1], size), answers)
        assert found == pytest.approx(expected, rel=0.03)


def test_a_sampled_p_is_never_zero_nor_swayed_by_the_order_of_rows():
    places, order = np.arange(90) // 30, np.random.default_rng(0).permutation(90)
    assert permutation_p(places, np.arange(90)) == LEAST_SAMPLED_P
    assert permutation_p(places, order) == permutation_p(places[order], order[order])
