"""The classifiers. Fitting one may need scikit-learn; applying one needs only its arrays.

All take standardised rows, and treat the classes as equally likely however many rows each has.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from hsaudio.learn.distances import (
    balanced_ballots,
    neighbour_count,
    neighbour_votes,
    squared_distances,
)
from hsaudio.learn.examples import SEED, Indices
from hsaudio.model import Floats

Arrays = Mapping[str, Floats]

# Divided among the features, so that a long vector cannot outweigh the penalty by its length.
_LOGISTIC_FREEDOM = 10.0
_CENTROIDS_PER_CLASS = 4
_LEAST_VARIANCE = 1e-3
_CHANCE_GAIN = 1.22  # Kolmogorov and Smirnov's one-sided 5%: a limit must do better than chance.
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Classifier:
    """A way to learn arrays from labelled rows, and to score rows with them.

    Attributes:
        fit: Takes rows and labels, in which every class occurs.
        score: Returns a column per class, from 0 to 1.
        shapes: The names of each array's dimensions, which a model file is checked against.
    """

    fit: Callable[[Floats, Indices], Arrays]
    score: Callable[[Arrays, Floats], Floats]
    shapes: Mapping[str, tuple[str, ...]]
    two_classes_only: bool = False


def _fit_logistic(rows: Floats, labels: Indices) -> Arrays:
    from sklearn.linear_model import LogisticRegression

    freedom = _LOGISTIC_FREEDOM / rows.shape[1]
    model = LogisticRegression(class_weight="balanced", max_iter=2000)
    # scikit-learn 1.10 replaces C by its inverse.
    penalty = {"alpha": 1 / freedom} if "alpha" in model.get_params() else {"C": freedom}
    fitted = model.set_params(**penalty).fit(rows, labels)
    return _linear(fitted.coef_.T, fitted.intercept_)


def _fit_discriminant(rows: Floats, labels: Indices) -> Arrays:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    count = labels.max() + 1
    analysis = LinearDiscriminantAnalysis("lsqr", "auto", priors=np.full(count, 1 / count))
    # A feature that never varies within a class would get no weight, though it decides alone.
    blur = np.random.default_rng(SEED).normal(0, _LEAST_VARIANCE, rows.shape)
    fitted = analysis.fit(rows + blur, labels)
    return _linear(fitted.coef_.T, fitted.intercept_)


def _linear(weights: Floats, biases: Floats) -> Arrays:
    """Return a column per class: for two, scikit-learn gives only the second against the first."""
    if len(biases) == 1:
        weights, biases = np.pad(weights, ((0, 0), (1, 0))), np.pad(biases, (1, 0))
    return {"weights": weights, "biases": biases}


def _score_linear(arrays: Arrays, rows: Floats) -> Floats:
    return _softmax(rows @ arrays["weights"] + arrays["biases"])


def _fit_binary_bayes(rows: Floats, labels: Indices) -> Arrays:
    """Count how often, in each class, each feature lies above its mean."""
    from sklearn.naive_bayes import BernoulliNB

    above = BernoulliNB(binarize=0, fit_prior=False).fit(rows, labels).feature_log_prob_.T
    below = np.log1p(-np.exp(above))
    return {"weights": above - below, "biases": below.sum(axis=0)}


def _score_binary_bayes(arrays: Arrays, rows: Floats) -> Floats:
    return _score_linear(arrays, (rows > 0).astype(float))


def _fit_gaussians(rows: Floats, labels: Indices) -> Arrays:
    """Give each class a full covariance, shrunk so that few rows cannot make it singular.

    It is kept as its main axes, and one variance for all other directions.
    """
    from sklearn.covariance import ledoit_wolf_shrinkage

    groups = _by_class(rows, labels)
    rank = min(max(map(len, groups)), rows.shape[1])
    axes = np.zeros((len(groups), rank, rows.shape[1]))
    variances = np.zeros((len(groups), rank + 1))
    for label, group in enumerate(groups):
        _, spreads, found = np.linalg.svd(group - group.mean(axis=0), full_matrices=False)
        seen = np.pad(spreads**2 / len(group), (0, rank + 1 - len(spreads)))
        shrinkage = ledoit_wolf_shrinkage(group) if len(group) > 2 else 1.0
        axes[label, : len(found)] = found
        variances[label] = (1 - shrinkage) * seen + shrinkage * seen.sum() / rows.shape[1]
    return {
        "means": np.array([group.mean(axis=0) for group in groups]),
        "axes": axes,
        "variances": variances[:, :-1],
        "floors": variances[:, -1],
    }


def _score_gaussians(arrays: Arrays, rows: Floats) -> Floats:
    centred = rows - arrays["means"][:, None]
    along = (centred @ arrays["axes"].mT) ** 2
    across = (centred**2).sum(axis=2) - along.sum(axis=2)
    main = np.maximum(arrays["variances"][:, None], _LEAST_VARIANCE)
    rest = np.maximum(arrays["floors"][:, None], _LEAST_VARIANCE)
    misfit = (along / main + np.log(main)).sum(axis=2)
    misfit += across / rest + (rows.shape[1] - along.shape[2]) * np.log(rest)
    # Per feature: the full likelihoods of long vectors round to 0 and 1, and then cannot be ranked.
    return _softmax(-misfit.T / 2 / rows.shape[1])


def _fit_neighbours(rows: Floats, labels: Indices) -> Arrays:
    return {"rows": rows, "ballots": balanced_ballots(labels)}


def _score_neighbours(arrays: Arrays, rows: Floats) -> Floats:
    known, ballots = arrays["rows"], arrays["ballots"]
    votes = [
        neighbour_votes(squared_distances(block, known), ballots, neighbour_count(len(known)))
        for block in np.array_split(rows, math.ceil(len(rows) / _ROWS_AT_ONCE))
    ]
    return _shares(np.concatenate(votes))


def _fit_centroids(rows: Floats, labels: Indices) -> Arrays:
    from sklearn.cluster import KMeans

    groups = _by_class(rows, labels)
    count = min(_CENTROIDS_PER_CLASS, *(len(np.unique(group, axis=0)) for group in groups))
    clusterings = [KMeans(count, random_state=SEED).fit(group) for group in groups]
    return {"centroids": np.array([each.cluster_centers_ for each in clusterings])}


def _score_centroids(arrays: Arrays, rows: Floats) -> Floats:
    nearest = [squared_distances(rows, each).min(axis=1) for each in arrays["centroids"]]
    return _softmax(-np.sqrt(nearest).T)


def _fit_ranges(rows: Floats, labels: Indices) -> Arrays:
    """Give each class, for each feature, the range that holds most of it and least of the rest."""
    lows, highs = [], []
    for label in range(labels.max() + 1):
        own, others = rows[labels == label], rows[labels != label]
        lows.append(_best_lower_limits(own, others))
        highs.append(-_best_lower_limits(-own, -others))
    return {"lows": np.array(lows), "highs": np.array(highs)}


def _best_lower_limits(own: Floats, others: Floats) -> Floats:
    limits = np.quantile(np.vstack([own, others]), np.linspace(0, 1, 31), axis=0)
    limits[0] -= 1  # no limit to speak of
    kept = np.array([(own >= limit).mean(axis=0) for limit in limits])
    let_in = np.array([(others >= limit).mean(axis=0) for limit in limits])
    gains = np.where(kept > 0.5, kept - let_in, -1)
    gains[0] = _CHANCE_GAIN * math.sqrt(1 / len(own) + 1 / len(others))
    return np.asarray(limits[np.argmax(gains, axis=0), np.arange(own.shape[1])])


def _score_ranges(arrays: Arrays, rows: Floats) -> Floats:
    met = (rows[:, None] >= arrays["lows"]) & (rows[:, None] <= arrays["highs"])
    return _shares(met.mean(axis=2))


def _fit_network(rows: Floats, labels: Indices) -> Arrays:
    """Fit Ahlström's network: sigmoid layers of as many units as the features' root, then 3."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    sizes = (math.ceil(math.sqrt(rows.shape[1])), 3)
    network = MLPClassifier(sizes, "logistic", solver="lbfgs", alpha=0.1, random_state=SEED)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(rows, labels)  # stopping early does no harm
    last = _linear(network.coefs_[2], network.intercepts_[2])
    return {
        "first_weights": network.coefs_[0],
        "first_biases": network.intercepts_[0],
        "second_weights": network.coefs_[1],
        "second_biases": network.intercepts_[1],
        "weights": last["weights"],
        "biases": last["biases"] - np.log(np.bincount(labels)),
    }


