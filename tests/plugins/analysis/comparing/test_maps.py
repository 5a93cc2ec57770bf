import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm
from sklearn.manifold import LocallyLinearEmbedding

from hsaudio_plugins.analysis.comparing._maps import (
    bhattacharyya_distances,
    locally_linear_embedding,
    multidimensional_scaling,
)


def test_bhattacharyya_distance_is_the_log_of_the_densities_overlap():
    x = np.linspace(-40, 40, 8001)
    overlap = np.trapezoid(np.sqrt(norm.pdf(x, scale=1) * norm.pdf(x, scale=3)), x)
    distances = bhattacharyya_distances(np.array([np.diag([1.0, 9.0]), np.diag([9.0, 1.0])]))
    np.testing.assert_allclose(distances, -2 * np.log(overlap) * (1 - np.eye(2)), atol=1e-9)


def test_scaling_restores_points_on_a_plane():
    points = np.random.default_rng(0).normal(size=(12, 2))
    places = multidimensional_scaling(cdist(points, points) ** 2)
    np.testing.assert_allclose(cdist(places, places), cdist(points, points), atol=1e-7)


def test_locally_linear_embedding_agrees_with_scikit_learn():
    vectors = np.random.default_rng(0).normal(size=(40, 30))
    expected = LocallyLinearEmbedding(n_neighbors=8, eigen_solver="dense").fit_transform(vectors)
    places = locally_linear_embedding(vectors, 8) / np.sqrt(40)
    assert np.abs(places.T @ expected) == pytest.approx(np.eye(2), abs=1e-6)


@pytest.mark.parametrize("distinct", [1, 2, 5])
def test_copies_share_their_place(distinct):
    vectors = np.random.default_rng(0).normal(size=(distinct, 30))
    places = locally_linear_embedding(np.tile(vectors, (3, 1)), 10)
    np.testing.assert_array_equal(places, np.tile(places[:distinct], (3, 1)))
    assert len(np.unique(places, axis=0)) == distinct
