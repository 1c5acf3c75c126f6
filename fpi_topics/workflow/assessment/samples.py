"""The documents that topics are tested on: a sample of bounded size, in which copies are known."""

import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.counting.cluster import is_partitioned
from fpi_topics.corpus.documents import Corpus, concatenate
from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.corpus.encoders import embedded
from fpi_topics.corpus.passages import passages_of, sources_of
from fpi_topics.corpus.readers.iterables import batches_of, is_lazy
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.model.fitted import FittedModel
from fpi_topics.topics.weighting import fingerprint_rows

# However long the documents are, a sample has this many for each topic.
LEAST_PER_TOPIC = 40


class Budget(NamedTuple):
    """A sample has ``documents``, or ``per_topic`` for each topic if that is more, but only ``tokens``."""

    documents: int
    per_topic: int
    tokens: int

    def size(self, model: FittedModel) -> int:
        length = model.word_counts.sum() / max(1, model.n_passages or model.n_documents - model.n_empty)
        wanted = min(max(self.documents, self.per_topic * model.n_topics), int(self.tokens / length))
        return max(wanted, LEAST_PER_TOPIC * model.n_topics)


class Sample(NamedTuple):
    """Non-empty documents, their proportions, and for each the row of the first one with the same counts.

    For a model that splits documents the rows are passages, and ``sources`` numbers their documents.
    """

    counts: sp.csr_matrix
    proportions: np.ndarray
    originals: np.ndarray
    sources: np.ndarray
    embeddings: np.ndarray | None = None

    @property
    def is_original(self) -> np.ndarray:
        return self.originals == np.arange(len(self.originals))


def sample_blocks(model: FittedModel, blocks: CountBlocks, size: int, rng: np.random.Generator) -> Sample:
    """Draw from counts in the model's columns, wherever they are kept."""
    rows = np.sort(rng.choice(blocks.n_documents, min(size, blocks.n_documents), replace=False))
    return _as_sample(model, sp.vstack(list(blocks.map(_rows_of_block, rows)), format="csr"), rows)


def sample_documents(
    model: FittedModel, documents: Any, vocabulary: Any, size: int, rng: np.random.Generator
) -> Sample:
    """Draw from documents in any form, and count only those drawn. A stream is read once, in flat memory."""
    if is_partitioned(documents):
        raise InputError(
            "Topics are tested on a sample in this process. Draw some 20,000 documents from the Dask "
            "collection at random, and pass them computed."
        )
    batches: Iterable[Corpus]
    if is_lazy(documents):
        batches = batches_of(documents, vocabulary, preferred_columns=model.text_columns)
    else:
        batches = [model.corpus(documents, vocabulary)]
    held: list[Corpus] = []
    lots, sources, n_documents = np.empty(0), np.empty(0, np.int64), 0
    for whole in batches:
        batch = passages_of(whole, model.split)
        sources, n_documents = np.append(sources, n_documents + sources_of(batch)), n_documents + len(whole)
        held, lots = [concatenate([*held, batch])], np.append(lots, rng.random(len(batch)))
        if len(lots) > size:
            rows = np.sort(np.argpartition(lots, size)[:size])
            held, lots, sources = [held[0][rows]], lots[rows], sources[rows]
    if not len(lots):
        raise InputError("There are no documents to test the topics on.")
    drawn = embedded(held[0], model.intake().encoder)
    if model.uses_embeddings and drawn.embeddings is None:
        warnings.warn(
            "The topics are tested on the words alone, though the model was fitted with embeddings. A topic "
            "that only those bring out will seem not to recur.",
            TopicWarning,
            stacklevel=3,
        )
    sample = _as_sample(model, counts := model.count(drawn), sources)
    return sample._replace(embeddings=embeddings_of(model, drawn, model.inference().lengths(counts) > 0))


def embeddings_of(model: FittedModel, corpus: Corpus, rows: np.ndarray) -> np.ndarray | None:
    """The embeddings of some rows, if the corpus has them and a refit of the model needs them."""
    if corpus.embeddings is None or model.meaning is None or not model.uses_embeddings:
        return None
    return check_embeddings(corpus.embeddings, len(corpus), model.meaning.width)[rows]


def _as_sample(model: FittedModel, counts: sp.csr_matrix, sources: np.ndarray) -> Sample:
    infer = model.inference()
    is_used = infer.lengths(counts) > 0
    counts = counts[is_used].astype(np.float32)
    _, first, group = np.unique(fingerprint_rows(counts), return_index=True, return_inverse=True)
    proportions = infer(counts) if counts.shape[0] else np.empty((0, model.n_topics))
    return Sample(counts, proportions, first[group], sources[is_used])


def _rows_of_block(block: sp.csr_matrix, first_row: int, rows: np.ndarray) -> sp.csr_matrix:
    start, stop = np.searchsorted(rows, [first_row, first_row + block.shape[0]])
    return block[rows[start:stop] - first_row]
