import numpy as np
import pytest

from hsaudio_plugins._features.gaussian_mixture import fit_mixture


def test_two_overlapping_clouds_are_recovered_heaviest_first():
    rng = np.random.default_rng(0)
    tilted = [[1, 0.6], [0.6, 0.5]]
    light, heavy = rng.normal(-2, 0.5, (1000, 2)), rng.multivariate_normal([1, 2], tilted, 3000)
    mixture = fit_mixture(np.vstack([light, heavy]), 2)
    np.testing.assert_allclose(mixture.weights, [0.75, 0.25], atol=0.01)
    np.testing.assert_allclose(mixture.centres, [[1, 2], [-2, -2]], atol=0.06)
    np.testing.assert_allclose(mixture.covariances, [tilted, 0.25 * np.eye(2)], atol=0.06)


@pytest.mark.parametrize("states", [np.ones((100, 2)), np.eye(2), np.empty((0, 2))])
def test_too_few_or_identical_states_have_no_fit(states):
    assert fit_mixture(states, 2) is None


def test_fewer_places_than_components_stay_finite():
    states = np.repeat([[0.0, 0.0], [1.0, 1.0]], 50, axis=0)
    assert all(np.isfinite(part).all() for part in fit_mixture(states, 5))
