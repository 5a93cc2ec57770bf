import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal
from sklearn.covariance import ledoit_wolf
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import BernoulliNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier

from hsaudio.learn.classifiers import CLASSIFIERS


def blobs(classes, count=60, features=5, seed=0):
    labels = np.arange(count) % classes
    rows = np.random.default_rng(seed).normal(size=(count, features)) + 4 * np.eye(features)[labels]
    return (rows - rows.mean(axis=0)) / rows.std(axis=0), labels


def scores_of(name, rows, labels, unseen):
    classifier = CLASSIFIERS[name]
    return classifier.score(classifier.fit(rows, labels), unseen)


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        (name, classes)
        for name, classifier in CLASSIFIERS.items()
        for classes in ((2,) if classifier.two_classes_only else (2, 3))
    ],
)
def test_every_classifier_separates_blobs(name, classes):
    unseen, truth = blobs(classes, seed=1)
    scores = scores_of(name, *blobs(classes), unseen)
    assert np.mean(scores.argmax(axis=1) == truth) >= 0.85
    np.testing.assert_allclose(scores.sum(axis=1), 1)


PENALTY = {"alpha": 0.5} if hasattr(LogisticRegression(), "alpha") else {"C": 2}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("logistic", LogisticRegression(**PENALTY)),
        ("binary-bayes", BernoulliNB()),
        ("neighbours", KNeighborsClassifier(7)),
        ("network", MLPClassifier((3, 3), "logistic", solver="lbfgs", alpha=0.1, random_state=0)),
    ],
)
def test_the_saved_arrays_score_as_scikit_learn_does(name, reference, classes):
    rows, labels = blobs(classes)
    unseen = np.random.default_rng(1).normal(size=(300, 5))
    expected = reference.fit(rows, labels).predict_proba(unseen)
    np.testing.assert_allclose(scores_of(name, rows, labels, unseen), expected, atol=1e-6)


@pytest.mark.parametrize("features", [5, 40])
def test_gaussian_bayes_matches_full_shrunken_covariances(features):
    rows, labels = blobs(2, count=31, features=features)
    unseen = np.random.default_rng(1).normal(size=(20, features))
    groups = [rows[labels == label] for label in (0, 1)]
    logs = [multivariate_normal(g.mean(axis=0), ledoit_wolf(g)[0]).logpdf(unseen) for g in groups]
    expected = softmax(np.transpose(logs) / features, axis=1)
    np.testing.assert_allclose(scores_of("gaussian-bayes", rows, labels, unseen), expected)


def test_either_and_both_take_the_bolder_and_the_more_cautious_view():
    rows, labels = blobs(2)
    unseen = np.random.default_rng(1).normal(size=(50, 5))
    either, both, bayes, neighbours = (
        scores_of(name, rows, labels, unseen)[:, 1] > 0.5
        for name in ("either", "both", "binary-bayes", "neighbours")
    )
    assert (bayes != neighbours).any()
    np.testing.assert_array_equal(either, bayes | neighbours)
    np.testing.assert_array_equal(both, bayes & neighbours)


def test_a_range_has_two_ends():
    values = np.r_[np.linspace(-3, -2, 10), np.linspace(2, 3, 10), np.linspace(-1, 1, 20)]
    scores = scores_of("ranges", values[:, None], np.arange(40) // 20, np.array([[-2], [0], [2]]))
    assert scores[1, 1] > 0 == pytest.approx(scores[0, 1]) == pytest.approx(scores[2, 1])


@pytest.mark.parametrize("name", sorted(CLASSIFIERS.keys() - {"ranges"}))
def test_a_common_class_does_not_drown_a_rare_one(name):
    rng = np.random.default_rng(0)
    labels = (np.arange(400) < 40).astype(int)
    rows = rng.normal(size=(400, 2)) + 1.2 * labels[:, None] - 0.6
    scores = scores_of(name, rows, labels, rng.normal(size=(200, 2)) + 0.6)
    assert np.mean(scores[:, 1] > 0.5) > 0.45