def _score_network(arrays: Arrays, rows: Floats) -> Floats:
    for layer in ("first", "second"):
        sums = rows @ arrays[f"{layer}_weights"] + arrays[f"{layer}_biases"]
        rows = (1 + np.tanh(sums / 2)) / 2  # the sigmoid, without overflow
    return _score_linear(arrays, rows)


def _fit_pair(rows: Floats, labels: Indices) -> Arrays:
    return {**_fit_binary_bayes(rows, labels), **_fit_neighbours(rows, labels)}


def _score_pair(join: np.ufunc, arrays: Arrays, rows: Floats) -> Floats:
    positive = join(_score_binary_bayes(arrays, rows), _score_neighbours(arrays, rows))[:, 1]
    return np.column_stack([1 - positive, positive])


def _by_class(rows: Floats, labels: Indices) -> list[Floats]:
    return [rows[labels == label] for label in range(labels.max() + 1)]


def _softmax(logits: Floats) -> Floats:
    return _shares(np.exp(logits - logits.max(axis=1, keepdims=True)))


def _shares(amounts: Floats) -> Floats:
    amounts = np.maximum(amounts, np.finfo(float).tiny)  # a row of zeros is shared out equally
    shares: Floats = amounts / amounts.sum(axis=1, keepdims=True)
    return shares


