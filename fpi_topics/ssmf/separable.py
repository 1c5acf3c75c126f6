"""Pick the points that are most like vertices: SPA and SNPA."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

# Squared residuals this close to the largest are tied, and the longest point among them wins (Gillis 2014).
TIE = 1e-6
# A squared residual below this share of the longest point's squared length is rounding error.
EXHAUSTED = 1e-12
# SNPA first updates this many of the largest residuals; most rounds need few more.
FIRST_BATCH = 64


def spa_indices(points: np.ndarray | sp.spmatrix, n: int) -> np.ndarray:
    """The successive projection algorithm: repeatedly take the point farthest from the span of those taken.

    Parameters
    ----------
    points : ndarray or sparse matrix of shape (n_points, n_features)
        Used as they are: neither centred nor scaled.
    n : int
        How many to pick.

    Returns
    -------
    ndarray of shape (n_picked,)
        Row numbers in the order picked; fewer than ``n`` if those already span all the points.
    """
    points = _as_float(points)
    return project_successively(
        squared_lengths(points), lambda index: dense_rows(points, [index])[0], points.dot, n
    )


def project_successively(
    lengths: np.ndarray,
    point: Callable[[int], np.ndarray],
    multiply: Callable[[np.ndarray], np.ndarray],
    n: int,
) -> np.ndarray:
    """`spa_indices` of points known only by their squared lengths, one by one, and as a matrix product."""
    residuals = lengths.copy()
    basis: list[np.ndarray] = []
    picked: list[int] = []
    while len(picked) < n and (index := _farthest(residuals, lengths)) is not None:
        picked.append(index)
        direction = point(index)
        for unit in (
            basis * 2
        ):  # The second pass restores the orthogonality that rounding takes from the first.
            direction = direction - (unit @ direction) * unit
        basis.append(direction / np.linalg.norm(direction))
        residuals -= multiply(basis[-1]) ** 2
    return np.array(picked, dtype=np.intp)


def snpa_indices(points: np.ndarray | sp.spmatrix, n: int) -> np.ndarray:
    """The successive nonnegative projection algorithm (Gillis 2014).

    Repeatedly takes the point farthest from the convex hull of the origin and those taken, so unlike
    `spa_indices` it can pick more points than their rank.

    Parameters
    ----------
    points : ndarray or sparse matrix of shape (n_points, n_features)
        Used as they are: neither centred nor scaled.
    n : int
        How many to pick.

    Returns
    -------
    ndarray of shape (n_picked,)
        Row numbers in the order picked; fewer than ``n`` if their hull already holds all the points.
    """
    points = _as_float(points)
    lengths = squared_lengths(points)
    residuals = lengths.copy()
    # Corner 0 is the origin.
    n_corners = min(n, len(lengths)) + 1
    products = np.zeros((len(lengths), n_corners))
    gram = np.zeros((n_corners, n_corners))
    picked: list[int] = []
    for corner in range(1, n_corners):
        if picked:
            _update_largest(residuals, lengths, products[:, :corner], gram[:corner, :corner])
        if (index := _farthest(residuals, lengths)) is None:
            break
        picked.append(index)
        residuals[index] = 0
        products[:, corner] = points @ dense_rows(points, [index])[0]
        gram[corner] = gram[:, corner] = products[index]
    return np.array(picked, dtype=np.intp)


def dense_rows(points: np.ndarray | sp.spmatrix, indices: np.ndarray | list[int]) -> np.ndarray:
    """A copy of some rows of a dense or CSR matrix, as an array."""
    rows = points[indices]
    return rows.toarray() if isinstance(rows, sp.spmatrix | sp.sparray) else rows


def squared_lengths(points: np.ndarray | sp.spmatrix) -> np.ndarray:
    """The squared length of each row."""
    if isinstance(points, np.ndarray):
        return np.einsum("ij,ij->i", points, points)
    return np.asarray(points.multiply(points).sum(axis=1)).ravel()


def _as_float(points: np.ndarray | sp.spmatrix) -> np.ndarray | sp.csr_matrix:
    if sp.issparse(points):
        return sp.csr_matrix(points, dtype=np.float64)
    return np.asarray(points, dtype=np.float64)


def _farthest(residuals: np.ndarray, lengths: np.ndarray) -> int | None:
    largest = residuals.max(initial=0)
    if largest <= EXHAUSTED * lengths.max(initial=0):
        return None
    tied = np.flatnonzero(residuals >= (1 - TIE) * largest)
    return int(tied[np.argmax(lengths[tied])])


def _update_largest(
    residuals: np.ndarray, lengths: np.ndarray, products: np.ndarray, gram: np.ndarray
) -> None:
    """Bring up to date each squared distance to the hull that could be the largest.

    The hull only grows, so an old distance bounds the new one, and most points need no projection.
    """
    from fpi_topics.ssmf.weights import weights_from_products  # Loads Numba, which SPA does without.

    order = np.argsort(-residuals)
    done, largest = 0, 0.0
    while done < len(order) and residuals[order[done]] >= (1 - TIE) * largest:
        batch = order[done : 2 * done + FIRST_BATCH]
        weights = weights_from_products(products[batch], gram)
        residuals[batch] = lengths[batch] + np.einsum(
            "ij,ij->i", weights, weights @ gram - 2 * products[batch]
        )
        done, largest = done + len(batch), max(largest, residuals[batch].max())
