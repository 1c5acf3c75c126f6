"""The compiled loops of a fit. Sparse matrices arrive as their three CSR arrays."""

import numpy as np
from numba import njit

# Reordered sums let the loops use vector instructions. No kernel is threaded, so results still repeat.
kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")

ONE, HALF, ZERO = np.float32(1), np.float32(0.5), np.float32(0)
# Keeps a division by a word's probability finite in single precision.
TINY = np.float32(1e-25)


@kernel
def share_out(
    starts: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    weights: np.ndarray,
    proportions: np.ndarray,
    topics: np.ndarray,
    credit: np.ndarray,
    probabilities: np.ndarray,
) -> None:
    """One E step with fixed proportions; ``topics`` and ``credit`` are words x topics.

    Afterwards ``credit * topics`` are the tokens that each topic expects of each word, and
    ``probabilities`` holds the model's probability of each stored count's word.
    """
    for document in range(len(weights)):
        own = proportions[document]
        for entry in range(starts[document], starts[document + 1]):
            topic_row, credit_row = topics[words[entry]], credit[words[entry]]
            probability = TINY
            for k in range(len(own)):
                probability += own[k] * topic_row[k]
            probabilities[entry] = probability
            ratio = weights[document] * counts[entry] / probability
            for k in range(len(own)):
                credit_row[k] += ratio * own[k]


@kernel
def fold_in(
    starts: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    topics: np.ndarray,
    prior: float,
    tolerance: float,
    max_steps: int,
    proportions: np.ndarray,
) -> None:
    """Fill ``proportions`` by EM under fixed ``topics`` (words x topics), each document by itself."""
    n_topics = topics.shape[1]
    for document in range(len(proportions)):
        first, n_entries = starts[document], starts[document + 1] - starts[document]
        # A topic's probabilities of this document's words lie side by side, for the loops below.
        local = np.empty((n_topics, n_entries), np.float32)
        for entry in range(n_entries):
            for k in range(n_topics):
                local[k, entry] = topics[words[first + entry], k]
        own, seen = proportions[document], counts[first : first + n_entries]
        ratios = np.empty(n_entries, np.float32)
        total = prior * n_topics
        for entry in range(n_entries):
            total += seen[entry]
        for k in range(n_topics):
            own[k] = 1 / n_topics
        for _ in range(max_steps):
            for entry in range(n_entries):
                ratios[entry] = TINY
            for k in range(n_topics):
                for entry in range(n_entries):
                    ratios[entry] += own[k] * local[k, entry]
            for entry in range(n_entries):
                ratios[entry] = seen[entry] / ratios[entry]
            change = 0.0
            for k in range(n_topics):
                gain = ZERO
                for entry in range(n_entries):
                    gain += ratios[entry] * local[k, entry]
                updated = (own[k] * gain + prior) / total
                change = max(change, abs(updated - own[k]))
                own[k] = updated
            if change < tolerance:
                break


@njit(inline="always")
def _decay(x: np.float32) -> np.float32:
    """exp(-x) for x >= 0 by repeated squaring: unlike the library's, it vectorises. Exact to 1e-4."""
    u = min(x, np.float32(30)) * np.float32(1 / 32)
    y = ONE - u * (ONE - u * (HALF - u * np.float32(1 / 6)))
    y *= y
    y *= y
    y *= y
    y *= y
    return y * y


@kernel
def facet_density(
    heights: np.ndarray,
    precisions: np.ndarray,
    shapes: np.ndarray,
    density: np.ndarray,
    slope: np.ndarray,
    on_facet: np.ndarray,
    inside: np.ndarray,
) -> None:
    """The density of each height above a facet, minus its log's slope, and the two parts' posteriors.

    Arrays are facets x documents. A row of ``shapes`` holds the peak height of the on-facet part at unit
    width, the inside part's peak height, centre and inverse variance, and the outliers' peak height.
    """
    # A logistic curve of this steepness is within 0.01 of the normal distribution function.
    steepness = np.float32(1.7)
    for k in range(len(heights)):
        on_peak, inside_peak, centre = shapes[k, 0], shapes[k, 1], shapes[k, 2]
        inverse_variance, outlier_peak = shapes[k, 3], shapes[k, 4]
        for document in range(heights.shape[1]):
            height, precision = heights[k, document], precisions[k, document]
            scaled, offset = height * precision, height - centre
            on = on_peak * precision * _decay(HALF * scaled * scaled)
            fade = _decay(steepness * abs(scaled))
            edge = (ONE if scaled > ZERO else fade) / (ONE + fade)
            within = inside_peak * edge * _decay(HALF * offset * offset * inverse_variance)
            tail = ONE / (ONE + height * height)
            stray = outlier_peak * tail * tail
            total = on + within + stray
            share = ONE / total
            density[k, document] = total
            slope[k, document] = share * (
                (on * scaled - within * steepness * (ONE - edge)) * precision
                + within * offset * inverse_variance
                + stray * np.float32(4) * height * tail
            )
            on_facet[k, document] = on * share
            inside[k, document] = within * share
