from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import stats

from hsaudio_plugins._segmenters.arrivals import timing
from hsaudio_plugins._segmenters.arrivals.decoder import decode
from hsaudio_plugins._segmenters.arrivals.features import (
    BANDS_HZ,
    FRAME_RATE_HZ,
    even_peaks,
    wigner_in_bands,
)
from hsaudio_plugins._segmenters.arrivals.intervals import INTERVAL_LAWS
from hsaudio_plugins._segmenters.arrivals.laws import Kotz, Yu

INTERVALS_S = np.random.default_rng(0).gamma(30, 0.01, 400)


def test_a_tone_lies_in_its_own_band():
    tone = np.sin(2 * np.pi * BANDS_HZ[24] * np.arange(500) / FRAME_RATE_HZ)
    assert wigner_in_bands(tone)[:, 250].argmax() == 24


def test_lone_peaks_are_evened_out_and_one_beside_a_taller_stays_lower():
    values = np.zeros(4000)
    values[[100, 110, 1000, 2000]] = 100, 10, 1, 0.001
    expected = [1, 10 / (100 * np.exp(-0.5)), 1, 0.001 / values.mean()]
    assert even_peaks(values, [10])[[100, 110, 1000, 2000]] == pytest.approx(expected)


def test_filtration_is_the_mean_product_of_four_taps():
    steps = np.random.default_rng(0).random((3, 700))
    found = timing.filtration(steps.repeat(2, axis=1))
    for row, column in [(0, 0), (20, 70), (-1, -1)]:
        s, c = (
            round(x / timing.STEP_S) for x in (timing.SYSTOLES_S[row], timing.PERIODS_S[column])
        )
        t = np.arange(700 - s - c)
        taps = steps[:, t] * steps[:, t + s] * steps[:, t + c] * steps[:, t + s + c]
        assert found[row, column] == pytest.approx(taps.sum() / len(t))


@pytest.mark.parametrize("remedy", [timing.least_peak, timing.inhibit])
def test_both_remedies_prefer_the_true_peak_to_a_taller_alias(remedy):
    def bump(systole_s, period_s):
        distances = np.hypot(timing.SYSTOLES_S[:, None] - systole_s, timing.PERIODS_S - period_s)
        return np.exp(-0.5 * (distances / 0.03) ** 2)

    measured = 0.9 * bump(0.28, 0.6) + bump(0.28, 1.2)
    assert timing.Timing(measured, remedy(measured), 1).peak_s == pytest.approx((0.28, 0.6))


@pytest.mark.parametrize("interval", timing.LONGEST_S)
def test_a_map_gives_densities_of_unit_area(interval):
    flat = timing.PLAUSIBLE.astype(float)
    lengths_s = np.arange(0, timing.LONGEST_S[interval], 0.001)
    density = np.exp(timing.Timing(flat, flat, 1).log_density(interval, lengths_s))
    assert density.sum() * 0.001 == pytest.approx(1, abs=0.005)


def scipy_log_density(name):
    if name in ("Yu", "Kotz"):  # in one dimension, the same family
        logs = np.log(INTERVALS_S)
        return stats.laplace_asymmetric.logpdf(logs, *stats.laplace_asymmetric.fit(logs)) - logs
    law = {"log-normal": stats.lognorm, "log-Laplace": stats.loglaplace, "gamma": stats.gamma}[name]
    return law.logpdf(INTERVALS_S, *law.fit(INTERVALS_S, floc=0))


@pytest.mark.parametrize("name", INTERVAL_LAWS)
def test_each_law_has_unit_area_and_fits_as_well_as_scipy(name):
    log_density = INTERVAL_LAWS[name][1](INTERVALS_S)
    assert np.exp(log_density(np.arange(1, 3000) / 1000)).sum() == pytest.approx(1000, rel=0.002)
    expected = scipy_log_density(name).mean()
    assert log_density(INTERVALS_S).mean() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("name", INTERVAL_LAWS)
def test_equal_intervals_give_a_narrow_law_and_no_warning(name):
    near, far = INTERVAL_LAWS[name][1](np.full(8, 0.3))(np.array([0.3, 0.31]))
    assert np.inf > near > 4 > far


def test_yu_and_kotz_recover_the_parameters_they_were_drawn_from():
    rng = np.random.default_rng(1)
    drawn = rng.exponential(2 / 0.3, (9000, 1)) - rng.exponential(2 / 0.7, (9000, 1)) + 5
    yu = Yu.fit(drawn)
    assert [*yu.location, *yu.scale, *yu.quantile] == pytest.approx([5, 2, 0.3], rel=0.06)
    mixing, covariance = rng.exponential(size=(3000, 1)), [[1, 0.5], [0.5, 2]]
    normal = rng.multivariate_normal([0, 0], covariance, 3000)
    kotz = Kotz.fit([3, -1] + mixing * [1, 0] + np.sqrt(mixing) * normal)
    np.testing.assert_allclose([kotz.location, kotz.skew], [[3, -1], [1, 0]], atol=0.1)
    np.testing.assert_allclose(kotz.covariance, covariance, atol=0.15)


@pytest.mark.parametrize("seed", range(8))
def test_the_decoder_finds_the_best_of_all_chains(seed):
    rng = np.random.default_rng(seed)
    frames, scores = np.sort(rng.choice(30, 8, replace=False)), rng.normal(size=(2, 8))
    densities = np.pad(rng.uniform(0.2, 2, (2, 28)), ((0, 0), (3, 0)))

    def survival(label, count):
        return np.log(densities[label, count:].sum() / densities[label].sum())

    def worth(chain):
        steps = [densities[a, frames[j] - frames[i]] for (i, a), (j, _) in pairwise(chain)]
        if not all(steps):
            return -np.inf
        (first, opening), (last, closing) = chain[0], chain[-1]
        edges = survival(1 - opening, frames[first]) + survival(closing, 30 - frames[last])
        return edges + np.log(steps).sum() + sum(scores[label, i] for i, label in chain)

    chains = [
        [(index, (opening + place) % 2) for place, index in enumerate(picked)]
        for size in range(1, 9)
        for picked in combinations(range(8), size)
        for opening in (0, 1)
    ]
    best = [(frames[index], label) for index, label in max(chains, key=worth)]
    assert list(zip(*decode(frames, scores, densities, 30), strict=True)) == best
