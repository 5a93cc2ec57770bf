import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.model import Mark, Marks
from hsaudio.workspace.scoring.agreement import compare_marks, pooled


def points(s1=(), s2=()):
    return Marks([*(Mark(t, t, "S1") for t in s1), *(Mark(t, t, "S2") for t in s2)])


some_marks = st.builds(points, *[st.lists(st.floats(0, 3), max_size=12)] * 2)


def test_each_sound_is_a_hit_a_swap_a_miss_or_an_extra():
    reference = points(s1=[1, 2, 3], s2=[1.3, 2.3])
    candidate = points(s1=[1.02, 2.3, 4, 5], s2=[1.29])
    found = compare_marks(reference, candidate)
    assert sorted(found.errors_s) == pytest.approx([-0.01, 0.02])
    assert [len(group) for group in (found.swaps, found.missed, found.extra)] == [1, 2, 2]
    assert (found.sensitivity, found.precision, found.f1) == (0.4, 0.4, 0.4)


def test_the_tolerance_itself_is_a_hit():
    assert compare_marks(points([1]), points([1.06])).f1 == 1
    assert compare_marks(points([1]), points([1.061])).f1 == 0


def test_the_nearer_of_two_candidates_is_the_hit():
    found = compare_marks(points([1]), points([0.95, 1.01]))
    assert found.errors_s == pytest.approx([0.01])
    assert found.precision == 0.5


def test_sounds_outside_the_annotated_stretches_count_only_as_hits():
    found = compare_marks(points([1, 2]), points([0.3, 0.98, 1.5, 2, 7]), annotated=[(1, 2)])
    assert (len(found.hits), [mark.start_s for mark in found.extra]) == (2, [1.5])


def test_other_labels_and_empty_layers_give_no_figures():
    found = compare_marks(Marks([Mark(1, 2, "murmur")]), Marks())
    assert (found.f1, found.continuous_recall, found.errors_s) == (None, None, [])


def test_continuous_measures_follow_the_formula_of_the_thesis():
    rng = np.random.default_rng(0)
    true = np.arange(1.0, 21)
    found = (true + rng.normal(0, 0.06, 20))[:15]
    credit = np.maximum(0, 0.1 - np.abs(found[:, None] - true)).sum()
    agreement = compare_marks(points(true), points(found))
    assert agreement.continuous_precision == pytest.approx(credit / (15 * 0.1), abs=1e-4)
    assert agreement.continuous_recall == pytest.approx(credit / (20 * 0.1), abs=1e-4)


def test_swapped_and_doubled_marks_earn_no_credit():
    assert compare_marks(points([1], [1.3]), points([1.3], [1])).continuous_recall == 0
    assert compare_marks(points([1, 2]), points([1, 1])).continuous_recall == pytest.approx(0.5)


def test_pooling_weighs_sounds_not_recordings():
    good, bad = (
        compare_marks(points([1, 2, 3]), points([1, 2, 3])),
        compare_marks(points([1]), Marks()),
    )
    assert pooled([good, bad]).sensitivity == 0.75
    assert pooled([good, bad]).continuous_recall == pytest.approx(0.75)


@given(some_marks, some_marks)
def test_no_sound_is_lost_or_counted_twice(a, b):
    found = compare_marks(a, b)
    assert (found.reference_count, found.candidate_count) == (len(a), len(b))
    assert found.continuous_recall == pytest.approx(compare_marks(b, a).continuous_precision)
