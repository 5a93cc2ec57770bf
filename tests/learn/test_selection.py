import numpy as np
import pytest

from hsaudio.learn.selection import floating_search, subset_search

SEARCHES = [floating_search, subset_search]


@pytest.mark.parametrize("search", SEARCHES)
def test_a_search_finds_the_pair_that_decides(search):
    rows = np.random.default_rng(0).normal(size=(200, 10))
    rows = rows[np.abs(rows[:, 3] + rows[:, 7]) > 0.6]
    labels = (rows[:, 3] + rows[:, 7] > 0).astype(int)
    assert search(rows, labels, np.arange(len(rows))) == (3, 7)


def test_the_floating_search_drops_a_first_choice_that_two_others_outdo():
    rng = np.random.default_rng(0)
    signs = rng.choice([-1, 1], size=(120, 2))
    labels = (signs[:, 0] == signs[:, 1]).astype(int)
    best_alone = labels + rng.normal(0, 0.45, 120)
    rows = np.column_stack([best_alone, signs + rng.normal(0, 0.2, (120, 2))])
    assert floating_search(rows, labels, np.arange(120)) == (1, 2)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_feature_that_only_recognises_the_subject_earns_nothing(search):
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(12), 10)
    labels = subjects % 2
    rows = np.column_stack([subjects * 9.0, labels + rng.normal(0, 0.4, (2, 120)).T[:, 0]])
    rows = np.column_stack([rows, labels + rng.normal(0, 0.4, 120)])
    assert 0 not in search(rows, labels, subjects)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_single_feature_is_kept(search):
    labels = np.arange(10) % 2
    assert search(labels[:, None] * 1.0, labels, np.arange(10)) == (0,)


def test_a_rare_class_survives_the_sampling_of_a_large_set():
    labels = (np.arange(5000) < 6).astype(int)
    rows = np.random.default_rng(0).normal(size=(5000, 3))
    rows[:, 2] += 20 * labels
    assert floating_search(rows, labels, np.arange(5000)) == (2,)
