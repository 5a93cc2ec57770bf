from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from hsaudio.learn.group_report import group_report
from hsaudio.learn.groups import grouping_of, subject_values
from hsaudio.learn.labels import Labelled, Labels
from hsaudio.learn.rank_tests import cuzick, holm, mann_whitney
from hsaudio.model import Column, InputError, Table, UsageError


def labels(names, subjects=None):
    pairs = enumerate(zip(subjects or range(len(names)), names, strict=True))
    return Labels("grade", tuple(Labelled(Path(str(at)), *pair) for at, pair in pairs), ())


def test_cuzicks_p_is_that_of_his_formulas():
    rng = np.random.default_rng(0)
    scores = np.repeat([1.0, 2, 3, 4], [5, 9, 3, 7])
    values, count = rng.normal(0.4 * scores), len(scores)
    total, weighted = scores.sum(), scores @ stats.rankdata(values)
    error = np.sqrt((count + 1) / 12 * (count * scores @ scores - total**2))
    z = (weighted - (count + 1) * total / 2) / error
    found = cuzick(scores, values)
    assert found.p == pytest.approx(2 * stats.norm.sf(abs(z)))
    assert found.effect_low < found.effect < found.effect_high
    assert found.effect == pytest.approx(stats.spearmanr(scores, values).statistic)


def test_with_two_groups_and_ties_cuzicks_test_is_mann_and_whitneys():
    first, second = np.array([[1.0, 1, 2, 2, 3, 5], [2, 3, 3, 4, 5, 5]])
    expected = stats.mannwhitneyu(first, second, use_continuity=False).pvalue
    assert cuzick(np.repeat([0.0, 1], 6), np.r_[first, second]).p == pytest.approx(expected)


def test_cliffs_delta_counts_pairs():
    first, second = np.random.default_rng(0).integers(6, size=(2, 15)) + np.array([[0.0], [1]])
    assert mann_whitney(first, second).effect == pytest.approx(
        np.sign(second[:, None] - first).mean()
    )
    assert mann_whitney(np.arange(4.0), np.arange(4.0) + 9).p == pytest.approx(2 / 70)


def test_holms_correction():
    assert holm(np.array([0.04, 0.01, 0.6, 0.03])) == pytest.approx([0.09, 0.04, 0.6, 0.09])


@pytest.mark.parametrize(
    ("names", "is_graded"),
    [
        (("2", "2,5", "10"), True),
        (("Normal", "mild", "Moderate", "severe"), True),
        (("absent", "I/VI", "II/VI", "IV/VI", "V/VI"), True),
        (("none", "2/6", "3/6"), True),
        (("AS", "MR", "normal"), False),
    ],
)
def test_groups_fall_into_their_natural_order(names, is_graded):
    grouping = grouping_of(labels(names[::-1]))
    assert (grouping.names, grouping.is_graded) == (names, is_graded)


def test_an_order_ranks_and_chooses():
    grouping = grouping_of(labels(["a", "B", "c", "a"]), ["b", "A"])
    assert (grouping.names, grouping.places.tolist()) == (("B", "a"), [1, 0, 1])
    with pytest.raises(UsageError, match="grade is never 'd'"):
        grouping_of(labels("abc"), "ad")


def test_a_subject_in_two_groups_is_left_out():
    assert "1 subject whose" in grouping_of(labels("abab", "xxyz")).warnings[0]
    with pytest.raises(InputError, match="needs two groups"):
        grouping_of(labels("abab", "xxyy"))


def test_a_subject_counts_once_with_the_mean_of_medians():
    def table(*rows):
        columns = map(Column, ("beat", "s1_s", "level_db", "found", "murmur"))
        return Table("", columns, [(1, 0.5, *row) for row in rows], times_s=[0.5] * len(rows))

    tables = {
        Path("0"): table((1, True, "absent"), (2, False, "absent"), (90, False, "absent")),
        Path("1"): table((4, True, "present"), (None, True, "present")),
        Path("2"): table(),
    }
    found = subject_values(grouping_of(labels("aab", "xxy")), tables)
    assert {name: values[0] for name, values in found.items()} == pytest.approx(
        {"level_db": 3, "found": 2 / 3, "murmur=present": 0.5}
    )
    assert np.isnan([values[1] for values in found.values()]).all()


def test_an_unknown_verdict_is_not_an_absent_finding():
    verdicts = ("present", "unknown", "absent", "unknown")
    tables = {Path(str(at)): Table("", [Column("s3")], [[v]]) for at, v in enumerate(verdicts)}
    ((name, values),) = subject_values(grouping_of(labels("aabb", "xxyz")), tables).items()
    assert (name, values) == ("s3=present", pytest.approx([1, 0, np.nan], nan_ok=True))


def test_only_the_measure_with_a_trend_is_found():
    rng, grouping = np.random.default_rng(0), grouping_of(labels("012" * 12))
    measures = {f"noise_{at}": rng.normal(size=36) for at in range(10)}
    measures |= {"falling": rng.normal(-2.0 * grouping.places), "flat": np.ones(36)}
    report = group_report(grouping, measures)
    rows = report.table.records()
    assert (rows[0]["test"], rows[0]["effect_high"] < -0.5, len(rows)) == ("trend", True, 44)
    assert {rows[index]["measure"] for index, _ in report.table.flagged} == {"falling"}
    assert report.parts[1].title == "falling"
    assert report.notes[-1].endswith("all are alike: flat.")


def test_noise_is_rarely_flagged_however_many_measures_there_are():
    rng, grouping = np.random.default_rng(0), grouping_of(labels("01" * 12))
    reports = [
        group_report(grouping, dict(zip("abcdefgh", rng.normal(size=(8, 24)), strict=True)))
        for _ in range(40)
    ]
    assert sum(bool(report.table.flagged) for report in reports) <= 4


def test_a_continuous_label_gets_a_trend_alone():
    grouping = grouping_of(labels([f"{at / 4}" for at in range(12)]))
    (row,) = group_report(grouping, {"x": np.arange(12.0) ** 2}).table.records()
    assert (row["test"], row["effect"]) == ("trend", pytest.approx(1))


def test_tiny_groups_are_not_tested():
    with pytest.raises(InputError, match="nothing to test"):
        group_report(grouping_of(labels("aabb")), {"x": np.arange(4.0)})
