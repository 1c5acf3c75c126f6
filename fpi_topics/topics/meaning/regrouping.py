"""Join topics that are one subject in other words, and give their places to small subjects.

Football and tennis share few words, so counts cannot tell that both are sport. Each topic is cut into
parts, and the parts are pooled again by the cosine of their mean embeddings.
"""

import numpy as np

from fpi_topics.topics.kernels.products import column_sums, softmax
from fpi_topics.topics.meaning.directions import (
    explained_variances,
    halve,
    held_out_cosines,
    principal_axes,
    spread_of,
)
from fpi_topics.topics.meaning.landmarks import GROUP_SHARPNESS, leading

# With more topics, those that the encoder finds alike are mostly distinct subjects, and joining them harms.
MAX_TOPICS = 15
# The topics must explain this share of the variance that as many principal axes do. With less, documents mix
# subjects, or the encoder sorts them by something else.
MIN_EXPLAINED = 0.33
# The length of the mean unit embedding. Outside this range, a cosine near zero does not mean "unrelated":
# the vectors were centred, or all point one way.
MIN_MEAN, MAX_MEAN = 0.1, 0.55
# Each topic is halved so often, and the documents then change parts for so many rounds.
N_HALVINGS, N_ROUNDS = 3, 3
# A part of fewer documents is too small to become a topic.
MIN_PART = 5
# The cost of pooling grows with this power of size. Ward's 1 would make the topics equal.
SIZE_POWER = 0.37
# Principal axes followed beyond those wanted, to speed up convergence.
SPARE_AXES = 8


def regroup_by_meaning(
    units: np.ndarray, directions: np.ndarray, proportions: np.ndarray
) -> np.ndarray | None:
    """The members (documents x topics) of other topics, or None if the present ones should stay."""
    n_topics = proportions.shape[1]
    if (
        n_topics > MAX_TOPICS
        or not MIN_MEAN <= np.linalg.norm(column_sums(units)) / len(units) <= MAX_MEAN
        or explained_share(directions, proportions) < MIN_EXPLAINED
    ):
        return None
    parts = before = leading(proportions)
    for _ in range(N_HALVINGS):
        parts = halve(directions, parts)
        for _ in range(N_ROUNDS):
            cosines = held_out_cosines(directions, parts)
            parts = softmax(GROUP_SHARPNESS / spread_of(cosines) * cosines + np.log(column_sums(parts)))
    parts = parts[:, column_sums(parts) >= MIN_PART]
    if parts.shape[1] <= n_topics:
        return None
    members = parts @ np.eye(n_topics, dtype=np.float32)[pool_parts(units, parts, n_topics)]
    heirs = (before.T @ members).argmax(axis=1)
    return None if len(set(heirs.tolist())) == n_topics else members


def explained_share(directions: np.ndarray, proportions: np.ndarray) -> float:
    """The variance between the topics, over that along the best subspace that their centres could span."""
    n_topics = proportions.shape[1]
    best = principal_axes(directions, n_topics + SPARE_AXES)[1][1 - n_topics :]
    return float(explained_variances(directions, proportions).sum() / best.sum())


def pool_parts(units: np.ndarray, parts: np.ndarray, n_groups: int) -> np.ndarray:
    """Join the nearest ``parts`` (documents x parts) until ``n_groups`` are left, and give each its group."""
    sums, sizes = (parts.T @ units).astype(float), column_sums(parts).astype(float)
    selves, groups = column_sums(parts**2).astype(float), np.arange(len(sizes))
    while len(sizes) > n_groups:
        products = sums @ sums.T
        # Without the documents' products with themselves, or a small part would seem far from all others.
        inverse_norms = (products.diagonal() - selves * sizes / (sizes + 1)).clip(min=1e-12) ** -0.5
        costs = (1 - products * inverse_norms * inverse_norms[:, None]).clip(min=1e-3)
        costs *= (1 / sizes + 1 / sizes[:, None]) ** -SIZE_POWER
        np.fill_diagonal(costs, np.inf)
        kept, joined = sorted(divmod(int(costs.argmin()), len(costs)))
        for totals in (sums, sizes, selves):
            totals[kept] += totals[joined]
        sums, sizes, selves = (np.delete(totals, joined, axis=0) for totals in (sums, sizes, selves))
        groups = np.where(groups == joined, kept, groups - (groups > joined))
    return groups
