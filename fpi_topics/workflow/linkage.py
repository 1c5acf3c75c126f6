"""Which topics belong together: the order in which the tree joins them."""

import numpy as np
import scipy.sparse as sp
from scipy.special import xlogy

from fpi_topics.model.fitted import FittedModel
from fpi_topics.topics.weighting import with_data

# A contrast between topics with less than this share of the strongest one's variance is mostly chance ...
NOISE_SHARE = 0.07
# ... and keeps only this weight, which still orders the topics within a theme.
NOISE_WEIGHT = 0.02
# A topic's direction counts in full once its affinities are this many times the median. One with hardly any
# stays near the origin, where it bends no theme.
FULL_STRENGTH = 3.0
# Documents whose proportions are held at a time.
BATCH = 20_000


def word_uses(model: FittedModel, counts: sp.csr_matrix) -> np.ndarray:
    """How many of each topic's documents hold each word, as topics x words.

    Topics are fitted to differ, so what they have in common shows far better in their documents.
    """
    # One document's worth of the topic itself stands in where these documents do not use it.
    infer, uses = model.inference(), model.topics * max(1, counts.nnz / counts.shape[0])
    for start in range(0, counts.shape[0], BATCH):
        batch = counts[start : start + BATCH]
        # Squared, so that a document speaks mainly for its main topics.
        members = infer(batch) ** 2
        uses += (with_data(batch, np.ones(batch.nnz)).T @ (members / members.sum(axis=1, keepdims=True))).T
    return uses


def join_topics(uses: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The n_topics - 1 pairs that are joined, in order. The pair in row i becomes number n_topics + i."""
    if len(shares) == 1:
        return np.empty((0, 2), int)
    weights = shares + 1e-3 / len(shares)
    weights /= weights.sum()
    return ward_pairs(_positions(_affinities(uses), weights), weights)


def _affinities(uses: np.ndarray) -> np.ndarray:
    """How much more than by chance two topics use the same words, counting most the words of few topics."""
    owners = uses / uses.sum(axis=0).clip(min=1e-300)
    overall = uses.sum(axis=1, keepdims=True) / uses.sum()
    information = xlogy(owners, owners / overall).sum(axis=0).clip(min=1e-12)
    meetings = (owners * information) @ uses.T
    totals = meetings.sum(axis=1) / np.sqrt(meetings.sum())
    return np.sqrt(meetings / totals / totals[:, None])


def _positions(affinities: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Points that are near if their topics have affinities with each other, or with the same other topics."""
    # A topic's affinity with itself dwarfs the rest, and says nothing of its theme.
    pairs = np.outer(weights, weights) * (1 - np.eye(len(weights)))
    values, vectors = np.linalg.eigh(np.sqrt(pairs) * (affinities - np.average(affinities, weights=pairs)))
    variances = (values - NOISE_SHARE * values[-1]).clip(min=0) + NOISE_WEIGHT * (values - values[0])
    points = vectors * np.sqrt(variances / weights[:, None])
    strengths = (points**2).sum(axis=1)
    return points / np.sqrt(strengths + FULL_STRENGTH * np.median(strengths) + 1e-300)[:, None]


def ward_pairs(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Ward's linkage of weighted points, by the update of Lance and Williams. SciPy's takes no weights."""
    n, weights, products = len(points), weights.copy(), points @ points.T
    distances = (products.diagonal() + products.diagonal()[:, None] - 2 * products).clip(min=0)
    costs = distances / (1 / weights + 1 / weights[:, None])
    np.fill_diagonal(costs, np.inf)
    nodes, pairs = np.arange(n), np.empty((n - 1, 2), int)
    for step in range(n - 1):
        kept, joined = divmod(int(costs.argmin()), n)
        pairs[step], nodes[kept] = nodes[[kept, joined]], n + step
        both = (weights + weights[kept]) * costs[kept] + (weights + weights[joined]) * costs[joined]
        weights_after = weights + weights[kept] + weights[joined]
        costs[kept] = costs[:, kept] = (both - weights * costs[kept, joined]) / weights_after
        costs[joined] = costs[:, joined] = np.inf
        weights[kept] += weights[joined]
    return pairs
