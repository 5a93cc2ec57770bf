from itertools import product

import numpy as np
import pytest
import pywt

from hsaudio_plugins.denoise._best_basis import additive_cost, best_basis, rebuild

COSTS = {"shannon": -4 * np.log(4), "norm": 3, "log-energy": np.log(4), "threshold": 1}
CHIRP = np.sin(np.linspace(0, 12, 64) ** 2)


@pytest.mark.parametrize(("cost", "expected"), COSTS.items())
def test_costs(cost, expected):
    assert additive_cost(np.array([0.0, 1, -2]), cost, 1.5) == pytest.approx(expected)


@pytest.mark.parametrize("name", COSTS)
def test_no_basis_is_cheaper_than_the_best(name):
    def cost(band):
        return additive_cost(band, name, 0.5)

    tree = pywt.WaveletPacket(CHIRP, "db3", "periodization", maxlevel=3)

    def every_total(path):
        yield cost(tree[path].data)
        if len(path) < 3:
            yield from map(sum, product(every_total(path + "a"), every_total(path + "d")))

    best = best_basis(CHIRP, "db3", 3, cost)
    assert best.cost == pytest.approx(min(every_total("")))
    np.testing.assert_allclose(rebuild(best, "db3", lambda band: band), CHIRP, atol=1e-9)


def test_the_lowest_band_is_never_changed():
    best = best_basis(CHIRP + 3, "haar", 3, lambda band: additive_cost(band, "norm", 0))
    means = (CHIRP + 3).reshape(-1, 8).mean(axis=1)
    np.testing.assert_allclose(rebuild(best, "haar", np.zeros_like), means.repeat(8))
