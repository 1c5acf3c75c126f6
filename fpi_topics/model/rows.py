"""The rows that a fit sees: passages, and no copies. Its figures are still those of all the documents."""

import logging
import warnings
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.counting.counted import Counted
from fpi_topics.corpus.documents import list_names
from fpi_topics.corpus.passages import Split
from fpi_topics.errors import TopicWarning
from fpi_topics.model.fitted import FittedModel
from fpi_topics.topics.weighting import LENGTH_CAP, with_data

# A topic is suspect if one document has one of its first so many words to itself.
LEADING_WORDS = 5

logger = logging.getLogger(__name__)


def announce_split(counted: Counted, wanted: Split) -> None:
    """Say what the fit will see, if it is not the documents."""
    if counted.split is None:
        if wanted not in ("auto", None):
            warnings.warn(
                "split has no effect on a count matrix. Give the texts.", TopicWarning, stacklevel=2
            )
        return
    unit = "paragraphs" if counted.split == "paragraphs" else f"passages of about {counted.split:,} words"
    message = f"The {counted.n_documents:,} documents are fitted as {counted.blocks.n_documents:,} {unit}"
    remedy = ", since many are long. --split none (split=None in Python) keeps them whole"
    logger.info("%s%s.", message, remedy * (wanted == "auto"))


def warn_of_confined_words(model: FittedModel) -> None:
    """Name the words that lead a topic though they are confined to one long document."""
    if model.vectorizer is None or not (confined := model.vectorizer.lexicon.confined):
        return
    leading = dict.fromkeys(
        word for words in model.top_words(LEADING_WORDS) for word in words if word in confined
    )
    if leading:
        warnings.warn(
            f"Some topics are led by words that one document has to itself: "
            f"{list_names(leading, LEADING_WORDS)}. "
            "If those are names, --drop-confined (drop_confined=True in Python) leaves all such words out.",
            TopicWarning,
            stacklevel=2,
        )


def rows_to_fit(counted: Counted, wanted: Split) -> CountBlocks:
    """The counts, with those rows emptied that would let one text own a topic.

    They are all but the first of some copies, and all but an even sample of an outsize document's passages.
    """
    sizes, kept = np.diff(first_rows := counted.row_starts), np.ones(counted.blocks.n_documents, bool)
    if counted.copy_of is not None:
        is_kept = counted.copy_of < 0
        is_kept[np.unique(counted.copy_of, return_index=True)[1]] = True
        kept = np.repeat(is_kept, sizes)
    if wanted == "auto" and sizes.max() > 1:
        places = np.arange(first_rows[-1]) - np.repeat(first_rows[:-1], sizes)
        rates = np.repeat(np.minimum(LENGTH_CAP * np.median(sizes[sizes > 1]) / sizes, 1), sizes)
        kept &= np.floor(places * rates) > np.floor((places - 1) * rates)
    return counted.blocks if kept.all() else counted.blocks.derive(_keep_rows, kept)


def documents_shares(
    counted: Counted, is_known: np.ndarray, infer: Callable[..., np.ndarray]
) -> tuple[np.ndarray, int]:
    """The mean proportions of the non-empty documents, and their number. ``infer`` places a block."""
    blocks, first_rows, embeddings = counted.blocks, counted.row_starts, counted.embeddings
    lengths = np.concatenate(list(blocks.map(_lengths, is_known.astype(float))))
    totals = np.add.reduceat(lengths, first_rows[:-1])
    weights = lengths / np.repeat(totals.clip(min=1e-30), np.diff(first_rows))
    shares = blocks.sum(_weighted_proportions, infer, embeddings, weights)
    return shares / shares.sum(), int(np.count_nonzero(totals))


def _keep_rows(counts: sp.csr_matrix, first_row: int, kept: np.ndarray) -> sp.csr_matrix:
    own = kept[first_row : first_row + counts.shape[0]]
    counts = with_data(counts, counts.data * np.repeat(own, np.diff(counts.indptr))).copy()
    counts.eliminate_zeros()
    return counts


def _lengths(counts: sp.csr_matrix, first_row: int, is_known: np.ndarray) -> np.ndarray:
    return counts @ is_known


def _weighted_proportions(
    counts: sp.csr_matrix,
    first_row: int,
    infer: Callable[..., np.ndarray],
    embeddings: np.ndarray | None,
    weights: np.ndarray,
) -> np.ndarray:
    return weights[first_row : first_row + counts.shape[0]] @ infer(counts, first_row, embeddings)
