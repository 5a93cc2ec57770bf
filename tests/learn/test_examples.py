from dataclasses import replace

import numpy as np
import pytest

from hsaudio.learn.examples import column_means


@pytest.mark.parametrize("mixed", [False, True])
def test_folds_keep_subjects_apart_and_test_each_recording_once(cohort, mixed):
    examples = cohort(subjects=23, recordings=3)
    if mixed:
        examples = replace(examples, labels=np.random.default_rng(0).integers(2, size=69))
    folds = list(examples.folds(10))
    assert sorted(np.concatenate([testing for _, testing in folds])) == list(range(69))
    for training, testing in folds:
        assert not set(examples.subjects[training]) & set(examples.subjects[testing])
        assert len(training) + len(testing) == 69


def test_every_fold_gets_its_share_of_a_rare_class(cohort):
    examples = cohort(subjects=40)
    examples = replace(examples, labels=(examples.subjects < 5).astype(int))
    counts = [list(examples.take(testing).subject_counts()) for _, testing in examples.folds(10)]
    assert counts == [[7, 1]] * 5


def test_a_case_is_a_subject_unless_labels_differ_within_one(cohort):
    examples = cohort(subjects=2)
    assert list(examples.cases()) == [0, 0, 1, 1]
    assert list(replace(examples, labels=np.array([0, 1, 1, 1])).cases()) == [0, 1, 2, 3]


def test_column_means_skip_what_was_not_measured():
    rows = np.array([[1, np.nan, np.nan], [3, 5, np.nan]])
    np.testing.assert_array_equal(column_means(rows), [2, 5, np.nan])
