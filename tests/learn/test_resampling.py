import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from hsaudio.learn.resampling import estimates, kappa, paired_difference, share, subject_totals


def hit_rate(rows):
    return share(rows[:, 0], rows[:, 1])


def test_kappa_is_that_of_an_independent_library():
    rng = np.random.default_rng(0)
    first = rng.integers(3, size=80)
    second = np.where(rng.random(80) < 0.6, first, rng.integers(3, size=80))
    table = confusion_matrix(first, second).reshape(1, -1).astype(float)
    assert kappa(table) == pytest.approx([cohen_kappa_score(first, second)])
    assert np.isnan(kappa(np.array([[9.0, 0, 0, 0], [0, 0, 0, 0]]))).all()


def test_intervals_hold_their_level_when_a_subjects_recordings_are_alike():
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(40), 4).tolist()
    by_subject = by_recording = 0
    for _ in range(100):
        counts = np.c_[rng.binomial(50, np.repeat(rng.beta(4, 1, 40), 4)), np.full(160, 50)]
        (found,) = estimates(subject_totals(counts, subjects), hit_rate)
        (naive,) = estimates(1.0 * counts, hit_rate)
        by_subject += found.low < 0.8 < found.high
        by_recording += naive.low < 0.8 < naive.high
    assert by_recording < 80 < 89 < by_subject


def test_too_few_subjects_get_no_interval():
    (found,) = estimates(np.array([[1.0, 2], [2, 2]]), hit_rate)
    assert found == pytest.approx((0.75, np.nan, np.nan), nan_ok=True)


@pytest.mark.parametrize("count", [9, 17])
def test_the_paired_p_is_that_of_scipys_permutation_test(count):
    hits = np.random.default_rng(0).binomial(50, [[0.8], [0.84]], (2, count))
    first, second = (np.c_[each, np.full(count, 50.0)] for each in hits)
    expected = stats.permutation_test(
        (hits[1] - hits[0],), np.sum, permutation_type="samples", n_resamples=np.inf
    )
    difference, p = paired_difference(first, second, hit_rate)
    assert difference.value == pytest.approx(expected.statistic / 50 / count)
    assert p == pytest.approx(expected.pvalue, abs=1e-9 if count < 16 else 3e-3)
