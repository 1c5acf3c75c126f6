import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from fpi_topics.ssmf.separable import snpa_indices, spa_indices
from fpi_topics.ssmf.weights import simplex_weights


def test_spa_is_pivoted_qr():
    points = np.random.default_rng(0).normal(size=(200, 12))
    pivots = scipy.linalg.qr(points.T, pivoting=True)[2]
    np.testing.assert_array_equal(spa_indices(points, 10), pivots[:10])


def test_snpa_equals_projecting_every_point_in_every_round():
    points = np.random.default_rng(0).normal(size=(2000, 6))
    picked, residuals = [], points
    for _ in range(15):
        picked.append(np.linalg.norm(residuals, axis=1).argmax())
        residuals = points - simplex_weights(points, points[picked], at_most_one=True) @ points[picked]
    np.testing.assert_array_equal(snpa_indices(points, 15), picked)


def test_only_snpa_finds_more_vertices_than_the_rank():
    square = np.array([[1, 0, 0, 1], [1, 0, 1, 0], [0, 1, 1, 0], [0, 1, 0, 1]])
    points = np.vstack([square, np.random.default_rng(0).dirichlet(np.ones(4), 50) @ square])
    assert sorted(snpa_indices(points, 6)) == [0, 1, 2, 3]
    assert len(spa_indices(points, 6)) == 3


@pytest.mark.parametrize("pick", [spa_indices, snpa_indices])
def test_sparse_equals_dense(pick):
    points = sp.random_array((300, 80), density=0.1, format="coo", random_state=0)
    np.testing.assert_array_equal(pick(points, 12), pick(points.toarray(), 12))


@pytest.mark.parametrize("pick", [spa_indices, snpa_indices])
def test_ties_go_to_the_longest_point_and_zeros_are_never_picked(pick):
    assert pick(np.array([[3, 0], [0, 1], [1, 1]]), 2).tolist() == [0, 2]
    assert len(pick(np.zeros((4, 3)), 2)) == 0
