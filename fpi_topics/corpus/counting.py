"""Documents in any form, as the counts that a model fits or transforms."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.blocks import CountBlocks, MemoryBlocks
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.inputs import as_corpus
from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.errors import InputError

# Enough of a document to see what it is about.
EXCERPT_CHARACTERS = 300


@dataclass(frozen=True)
class Counted:
    """A corpus that is ready for a fit."""

    blocks: CountBlocks
    vectorizer: Vectorizer | None  # None for a matrix whose columns have no names
    excerpts: Callable[[Sequence[int]], list[tuple[str, str]]]  # the id and opening words of given rows


@contextmanager
def count_for_fit(documents: Any, vocabulary: Any, settings: TextSettings) -> Iterator[Counted]:
    """Learn the vocabulary and count the documents. The blocks last until the ``with`` block ends."""
    corpus = as_corpus(documents, vocabulary=vocabulary)
    if not len(corpus):
        raise InputError("There are no documents to find topics in.")
    vectorizer: Vectorizer | None
    if corpus.counts is None:
        vectorizer = Vectorizer(settings)
        counts = vectorizer.fit_transform(corpus)
    else:
        counts, words = corpus.counts, corpus.vocabulary
        vectorizer = None if words is None else Vectorizer.from_vocabulary(words, settings)
    yield Counted(
        MemoryBlocks(counts),
        vectorizer,
        lambda rows: [(corpus.ids[row], excerpt(corpus, row)) for row in rows],
    )


def count_known_words(corpus: Corpus, vectorizer: Vectorizer | None, n_words: int) -> sp.csr_matrix:
    """A corpus's counts in the columns of a fitted model. Named columns are matched by name."""
    if corpus.counts is None:
        if vectorizer is None:
            raise InputError(
                "This model was fitted on counts without a vocabulary, so it cannot read text. "
                "Give it counts, or fit it with vocabulary=."
            )
        return vectorizer.transform(corpus)
    if vectorizer is None or corpus.vocabulary is None or corpus.vocabulary == vectorizer.vocabulary:
        if corpus.counts.shape[1] != n_words:
            raise InputError(
                f"The count matrix has {corpus.counts.shape[1]:,} columns, but the model has {n_words:,} words. "
                "Give the columns that it was fitted on, or name yours with vocabulary=."
            )
        return corpus.counts
    columns = map(vectorizer.word_id, corpus.vocabulary)
    pairs = [(theirs, ours) for theirs, ours in enumerate(columns) if ours is not None]
    cells = np.array(pairs, np.int32).reshape(-1, 2).T
    shape = (len(corpus.vocabulary), n_words)
    return (
        corpus.counts @ sp.csr_matrix((np.ones(len(pairs), np.float32), cells), shape=shape)
    ).sorted_indices()


def map_counts(
    function: Callable[[sp.csr_matrix], np.ndarray],
    documents: Any,
    vocabulary: Any,
    vectorizer: Vectorizer | None,
    n_words: int,
) -> np.ndarray:
    """``function`` of the documents' counts, block by block, stacked to one row for each document."""
    counts = count_known_words(as_corpus(documents, vocabulary=vocabulary), vectorizer, n_words)
    return np.concatenate(list(MemoryBlocks(counts).map(_apply, function)))


def excerpt(corpus: Corpus, row: int, length: int = EXCERPT_CHARACTERS) -> str:
    """The opening of a document on one line; nothing for counts."""
    if corpus.counts is not None:
        return ""
    document = corpus[row]
    opening = document.lstrip()[: 20 * length] if isinstance(document, str) else " ".join(document[:length])
    text = " ".join(opening.split())
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def _apply(
    counts: sp.csr_matrix, first_row: int, function: Callable[[sp.csr_matrix], np.ndarray]
) -> np.ndarray:
    return function(counts)
