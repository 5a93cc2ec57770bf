"""Tests of ranks between groups, their effect sizes, and corrections for making many."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from hsaudio.learn.examples import Indices
from hsaudio.learn.permutation import permutation_p
from hsaudio.learn.scores import CONFIDENCE, auroc_interval
from hsaudio.model import Floats

# Fieller's variance of Fisher's z for a rank correlation, times the number of pairs less three.
_RANK_VARIANCE = 1.06


class Effect(NamedTuple):
    """An effect from -1 to 1, its interval at `CONFIDENCE`, and the two-sided p."""

    effect: float
    effect_low: float
    effect_high: float
    p: float


def mann_whitney(first: Floats, second: Floats) -> Effect:
    """Return Cliff's delta, which is 1 if all of the second lie above all of the first."""
    places = np.repeat([0, 1], [len(first), len(second)])
    ranks = _doubled_ranks(np.concatenate([first, second]))
    area = (float(ranks @ places) / len(second) - len(second) - 1) / 2 / len(first)
    low, high = auroc_interval(area, len(second), len(first))
    return Effect(2 * area - 1, 2 * low - 1, 2 * high - 1, permutation_p(places, ranks))


def cuzick(places: Indices, values: Floats) -> Effect:
    """Return Spearman's rho between values and their groups' places, and Cuzick's p for a trend.

    Both must vary, over four subjects or more.
    """
    ranks = _doubled_ranks(values)
    rho = np.corrcoef(stats.rankdata(places), ranks)[0, 1]
    reach = stats.norm.ppf((1 + CONFIDENCE) / 2) * np.sqrt(_RANK_VARIANCE / (len(values) - 3))
    low, high = np.tanh(np.arctanh(rho.clip(-1 + 1e-9, 1 - 1e-9)) + np.array([-reach, reach]))
    return Effect(float(rho), float(low), float(high), permutation_p(places, ranks))


def _doubled_ranks(values: Floats) -> Indices:
    """Ties share a rank, which may end in a half; doubled, all are whole."""
    ranks: Indices = np.rint(2 * stats.rankdata(values)).astype(np.intp)
    return ranks


def holm(ps: Floats) -> Floats:
    """Return each p, raised so that it bounds the chance of any false finding among them all."""
    order = np.argsort(ps)
    raised = np.maximum.accumulate(ps[order] * np.arange(len(ps), 0, -1))
    return np.minimum(raised[np.argsort(order)], 1)