_LINEAR = {"weights": ("features", "classes"), "biases": ("classes",)}
_NEIGHBOURS = {"rows": ("rows", "features"), "ballots": ("rows", "classes")}
_GAUSSIANS = {
    "means": ("classes", "features"),
    "axes": ("classes", "axes", "features"),
    "variances": ("classes", "axes"),
    "floors": ("classes",),
}
_NETWORK = {
    "first_weights": ("features", "first"),
    "first_biases": ("first",),
    "second_weights": ("first", "second"),
    "second_biases": ("second",),
    "weights": ("second", "classes"),
    "biases": ("classes",),
}

CLASSIFIERS: Mapping[str, Classifier] = {
    "logistic": Classifier(_fit_logistic, _score_linear, _LINEAR),
    "discriminant": Classifier(_fit_discriminant, _score_linear, _LINEAR),
    "neighbours": Classifier(_fit_neighbours, _score_neighbours, _NEIGHBOURS),
    "centroids": Classifier(
        _fit_centroids, _score_centroids, {"centroids": ("classes", "centroids", "features")}
    ),
    "binary-bayes": Classifier(_fit_binary_bayes, _score_binary_bayes, _LINEAR),
    "gaussian-bayes": Classifier(_fit_gaussians, _score_gaussians, _GAUSSIANS),
    "ranges": Classifier(
        _fit_ranges, _score_ranges, dict.fromkeys(("lows", "highs"), ("classes", "features"))
    ),
    "either": Classifier(
        _fit_pair, partial(_score_pair, np.maximum), _LINEAR | _NEIGHBOURS, two_classes_only=True
    ),
    "both": Classifier(
        _fit_pair, partial(_score_pair, np.minimum), _LINEAR | _NEIGHBOURS, two_classes_only=True
    ),
    "network": Classifier(_fit_network, _score_network, _NETWORK),
}
