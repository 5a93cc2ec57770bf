from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from hsaudio.learn.group_report import group_report
from hsaudio.learn.groups import grouping_of
from hsaudio.learn.labels import Labelled, Labels
from hsaudio.learn.measures import bookkeeping_columns, measure_axis, subject_values
from hsaudio.learn.rank_tests import cuzick, holm, mann_whitney
from hsaudio.model import Axis, Column, InputError, Table, UsageError


def labels(names, subjects=None):
    pairs = enumerate(zip(subjects or range(len(names)), names, strict=True))
    return Labels("grade", tuple(Labelled(Path(str(at)), *pair) for at, pair in pairs), ())


def test_in_a_large_study_cuzicks_p_is_near_that_of_his_formulas():
    rng = np.random.default_rng(0)
    scores = np.repeat([1, 2, 3, 4], [50, 90, 30, 70])
    values, count = rng.normal(0.1 * scores), len(scores)
    total, weighted = scores.sum(), scores @ stats.rankdata(values)
    error = np.sqrt((count + 1) / 12 * (count * scores @ scores - total**2))
    z = (weighted - (count + 1) * total / 2) / error
    found = cuzick(scores, values)
    assert found.p == pytest.approx(2 * stats.norm.sf(abs(z)), rel=0.05)
    assert found.effect_low < found.effect < found.effect_high
    assert found.effect == pytest.approx(stats.spearmanr(scores, values).statistic)


def test_one_finding_in_a_small_group_is_no_discovery():
    assert mann_whitney(np.zeros(57), np.array([1.0, 0, 0])).p == pytest.approx(3 / 60)
    assert cuzick(np.repeat([0, 1, 2], [50, 7, 3]), np.eye(60)[-1]).p == pytest.approx(3 / 60)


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
    assert report.parts[1].title == "Falling: trend, Holm's p < 0.001"
    assert report.notes[-1].endswith("all are alike: flat.")


@pytest.mark.parametrize("sizes", [(3, 57), (5, 55), (30, 30), (50, 7, 3)])
def test_shuffled_labels_rarely_give_a_finding_even_on_rare_yeses(sizes):
    rng = np.random.default_rng(0)
    shares = 0.02, 0.02, 0.04, 0.04, 0.1, 0.3
    values = np.array([np.arange(60) < 60 * share for share in shares], float)
    places, found = np.repeat(np.arange(len(sizes)), sizes), 0
    for _ in range(200):
        ps = [cuzick(places, each).p for each in rng.permuted(values, axis=1)]
        found += holm(np.array(ps)).min() < 0.05
    assert found <= 12


def test_bookkeeping_is_tested_only_if_asked_for():
    names = "duration_s", "beats", "mark_confidence", "reason", "in_noise", "murmur_score"
    tables = {Path(str(at)): Table("", map(Column, names), [[at] * 6]) for at in range(2)}
    grouping = grouping_of(labels("ab"))
    assert bookkeeping_columns(tables) == list(names[:-1])
    assert list(subject_values(grouping, tables)) == ["murmur_score"]
    assert list(subject_values(grouping, tables, ["beats"])) == ["beats"]


@pytest.mark.parametrize(
    ("measure", "label", "unit"),
    [
        ("s1_duration_ms", "S1 duration", "ms"),
        ("lyapunov_bits_per_s", "Lyapunov", "bits/s"),
        ("systolic_murmur=present", "Systolic murmur present", "share"),
        ("determinism", "Determinism", ""),
    ],
)
def test_a_measure_is_named_in_words_with_its_unit(measure, label, unit):
    assert measure_axis(measure) == Axis(label, unit)


def test_a_box_has_whiskers_that_stop_short_of_an_outlier():
    values = np.array([1.0, 2, 3, 4, 50, 11, 12, 13, np.nan])
    report = group_report(grouping_of(labels("000001111")), {"systole_ms": values})
    plot = report.parts[1]
    assert (plot.title, plot.x_axis.names) == (
        "Systole: Holm's p = 0.25",
        ("0 (n = 5)", "1 (n = 3)"),
    )
    boxes, points = plot.series
    assert {*boxes.y[boxes.x < 0.5]} == {1, 2, 3, 4}
    assert points.y.max() == 50


def test_every_group_and_recording_is_accounted_for():
    grouping = grouping_of(labels("aaabbbcdab", "12345678xx"), "abc")
    report = group_report(grouping, {"x": np.arange(7.0)})
    groups, recordings = report.parts[-2:]
    assert groups.rows == (
        ("a", 3, 3, 1, ""),
        ("b", 3, 3, 1, ""),
        ("c", 1, 1, 0, "too few subjects to test as a pair"),
        ("d", 0, 0, 1, "not in the order given"),
    )
    assert recordings.column("used") == [True] * 7 + [False] * 3
    assert "Left out 2 recordings (the subject's recordings differ in grade): 8, 9." in report.notes


def test_a_continuous_label_gets_a_trend_alone():
    grouping = grouping_of(labels([f"{at / 4}" for at in range(12)]))
    (row,) = group_report(grouping, {"x": np.arange(12.0) ** 2}).table.records()
    assert (row["test"], row["effect"]) == ("trend", pytest.approx(1))


def test_tiny_groups_are_not_tested():
    with pytest.raises(InputError, match="nothing to test"):
        group_report(grouping_of(labels("aabb")), {"x": np.arange(4.0)})
