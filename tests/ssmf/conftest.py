import numpy as np
import pytest

from fpi_topics.ssmf import make_simplex
from fpi_topics.ssmf.polytope import intersect_facets
from fpi_topics.ssmf.subspace import Subspace


@pytest.fixture
def square():
    """The paper's Example 1: three points on each side of a square, and the square's corners."""
    along = np.array([0.8, 0.65, 0.5])
    ones = np.ones(3)
    sides = [(-ones, along), (-along, ones), (-along, -ones), (ones, -along)]
    corners = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
    return np.vstack([np.column_stack(side) for side in sides]), corners


@pytest.fixture
def octahedron():
    """Points on the eight facets of a polytope with six vertices, and those vertices."""
    rng = np.random.default_rng(0)
    points = rng.dirichlet([2, 2, 2], 240) * rng.choice([-1, 1], (240, 3))
    return points, np.vstack([np.eye(3), -np.eye(3)])


@pytest.fixture
def reduced():
    """Make centred, reduced points on a simplex, and its facets."""

    def make(n_components, **options):
        data = make_simplex(n_components, **options)
        subspace = Subspace.through(data.points, n_components - 1)
        return subspace.reduce(data.points), intersect_facets(subspace.reduce(data.vertices))

    return make
