import numpy as np
import pytest
from scipy.spatial import ConvexHull

from fpi_topics.evaluation.recovery import vertex_error
from fpi_topics.ssmf.polytope import UnboundedError, intersect_facets, log_volume, simplex_shares


@pytest.mark.parametrize("n_dimensions", [2, 3, 6])
def test_a_simplex_agrees_with_qhull(n_dimensions):
    rng = np.random.default_rng(n_dimensions)
    shares = rng.dirichlet(np.ones(n_dimensions + 1))
    vertices = rng.normal(size=(n_dimensions + 1, n_dimensions))
    vertices -= shares @ vertices
    hull = ConvexHull(vertices)
    normals = hull.equations[:, :-1] / -hull.equations[:, -1:]
    opposite = (normals @ vertices.T).argmin(axis=1)
    np.testing.assert_allclose(intersect_facets(normals), vertices[opposite], atol=1e-9)
    np.testing.assert_allclose(simplex_shares(normals), shares[opposite])
    assert log_volume(normals) == pytest.approx(np.log(hull.volume))


def test_the_cube_and_the_octahedron_are_each_others_polar(octahedron):
    cube = intersect_facets(octahedron[1])
    np.testing.assert_allclose(np.abs(cube), np.ones((8, 3)))
    assert vertex_error(octahedron[1], intersect_facets(cube)) < 1e-12


def test_a_segment():
    np.testing.assert_allclose(intersect_facets(np.array([[0.5], [-4.0]])), [[-0.25], [2]])


@pytest.mark.parametrize(
    "normals",
    [
        [[1, 0], [0, 1]],
        [[1, 0], [0, 1], [1, 1]],
        [[1, 0], [-1, 0], [0, 1]],
        [[1, 0], [-1, -1e-12], [0, 1]],
        [[1, 0], [1, 0], [-1, -1]],
        [[1, 0], [-1, 0], [0, 1], [1, 1]],
        [[1, 0], [-1, 0], [2, 0], [-3, 0]],
    ],
)
def test_open_polyhedra_are_refused(normals):
    with pytest.raises(UnboundedError, match="bounded"):
        intersect_facets(np.array(normals, dtype=float))
