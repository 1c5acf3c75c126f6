"""Steps that several baselines share."""

import warnings

import numpy as np
from sklearn.utils.extmath import svd_flip

from fpi_topics.errors import InputError, TopicWarning

# A direction with less than this share of the largest singular value holds only rounding error.
FLAT = 1e-10


def simplex_coordinates(points: np.ndarray, n_vertices: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Coordinates in the ``n_vertices - 1`` principal directions, those directions as rows, and the mean."""
    mean = points.mean(axis=0)
    centred = points - mean
    _, spread, directions = np.linalg.svd(np.linalg.qr(centred, mode="r"), full_matrices=False)
    rank = np.count_nonzero(spread > FLAT * spread[0])
    if rank < n_vertices - 1:
        raise InputError(
            f"The points span {rank} dimension(s), and a simplex of {n_vertices} vertices needs "
            f"{n_vertices - 1}. Lower n_components to {rank + 1}, or use GFPI, SNPA or MinVol."
        )
    _, basis = svd_flip(None, directions[: n_vertices - 1], u_based_decision=False)
    return centred @ basis.T, basis, mean


def warn_if_fewer(method: str, n_found: int, n_wanted: int) -> None:
    """Say so when the data ran out of distinct vertices."""
    if n_found < n_wanted:
        warnings.warn(
            f"{method} found only {n_found} of {n_wanted} components: those account for all the data.",
            TopicWarning,
            stacklevel=4,
        )
