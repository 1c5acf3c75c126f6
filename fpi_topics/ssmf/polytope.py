"""From facets to vertices. A facet is ``point @ normal == 1``, with the origin inside the polytope."""

from math import lgamma

import numpy as np

from fpi_topics.errors import SolverError

# A vertex this many times further out than the furthest facet comes from facets that are all but parallel.
MAX_ELONGATION = 1e8
# Vertices closer than this share of the polytope's size are one vertex that Qhull has cut into pieces.
SAME_VERTEX = 1e-7
# No search for facets goes on past this many.
MAX_FACETS = 200


class UnboundedError(SolverError):
    """The facets do not enclose a bounded polytope."""


def polar_vertices(points: np.ndarray) -> np.ndarray | None:
    """The vertices of ``{normal : points @ normal <= 1}``, or None if that set is unbounded.

    They are the facets of the points' convex hull. Applied to facets, it gives their vertices.
    A facet with more corners than a simplex is listed once for each of its pieces.
    """
    from scipy.spatial import ConvexHull, QhullError

    if points.shape[1] == 1:
        equations = np.array([[1, -points.max()], [-1, points.min()]])
    else:
        try:
            equations = ConvexHull(points).equations
        except QhullError:
            if np.linalg.matrix_rank(points - points[0]) < points.shape[1]:
                return None
            # Many nearly coplanar points defeat Qhull's merging; joggling them by round-off does not.
            equations = ConvexHull(points, qhull_options="QJ").equations
    distances = -equations[:, -1:]
    if distances.min() <= np.abs(points).max() / MAX_ELONGATION:
        return None
    return equations[:, :-1] / distances


def simplex_shares(normals: np.ndarray) -> np.ndarray:
    """The origin's weight on the vertex opposite each facet, for (..., n_dimensions + 1, n_dimensions).

    The weights sum to one, and the facets bound a simplex exactly when all of them are positive.
    """
    system = np.concatenate([normals, np.ones((*normals.shape[:-1], 1))], axis=-1)
    singular = np.linalg.slogdet(system)[0] == 0
    system[singular] = np.eye(system.shape[-1])
    return np.where(singular[..., None], 0, np.linalg.inv(system)[..., -1, :])


def log_volume(normals: np.ndarray) -> float:
    """The logarithm of the volume of the simplex that these facets bound."""
    determinant = np.linalg.slogdet(np.column_stack([normals, np.ones(len(normals))]))[1]
    return -float(lgamma(len(normals)) + determinant + np.log(simplex_shares(normals)).sum())


def is_bounded(normals: np.ndarray) -> bool:
    """Whether the facets enclose a bounded polytope."""
    n_facets, n_dimensions = normals.shape
    if n_facets == n_dimensions + 1:
        return bool(simplex_shares(normals).min() > 1 / MAX_ELONGATION)
    return n_facets > n_dimensions and polar_vertices(normals) is not None


def intersect_facets(normals: np.ndarray) -> np.ndarray:
    """The vertices of the polytope that the facets enclose.

    Parameters
    ----------
    normals : ndarray of shape (n_facets, n_dimensions)

    Returns
    -------
    ndarray of shape (n_vertices, n_dimensions)
        For a simplex, vertex k is the one opposite facet k.

    Raises
    ------
    UnboundedError
        If the polytope is open on some side.
    """
    n_facets, n_dimensions = normals.shape
    if not is_bounded(normals):
        raise UnboundedError(
            f"The {n_facets} facets found do not enclose a bounded polytope in {n_dimensions} dimensions: "
            "some side of the data has no crowded facet. Try another tolerance, or fewer components."
        )
    if n_facets == n_dimensions + 1:
        # Column k of the inverse is (-vertex, 1) times a constant, as it is orthogonal to the other rows.
        inverse = np.linalg.inv(np.column_stack([normals, np.ones(n_facets)]))
        return -(inverse[:-1] / inverse[-1]).T
    vertices = polar_vertices(normals)
    assert vertices is not None
    return vertices[distinct_rows(vertices, SAME_VERTEX * np.abs(vertices).max())]


def merge_vertices(vertices: np.ndarray, *, at_most: int | None, radius: float) -> np.ndarray:
    """Join the pieces into which noise cuts a vertex where more facets meet than there are dimensions.

    Near vertices are averaged: until ``at_most`` remain, or else all those within ``radius``.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    tree = linkage(vertices, "average")
    groups = fcluster(tree, radius, "distance") if at_most is None else fcluster(tree, at_most, "maxclust")
    return np.array([vertices[groups == group].mean(axis=0) for group in dict.fromkeys(groups)])


def distinct_rows(rows: np.ndarray, radius: float) -> np.ndarray:
    """The indices of the rows that are not within ``radius`` of an earlier row, in any coordinate."""
    from scipy.spatial import KDTree

    first = np.sort(np.unique(rows, axis=0, return_index=True)[1])
    repeats = KDTree(rows[first]).query_pairs(radius, p=np.inf, output_type="ndarray")[:, 1]
    return np.delete(first, repeats)
