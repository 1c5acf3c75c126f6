"""Documents in any form, as the counts that a model fits or transforms.

This is where it is decided whether documents are counted in memory, on disk or on a Dask cluster.
"""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks, MemoryBlocks
from fpi_topics.corpus.counting.cluster import Partitions, as_partitions, is_partitioned
from fpi_topics.corpus.counting.counted import (
    NO_DOCUMENTS,
    Counted,
    Intake,
    Mapped,
    Wishes,
    excerpt,
    mapped,
    sizes_of,
    start_counting,
)
from fpi_topics.corpus.counting.head_start import HeadStart
from fpi_topics.corpus.counting.out_of_core import count_in_processes, count_on_disk
from fpi_topics.corpus.counting.spill import SpillFolder
from fpi_topics.corpus.documents import Corpus, concatenate
from fpi_topics.corpus.embeddings import deal_embeddings, with_embeddings
from fpi_topics.corpus.encoders import embedded
from fpi_topics.corpus.passages import Passages, passages_of
from fpi_topics.corpus.readers.batches import Stream, batched, is_large, look_ahead, put_back
from fpi_topics.corpus.readers.iterables import batches_of, is_lazy
from fpi_topics.corpus.readers.objects import as_corpus
from fpi_topics.corpus.text.tally import map_over
from fpi_topics.errors import InputError

# From a block of counts, the number of its first row and any embeddings of all rows, to a row for each.
RowFunction = Callable[[sp.csr_matrix, int, np.ndarray | None], np.ndarray]

logger = logging.getLogger(__name__)
progress = logging.getLogger("fpi_topics.progress")


@contextmanager
def count_for_fit(documents: Any, vocabulary: Any, wishes: Wishes) -> Iterator[Counted]:
    """Fit the vectorizer, or a copy, and count the documents. The blocks last until the ``with`` ends."""
    with HeadStart(wishes) as head:
        placed = _place(documents, vocabulary, (), head.watch)
        held = _count_in_memory(placed, wishes, head) if isinstance(placed, Corpus) else placed
    if isinstance(held, Counted):
        yield held
    elif isinstance(held, Partitions):
        if wishes.encoder is not None:
            raise InputError(
                "A fit on a cluster takes embeddings, but no encoder. Embed the documents first."
            )
        with held.counted(wishes) as counted:
            yield counted
    else:
        ahead, batches = held
        start = start_counting(ahead, wishes)
        with closing(SpillFolder(documents.folder if isinstance(documents, Stream) else None)) as folder:
            logger.info("Streaming the documents, with temporary files in %s.", folder.path)
            yield count_on_disk(put_back(ahead, batches), start, wishes.encoder, folder)


def map_batches(
    function: RowFunction,
    documents: Any,
    vocabulary: Any,
    intake: Intake,
    *,
    labelled: bool = False,
    embeddings: Any = None,
) -> Generator[Mapped, None, None]:
    """``function`` of the documents' counts, in one or more batches and in flat memory.

    The batches have their documents' ids and metadata if ``labelled``.
    """
    placed = _place(documents, vocabulary, intake.text_columns)
    if isinstance(placed, Partitions):
        if embeddings is not None:
            raise InputError("An array of embeddings cannot be shared out on a cluster. Give an encoder.")
        yield from placed.map_counts(function, intake, labelled)
        return
    is_whole = isinstance(placed, Corpus)
    is_text = not isinstance(placed, Corpus) and placed[0][0].counts is None
    given: Iterable[Corpus] = [placed] if isinstance(placed, Corpus) else put_back(*placed)
    if embeddings is not None:
        given = (
            [with_embeddings(placed, embeddings)]
            if isinstance(placed, Corpus)
            else deal_embeddings(given, embeddings)
        )
    batches = map(intake.rows, given)
    if is_text and intake.vectorizer is not None:
        counted = count_in_processes(batches, intake.vectorizer)
    else:
        counted = ((rows, intake.count(rows)) for rows in batches)
    n_done = 0
    with closing(counted):
        for rows, counts in counted:
            yield (
                found := mapped(rows, map_blocks(function, MemoryBlocks(counts), rows.embeddings), labelled)
            )
            n_done += found.n_documents
            if not is_whole:
                progress.info("Finding each document's topics: %s done", f"{n_done:,}")


def map_blocks(function: RowFunction, blocks: CountBlocks, embeddings: np.ndarray | None) -> np.ndarray:
    """``function`` of each block of counts, stacked."""
    return np.concatenate(list(blocks.map(function, embeddings)))


def _place(
    documents: Any,
    vocabulary: Any,
    columns: tuple[str, ...],
    watch: Callable[[Iterator[Corpus]], Iterator[Corpus]] = iter,
) -> Corpus | Partitions | tuple[list[Corpus], Iterator[Corpus]]:
    """A corpus in memory, partitions on a cluster, or the first batches of a stream and the rest."""
    if is_partitioned(documents):
        documents = as_partitions(documents, vocabulary, preferred_columns=columns)
        if isinstance(documents, Partitions):
            return documents
    if is_lazy(documents):
        batches = watch(batches_of(documents, vocabulary, preferred_columns=columns))
    else:
        corpus = as_corpus(documents, vocabulary=vocabulary, preferred_columns=columns)
        if isinstance(corpus, Passages) or not is_large(corpus):
            return corpus
        batches = batched([corpus])
    ahead, is_more = look_ahead(batches)
    if not ahead:
        return as_corpus([])
    is_forced = isinstance(documents, Stream) and documents.always
    return (ahead, batches) if is_more or is_forced else concatenate(ahead)


def _count_in_memory(corpus: Corpus, wishes: Wishes, head: HeadStart) -> Counted:
    if not len(corpus):
        raise InputError(NO_DOCUMENTS)
    vectorizer, start = wishes.vectorizer, start_counting([corpus], wishes)
    rows = passages_of(corpus, start.split)
    counts, copies = rows.counts, []
    if start.tokenize is not None:
        batches = head.batches(start.tokenize, rows)
        counts = vectorizer.fit_batches(map_over(batches)).stack(batches)
        copies = list(map(vectorizer.lexicon.copies, batches)) if vectorizer.lexicon.has_copies else []

    def excerpts(chosen: Sequence[int]) -> list[tuple[str, str]]:
        return [(rows.ids[row], excerpt(rows, row)) for row in chosen]

    counted = start.counted(MemoryBlocks(counts), excerpts, [sizes_of(rows)], copies)
    return replace(counted, embeddings=embedded(rows, wishes.encoder).embeddings)
