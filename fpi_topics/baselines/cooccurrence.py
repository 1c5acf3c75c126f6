"""The words x words co-occurrence matrix Q of a corpus, and its rectified form, neither ever stored."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh

from fpi_topics.errors import InputError
from fpi_topics.ssmf.separable import squared_lengths

# Entries of Q in memory at a time; few enough to stay near the cache.
CHUNK_ENTRIES = 2**20
# The rounds of rectification, and the words whose negative entries it clips (Lee, Bindel and Mimno).
ROUNDS = 50
CLIPPED_WORDS = 1000
CLIPPED_WORDS_PER_TOPIC = 10
# An eigenvalue below this share of the largest is lost in the float32 products of rectification.
NEGLIGIBLE = 1e-7


class Cooccurrence:
    """Q: the probability that two different tokens of a random document are a given pair of words.

    Attributes
    ----------
    marginal : ndarray of shape (n_words,)
        The row sums of Q (p), which sum to one.
    n_documents : ndarray of shape (n_words,)
        How many of the documents with a pair of tokens hold each word.
    """

    def __init__(self, counts: sp.csr_matrix) -> None:
        # A token does not pair with itself: c of the c^2 pairs, or all of them for a fraction of a token.
        own_pairs = counts.minimum(counts.power(2))
        squares = np.asarray(counts.sum(axis=1)).ravel() ** 2
        n_pairs = squares - np.asarray(own_pairs.sum(axis=1)).ravel()
        paired = n_pairs > 1e-9 * squares
        if not paired.any():
            raise InputError("Anchor words needs documents of at least two words, and there are none.")
        weights = 1 / (n_pairs[paired] * paired.sum())
        self._scaled = (sp.diags(np.sqrt(weights)) @ counts[paired]).tocsr()
        self._by_word = self._scaled.T.tocsr()
        self._diagonal = own_pairs[paired].T @ weights
        self.marginal = self.multiply(np.ones(counts.shape[1]))
        self.n_documents = self._by_word.getnnz(axis=1)

    def multiply(self, vectors: np.ndarray) -> np.ndarray:
        """``Q @ vectors``, for a vector or a words x n array."""
        return self._by_word @ (self._scaled @ vectors) - (self._diagonal * vectors.T).T

    def rows(self, words: np.ndarray) -> sp.csr_matrix:
        """The rows of Q for a few words."""
        shape = (len(words), len(self._diagonal))
        own = sp.csr_matrix((self._diagonal[words], (np.arange(len(words)), words)), shape=shape)
        return self._by_word[words] @ self._scaled - own

    def squared_lengths(self, words: np.ndarray) -> np.ndarray:
        """The squared lengths of the rows of Q for any number of words."""
        n_chunks = -(-len(words) * len(self._diagonal) // CHUNK_ENTRIES)
        return np.concatenate(
            [squared_lengths(self.rows(chunk)) for chunk in np.array_split(words, n_chunks)]
        )


def rectify(cooccurrence: Cooccurrence, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """Alternately project Q on what a topic model implies: low rank, a sum of one, and no negative entry.

    Returns
    -------
    values : ndarray of shape (n_kept,)
        The positive eigenvalues of the result, at most ``rank`` of them.
    vectors : ndarray of shape (n_words, n_kept)
    """
    n_words = len(cooccurrence.marginal)
    operator = LinearOperator((n_words, n_words), cooccurrence.multiply, dtype=np.float64)
    start = np.random.default_rng(0).random(n_words)
    values, vectors = eigsh(operator, min(rank, n_words - 1), which="LA", v0=start, tol=NEGLIGIBLE)
    kept = values > NEGLIGIBLE * values.max()
    values, vectors = values[kept], vectors[:, kept]
    for _ in range(ROUNDS):
        clipped, clipped_sum = _negative_part(values, vectors)
        sums = vectors.sum(axis=0)
        constant = (1 - values @ sums**2 - clipped_sum) / n_words**2
        # A round moves the matrix little, so one step of subspace iteration keeps up with its eigenvectors.
        product = vectors * values + clipped + constant * sums
        squares, rotation = np.linalg.eigh(product.T @ product)
        kept = squares > NEGLIGIBLE**2 * squares.max()
        values = np.sqrt(squares[kept])
        vectors = product @ (rotation[:, kept] / values)
    return values, vectors


def _negative_part(values: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, float]:
    """``E @ vectors`` and the sum of E, which cancels the negative entries of the longest words."""
    n_words, rank = vectors.shape
    factor = (vectors * np.sqrt(values)).astype(np.float32)
    order = np.argsort(-squared_lengths(factor), kind="stable")
    longest = order[: CLIPPED_WORDS + CLIPPED_WORDS_PER_TOPIC * rank]
    # The column of ones gives the sum of E. Two long words meet in a row and in a column, hence the halves.
    probes = np.column_stack([vectors, np.ones(n_words)]).astype(np.float32)
    negated, long_probes = -factor[longest].T, probes[longest]
    factor[longest] /= 2
    product, long_product = np.empty(probes.shape), np.zeros(long_probes.shape)
    step = max(1, CHUNK_ENTRIES // 4 // len(longest))
    for start in range(0, n_words, step):
        chunk = slice(start, start + step)
        entries = factor[chunk] @ negated
        np.maximum(entries, 0, out=entries)
        product[chunk] = entries @ long_probes
        long_product += entries.T @ probes[chunk]
    product[longest] += long_product
    return product[:, :-1], product[:, -1].sum()
