"""What a fit on passages needs, so that its figures are still those of the documents."""

import logging
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.counting.counted import Counted
from fpi_topics.topics.weighting import LENGTH_CAP, with_data

logger = logging.getLogger(__name__)


def announce_split(counted: Counted, is_automatic: bool) -> None:
    """Say what the fit will see, if it is not the documents."""
    if counted.split is None:
        return
    unit = "paragraphs" if counted.split == "paragraphs" else f"passages of about {counted.split:,} words"
    message = f"The {counted.n_documents:,} documents are fitted as {counted.blocks.n_documents:,} {unit}"
    remedy = ", since many are long. --split none (split=None in Python) keeps them whole"
    logger.info("%s%s.", message, remedy * is_automatic)


def without_excess(blocks: CountBlocks, first_rows: np.ndarray) -> CountBlocks:
    """The passages, of which an outsize document keeps an even sample, so that it cannot own the topics."""
    sizes = np.diff(first_rows)
    most = LENGTH_CAP * np.median(sizes[sizes > 1]) if sizes.max() > 1 else 1
    if sizes.max() <= most:
        return blocks
    places = np.arange(first_rows[-1]) - np.repeat(first_rows[:-1], sizes)
    rates = np.repeat(np.minimum(most / sizes, 1), sizes)
    return blocks.derive(_keep_rows, np.floor(places * rates) > np.floor((places - 1) * rates))


def documents_shares(
    blocks: CountBlocks,
    first_rows: np.ndarray,
    is_known: np.ndarray,
    infer: Callable[[sp.csr_matrix, int], np.ndarray],
) -> tuple[np.ndarray, int]:
    """The mean proportions of the non-empty documents, and their number. ``infer`` places a block."""
    lengths = np.concatenate(list(blocks.map(_lengths, is_known.astype(float))))
    totals = np.add.reduceat(lengths, first_rows[:-1])
    weights = lengths / np.repeat(totals.clip(min=1e-30), np.diff(first_rows))
    shares = blocks.sum(_weighted_proportions, infer, weights)
    return shares / shares.sum(), int(np.count_nonzero(totals))


def _keep_rows(counts: sp.csr_matrix, first_row: int, kept: np.ndarray) -> sp.csr_matrix:
    own = kept[first_row : first_row + counts.shape[0]]
    counts = with_data(counts, counts.data * np.repeat(own, np.diff(counts.indptr))).copy()
    counts.eliminate_zeros()
    return counts


def _lengths(counts: sp.csr_matrix, first_row: int, is_known: np.ndarray) -> np.ndarray:
    return counts @ is_known


def _weighted_proportions(
    counts: sp.csr_matrix, first_row: int, infer: Callable[..., np.ndarray], weights: np.ndarray
) -> np.ndarray:
    return weights[first_row : first_row + counts.shape[0]] @ infer(counts, first_row)
