"""The paper's preprocessing: centre the points and keep the dimensions that the polytope spans."""

from dataclasses import dataclass

import numpy as np

# Singular values below this share of the largest are round-off, even for data once held in float32.
ROUND_OFF = 1e-6
# One singular value of noise is at most this many times the next; signal ends with a steeper drop.
NOISE_DROP, STEEP_DROP = 1.25, 3.0
# With more features than this, a single empty dimension is a constraint on them and no sign of exact data.
MANY_FEATURES = 10
# The robust fit follows this share of the points, so that it survives as many outliers as inliers.
TRUSTED_SHARE = 0.45
# It starts from the best of this many subspaces through random points, judged on a sample.
N_TRIALS = 100
SAMPLE_SIZE = 500
CONCENTRATION_STEPS = 6
# Inliers reach this many times the trusted points' largest residual: about five standard deviations.
INLIER_REACH = 8.0
# Outliers are set aside only if they multiply the others' residuals by this; uneven noise does less.
MIN_TILT = 4.0


@dataclass(frozen=True, eq=False)
class Subspace:
    """An affine subspace: a ``centre`` and an orthonormal ``basis`` of shape (n_dimensions, n_features)."""

    centre: np.ndarray
    basis: np.ndarray

    @classmethod
    def through(cls, points: np.ndarray, n_dimensions: int) -> "Subspace":
        """The least-squares subspace, by the SVD of the centred points."""
        centre = points.mean(axis=0)
        return cls(centre, _singular_pairs(points - centre)[1][:n_dimensions])

    def reduce(self, points: np.ndarray) -> np.ndarray:
        """Coordinates in the subspace, shape (n_points, n_dimensions)."""
        return (points - self.centre) @ self.basis.T

    def expand(self, coordinates: np.ndarray) -> np.ndarray:
        """The points that have these coordinates."""
        return coordinates @ self.basis + self.centre

    def distances(self, points: np.ndarray) -> np.ndarray:
        """How far each point lies off the subspace."""
        return np.linalg.norm(points - self.expand(self.reduce(points)), axis=1)

    def relative_noise(self, points: np.ndarray) -> float:
        """The points' typical scatter in one direction off the subspace, over their radius within it."""
        n_dimensions, n_features = self.basis.shape
        radius = np.sqrt(np.square(self.reduce(points)).sum(axis=1).mean())
        return float(np.median(self.distances(points)) / np.sqrt(max(n_features - n_dimensions, 1)) / radius)


def singular_values(points: np.ndarray) -> np.ndarray:
    """The singular values of the centred points that are more than round-off."""
    values = _singular_pairs(points - points.mean(axis=0))[0]
    return values[values > ROUND_OFF * values[0]]


def estimate_dimension(points: np.ndarray, n_vertices: int | None) -> int:
    """The dimension of the polytope (the paper's d, less one), from the singular values.

    Given ``n_vertices`` it is that of a simplex, unless the last dimensions are plainly empty or noise.
    """
    values = singular_values(points)
    n_points, n_features = points.shape
    drops = values[:-1] / values[1:]
    if n_vertices is not None:
        most = min(n_vertices - 1, len(values))
        is_noise = most < len(values) and drops[most - 1] < NOISE_DROP
        # More than two vertices need two dimensions or more.
        steep = np.flatnonzero(drops[1 : most - 1] > STEEP_DROP)
        return int(steep[-1]) + 2 if is_noise and len(steep) else most
    # Noise fills every dimension, except one if the features have a constant sum.
    if len(values) < min(n_points - 1, n_features - (n_features > MANY_FEATURES)):
        return len(values)
    # The last singular values of noise fall steeply unless there are far more points than features.
    steep = np.flatnonzero(drops[: n_points // 2] > STEEP_DROP)
    return int(steep[-1]) + 1 if len(steep) else len(values)


def inliers(points: np.ndarray, n_dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """The rows that are left when points far off the subspace, which would tilt it, are set aside.

    The subspace is found by least trimmed squares. Most data have no such points and keep every row.
    """
    everyone = np.arange(len(points))
    sample = points[rng.permutation(len(points))[:SAMPLE_SIZE]]
    n_trusted = int(TRUSTED_SHARE * len(sample))
    if n_trusted <= 3 * (n_dimensions + 1):
        return everyone
    plain = Subspace.through(sample, n_dimensions)
    round_off = ROUND_OFF * np.abs(sample - plain.centre).max()
    if plain.distances(sample).max() <= round_off:
        return everyone
    picks = rng.random((N_TRIALS, len(sample))).argpartition(n_dimensions + 1)[:, : n_dimensions + 1]
    bases = np.linalg.qr((sample[picks[:, 1:]] - sample[picks[:, :1]]).transpose(0, 2, 1))[0]
    trials = [plain, *(Subspace(sample[pick[0]], basis.T) for pick, basis in zip(picks, bases, strict=True))]
    robust = min(trials, key=lambda trial: np.partition(trial.distances(sample), n_trusted)[n_trusted])
    for _ in range(CONCENTRATION_STEPS):
        trusted = sample[np.argsort(robust.distances(sample))[:n_trusted]]
        robust = Subspace.through(trusted, n_dimensions)
    kept = robust.distances(points) <= INLIER_REACH * max(robust.distances(trusted).max(), round_off)
    if kept.all() or len(singular_values(points[kept])) < n_dimensions:
        return everyone
    with_all, without = (
        np.median(Subspace.through(rows, n_dimensions).distances(points[kept]))
        for rows in (points, points[kept])
    )
    return everyone[kept] if with_all > MIN_TILT * max(without, round_off) else everyone


def _singular_pairs(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The singular values and right vectors. The QR step spares the left vectors of tall data."""
    tall = len(centred) > 2 * centred.shape[1]
    return np.linalg.svd(np.linalg.qr(centred, mode="r") if tall else centred, full_matrices=False)[1:]
