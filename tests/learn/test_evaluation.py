from dataclasses import replace

import numpy as np
import pytest

from hsaudio.learn import evaluation as module
from hsaudio.learn import selection
from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.evaluation import evaluate
from hsaudio.learn.pipeline import Recipe, Scaling, fit
from hsaudio.learn.reports import evaluation_report
from hsaudio.learn.training import Study, train
from hsaudio.model import HsaudioError, InputError

SEEDS = range(6)
CHANCE_MARGIN = 0.1


@pytest.fixture
def short_searches(monkeypatch):
    monkeypatch.setattr(selection, "MOST_FLOATING", 4)
    monkeypatch.setattr(selection, "SHORTLIST", 7)
    monkeypatch.setattr(module, "FOLDS", 4)


def report_on(examples):
    model, evaluation = train(Study("kind", "set", Recipe()), examples, "uvwxyz")
    return evaluation_report(evaluation, model)


def shuffled_by_subject(examples, seed):
    labels = np.empty(examples.subjects.max() + 1, int)
    labels[examples.subjects] = examples.labels
    return replace(
        examples, labels=np.random.default_rng(seed).permutation(labels)[examples.subjects]
    )


@pytest.mark.usefixtures("short_searches")
@pytest.mark.parametrize("name", selection.SELECTIONS)
def test_labels_shuffled_by_subject_score_chance(cohort, name):
    recipe = Recipe(name, "neighbours")
    assert evaluate(cohort(30, 100, effect=6), Recipe(name)).figures()["auroc"] > 0.9
    shuffled = [shuffled_by_subject(cohort(30, 100, effect=6, seed=seed), 9) for seed in SEEDS]
    areas = [evaluate(examples, recipe).figures()["auroc"] for examples in shuffled]
    assert np.mean(areas) == pytest.approx(0.5, abs=CHANCE_MARGIN)


@pytest.mark.usefixtures("short_searches")
@pytest.mark.parametrize("name", ["floating", "subsets"])
def test_the_same_noise_would_flatter_a_selection_made_before_the_folds(cohort, name):
    """This shows that the test above can fail."""
    areas = []
    for seed in SEEDS:
        examples = shuffled_by_subject(cohort(30, 100, effect=6, seed=seed), 9)
        recipe = Recipe(name, "neighbours")
        columns = fit(examples, recipe).columns
        chosen = replace(examples, beats=[rows[:, columns] for rows in examples.beats])
        areas.append(evaluate(chosen, replace(recipe, selection="none")).figures()["auroc"])
    assert np.mean(areas) > 0.5 + CHANCE_MARGIN


def test_a_subject_s_own_label_never_reaches_its_score(cohort, monkeypatch):
    examples = cohort(12, effect=1)
    folds = list(examples.folds(3))
    monkeypatch.setattr(module, "check_learnable", lambda *_: None)
    flipped = replace(examples, labels=examples.labels ^ (examples.subjects == 0))
    original_folds = type(examples).folds
    monkeypatch.setattr(
        type(examples),
        "folds",
        lambda self, at_most: folds if len(self.labels) == 24 else original_folds(self, at_most),
    )
    first, second = (evaluate(each, Recipe("floating")) for each in (examples, flipped))
    np.testing.assert_array_equal(first.scores[0], second.scores[0])
    assert first.verdicts[0] == second.verdicts[0]
    assert not np.array_equal(first.scores, second.scores)


def test_a_vote_scores_the_share_of_beats(cohort):
    examples = cohort(effect=8)
    a, b = (examples.beats[np.argmax(examples.labels == label)][0] for label in (0, 1))
    scores = fit(examples, Recipe(pooling="vote")).scores([np.array([a, b, b, b]), a[None]])
    np.testing.assert_allclose(scores, [[0.25, 0.75], [1, 0]])


def test_scaling_fills_gaps_tames_outliers_and_ignores_constants():
    scaling = Scaling.of(np.array([[0, 0.1, np.nan], [2, 0.1, np.nan], [np.nan, 0.1, np.nan]]))
    rows = scaling.apply(np.array([[2, 5, 5], [np.nan, 5, 5], [1e9, 5, 5]]))
    np.testing.assert_array_equal(rows, [[1, 0, 0], [0, 0, 0], [4, 0, 0]])


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_the_fewest_subjects_with_gaps_and_flags_give_a_result(cohort, name):
    examples = cohort(10, 3, recordings=1, beats=1, effect=0)
    for rows, label in zip(examples.beats, examples.labels, strict=True):
        rows[:] = label, label, np.nan
    assert evaluate(examples, Recipe(classifier=name)).figures()["accuracy"] == 1


def test_the_report_counts_subjects(cohort):
    examples = cohort(20, effect=9)
    examples = examples.take(np.delete(np.arange(40), np.flatnonzero(examples.labels)[:10]))
    report = report_on(examples)
    (figures,) = report.table.records()
    assert figures["auroc"] == figures["sensitivity"] == figures["specificity"] == 1
    assert figures["commonest_class_accuracy"] == pytest.approx(10 / 15)
    assert report.parts[1].rows == (("a", 10, 0), ("b", 0, 5))
    assert [curve.name for curve in report.parts[2].series] == ["b", "chance"]
    assert "Positive means that kind is b." in report.notes


def test_three_classes_are_each_set_against_the_rest(cohort):
    report = report_on(cohort(classes=3, effect=2))
    by_class = report.parts[2]
    assert by_class.column("class") == ["a", "b", "c"]
    assert report.table.column("auroc") == [pytest.approx(np.mean(by_class.column("auroc")))]


def test_labels_that_differ_within_a_subject_are_judged_by_recording(cohort):
    examples = cohort(20, effect=0)
    report = report_on(replace(examples, labels=np.arange(40) % 2))
    assert [sum(row[1:]) for row in report.parts[1].rows] == [20, 20]
    assert any("no better than chance" in note for note in report.notes)


@pytest.mark.parametrize(
    ("shape", "classifier", "reason"),
    [
        ({"subjects": 9, "recordings": 20}, "logistic", "too few subjects.*'b' has 4"),
        ({"classes": 1}, "logistic", "every label is 'a'"),
        ({"classes": 3}, "either", "takes two classes, not 3"),
    ],
)
def test_what_cannot_be_evaluated_is_refused(cohort, shape, classifier, reason):
    with pytest.raises(InputError, match=reason):
        evaluate(cohort(**shape), Recipe(classifier=classifier))


def test_identical_recordings_are_refused(cohort):
    with pytest.raises(InputError, match="nothing to learn"):
        evaluate(replace(cohort(), beats=[np.ones((1, 3))] * 60), Recipe())


def test_without_scikit_learn_the_error_names_the_extra(cohort, monkeypatch):
    monkeypatch.setattr(module, "find_spec", lambda _: None)
    with pytest.raises(HsaudioError, match=r"pip install.*\[train\]"):
        evaluate(cohort(), Recipe())
