"""Products of sparse counts with narrow dense tables, in single precision: most of a fit's work."""

import numpy as np
import scipy.sparse as sp

from fpi_topics.topics import kernels
from fpi_topics.topics.kernels.constants import MAX_DECAY, WIDTH


def by_document(counts: sp.csr_matrix, table: np.ndarray) -> np.ndarray:
    """``counts @ table`` for a table of shape (n_words, n_columns)."""
    wide = _widened(table)
    result = np.empty((counts.shape[0], wide.shape[1]), np.float32)
    kernels.gather(counts.indptr, counts.indices, counts.data, wide, result)
    return result[:, : table.shape[1]]


def by_word(counts: sp.csr_matrix, table: np.ndarray) -> np.ndarray:
    """``counts.T @ table`` for a table of shape (n_documents, n_columns)."""
    wide = _widened(table)
    result = np.zeros((counts.shape[1], wide.shape[1]), np.float32)
    kernels.scatter(counts.indptr, counts.indices, counts.data, wide, result)
    return result[:, : table.shape[1]]


def mixture_probabilities(counts: sp.csr_matrix, proportions: np.ndarray, topics: np.ndarray) -> np.ndarray:
    """``proportions @ topics.T`` at the stored cells of ``counts`` alone; ``topics`` is words x topics."""
    result = np.empty(counts.nnz, np.float32)
    kernels.sample_product(counts.indptr, counts.indices, _widened(proportions), _widened(topics), result)
    return result


def column_sums(matrix: np.ndarray) -> np.ndarray:
    """Several times faster than ``sum(axis=0)`` on a tall, narrow array."""
    return np.ones(len(matrix), np.float32) @ matrix


def softmax(scores: np.ndarray) -> np.ndarray:
    """Each row's exponentials, scaled to sum to one; never zero."""
    # Topics x documents, since NumPy is slow along a short last axis.
    shifted = np.array(scores.T, np.float32, order="C")
    shifted -= shifted.max(axis=0, initial=-np.inf)
    # The floor keeps later products clear of subnormal numbers, which are many times slower.
    np.exp(shifted.clip(min=-MAX_DECAY, out=shifted), out=shifted)
    shifted /= shifted.sum(axis=0)
    return np.ascontiguousarray(shifted.T)


def _widened(table: np.ndarray) -> np.ndarray:
    """The table in float32, with columns of zeros up to a whole number of lanes."""
    n_rows, n_columns = table.shape
    if not n_columns % WIDTH:
        return np.require(table, np.float32, ("C", "A", "W", "E"))
    wide = np.zeros((n_rows, -(-n_columns // WIDTH) * WIDTH), np.float32)
    wide[:, :n_columns] = table
    return wide
