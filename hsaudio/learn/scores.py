"""How well scores tell a positive class from the rest."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from hsaudio.model import Floats

CONFIDENCE = 0.95


def roc(positive: NDArray[np.bool_], scores: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the false and true positive rates at every threshold, and those thresholds."""
    from sklearn.metrics import roc_curve

    false_rates, true_rates, thresholds = roc_curve(positive, scores, drop_intermediate=False)
    return false_rates, true_rates, thresholds


def auroc(positive: NDArray[np.bool_], scores: Floats) -> float:
    """Return the chance that a positive case outscores a negative one; a tie counts half."""
    false_rates, true_rates, _ = roc(positive, scores)
    return float(np.trapezoid(true_rates, false_rates))


def auroc_interval(
    area: float, positives: int, negatives: int, *, cross_validated: bool = False
) -> tuple[float, float]:
    """Return the true areas that agree with an observed one at `CONFIDENCE`.

    This is Newcombe's score interval on Hanley and McNeil's variance. Unlike a bootstrap, it does
    not shrink to a point when a handful of cases happen to be separated perfectly.
    """
    true = np.linspace(0, 1, 10_001)
    shape = (1 - true) / (2 - true) + true / (1 + true)
    variance = true * (1 - true) * (1 + ((positives + negatives) / 2 - 1) * shape)
    if cross_validated:
        # Of any two subjects, each helps to score the other, so their luck counts twice. That
        # doubles the variance at chance, and fades as the classes part.
        variance *= 1 + 2 * np.sqrt(true * (1 - true))
    reach = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * np.sqrt(variance / positives / negatives)
    agreeing = np.append(true[np.abs(true - area) <= reach], area)
    return float(agreeing.min()), float(agreeing.max())


def best_threshold(positive: NDArray[np.bool_], scores: Floats) -> float:
    """Return the score above which sensitivity plus specificity is highest, midway in its gap."""
    false_rates, true_rates, thresholds = roc(positive, scores)
    if len(thresholds) < 3:  # the first is infinite, so all scores are equal
        return 0.5
    gains = (true_rates - false_rates)[1:-1]
    (best,) = np.nonzero(np.isclose(gains, gains.max()))
    middle = 1 + best[len(best) // 2]
    return float(thresholds[middle : middle + 2].mean())
