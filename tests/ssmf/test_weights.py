import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics.errors import InputError
from fpi_topics.ssmf.weights import project_simplex, simplex_weights


def test_projection_known_answers():
    rows = np.array([[0.2, 0.2, 0.0], [2.0, 0.0, -1.0], [1e20, 1e20, 0.0], [-1.0, -1.0, -2.0]])
    expected = [[0.4, 0.4, 0.2], [1, 0, 0], [0.5, 0.5, 0], [0.5, 0.5, 0]]
    np.testing.assert_allclose(project_simplex(rows), expected)
    expected[0], expected[3] = [0.2, 0.2, 0], [0, 0, 0]
    np.testing.assert_allclose(project_simplex(rows, at_most_one=True), expected)


@pytest.mark.parametrize("at_most_one", [False, True])
def test_weights_on_unit_vectors_are_the_projection(at_most_one):
    points = np.random.default_rng(0).normal(scale=0.4, size=(200, 6))
    np.testing.assert_allclose(
        simplex_weights(points, np.eye(6), at_most_one=at_most_one),
        project_simplex(points, at_most_one=at_most_one),
        atol=1e-12,
    )


@pytest.mark.parametrize(("n_vertices", "n_features"), [(1, 3), (3, 2), (5, 20), (12, 3), (60, 80), (40, 10)])
@pytest.mark.parametrize("duplicate", [False, True])
def test_weights_are_optimal(n_vertices, n_features, duplicate):
    rng = np.random.default_rng(n_vertices)
    vertices = rng.normal(size=(n_vertices, n_features))
    if duplicate:
        vertices[-1] = vertices[0]
    points = rng.normal(size=(300, n_features)) * rng.choice([0.1, 1, 100], size=(300, 1))
    weights = simplex_weights(points, vertices)
    gradient = (weights @ vertices - points) @ vertices.T
    duality_gap = (gradient * weights).sum(axis=1) - gradient.min(axis=1)
    assert weights.min() >= 0
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert duality_gap.max() < 1e-9


@pytest.mark.parametrize(
    ("scale", "shift", "far"), [(1, 0, 1), (1e-90, 0, 1), (1e90, 0, 1), (1, 1e6, 1), (1, 0, 1e3)]
)
def test_true_weights_are_recovered_at_any_scale(scale, shift, far):
    rng = np.random.default_rng(1)
    vertices = rng.random((5, 8)) * scale + shift
    vertices[0] *= far
    weights = rng.dirichlet(np.full(5, 0.3), size=100)
    np.testing.assert_allclose(simplex_weights(weights @ vertices, vertices), weights, atol=1e-7)


def test_rows_do_not_depend_on_the_batch_or_its_format():
    points = sp.random(50, 30, density=0.2, format="csr", random_state=0)
    vertices = np.random.default_rng(0).random((6, 30)) / 5
    one_by_one = np.vstack([simplex_weights(row[None], vertices) for row in points.toarray()])
    np.testing.assert_allclose(simplex_weights(points, vertices), one_by_one, atol=1e-12)
    assert simplex_weights(points[:0], vertices).shape == (0, 6)


def test_nan_is_refused():
    with pytest.raises(InputError, match="NaN"):
        simplex_weights(np.array([[np.nan, 0.0]]), np.eye(2))
