"""The largest ellipsoid inside a polytope, by a barrier method on a growing set of its facets."""

import numpy as np

from fpi_topics.errors import SolverError

# The barrier's weight rises tenfold at a time, until touched facets have a relative slack near 1e-9.
BARRIER_WEIGHTS = 10.0 ** np.arange(10)
# Newton's method has converged for one weight when its squared decrement falls below this.
CENTRED = 1e-6
MAX_NEWTON_STEPS = 200
# Facets added in a round, for each unknown: no more facets than unknowns are needed to fix the optimum.
FACETS_PER_UNKNOWN = 5


def largest_ellipsoid(facets: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Maximise the volume of ``{axes @ u + centre : |u| <= 1}`` within ``{y : facets @ y <= 1}``.

    Parameters
    ----------
    facets : ndarray of shape (n_facets, n_dimensions)
    reach : float
        A bound on the size of every coordinate within the polytope.

    Returns
    -------
    axes : lower-triangular ndarray of shape (n_dimensions, n_dimensions)
    centre : ndarray of shape (n_dimensions,)
    """
    n_dimensions = facets.shape[1]
    batch = FACETS_PER_UNKNOWN * n_dimensions * (n_dimensions + 3) // 2
    # A loose box keeps the problem bounded while few facets are in it.
    box = np.vstack([np.eye(n_dimensions), -np.eye(n_dimensions)]) / (2 * reach)
    working = np.zeros(len(facets), dtype=bool)
    cutting = np.argsort(-np.linalg.norm(facets, axis=1))[:batch]
    while len(cutting):
        working[cutting] = True
        axes, centre = _follow_central_path(np.vstack([box, facets[working]]))
        slack = slacks(facets, axes, centre)
        cutting = np.flatnonzero((slack < 0) & ~working)
        cutting = cutting[np.argsort(slack[cutting])[:batch]]
    return axes, centre


def slacks(facets: np.ndarray, axes: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The gap between the ellipsoid and each facet, as a share of the facet's distance from the origin."""
    return 1 - facets @ centre - np.linalg.norm(facets @ axes, axis=1)


def _follow_central_path(facets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n_dimensions = facets.shape[1]
    axes = np.eye(n_dimensions) / (2 * np.linalg.norm(facets, axis=1).max())
    centre = np.zeros(n_dimensions)
    for weight in BARRIER_WEIGHTS:
        for _ in range(MAX_NEWTON_STEPS):
            axes_step, centre_step, decrement = _newton_step(facets, axes, centre, weight)
            if decrement < CENTRED:
                break
            # The barrier is self-concordant, so the damped step stays inside and descends. Longer is faster.
            length, damped = 1.0, 1 / (1 + np.sqrt(decrement))
            enough = _barrier(facets, axes, centre, weight)
            while length > damped and (
                _barrier(facets, axes + length * axes_step, centre + length * centre_step, weight)
                > enough - length * decrement / 4
            ):
                length = max(length / 2, damped)
            axes, centre = axes + length * axes_step, centre + length * centre_step
        else:
            raise SolverError("The search for the largest inscribed ellipsoid did not converge.")
    return axes, centre


def _barrier(facets: np.ndarray, axes: np.ndarray, centre: np.ndarray, weight: float) -> float:
    """``-weight logdet(axes) - sum log(room^2 - extent^2)``, and infinity outside the polytope."""
    room, extent = 1 - facets @ centre, np.linalg.norm(facets @ axes, axis=1)
    if (room <= extent).any() or (np.diag(axes) <= 0).any():
        return np.inf
    return -weight * np.log(np.diag(axes)).sum() - np.log(room**2 - extent**2).sum()


def _newton_step(
    facets: np.ndarray, axes: np.ndarray, centre: np.ndarray, weight: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Newton's step on `_barrier` for the axes and the centre, and its squared decrement."""
    rows, columns = np.tril_indices(len(axes))
    n_entries, diagonal = len(rows), np.flatnonzero(rows == columns)
    room, extents = 1 - facets @ centre, facets @ axes
    gaps = room**2 - (extents**2).sum(axis=1)
    pushes = 2 * np.hstack([facets[:, rows] * extents[:, columns], facets * room[:, None]]) / gaps[:, None]
    moments = 2 * (facets.T / gaps) @ facets

    gradient = pushes.sum(axis=0)
    gradient[diagonal] -= weight / np.diag(axes)
    hessian = pushes.T @ pushes
    hessian[:n_entries, :n_entries] += moments[np.ix_(rows, rows)] * (columns[:, None] == columns)
    hessian[n_entries:, n_entries:] -= moments
    hessian[diagonal, diagonal] += weight / np.diag(axes) ** 2

    step = -np.linalg.solve(hessian, gradient)
    axes_step = np.zeros_like(axes)
    axes_step[rows, columns] = step[:n_entries]
    return axes_step, step[n_entries:], -gradient @ step
