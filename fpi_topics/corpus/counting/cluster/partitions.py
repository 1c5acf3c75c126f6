"""Count and transform documents where they lie, on a cluster's workers."""

import logging
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, chain, islice
from operator import getitem
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import drain
from fpi_topics.corpus.counting.cluster.blocks import ClusterBlocks
from fpi_topics.corpus.counting.cluster.tasks import Cluster, Parcel
from fpi_topics.corpus.counting.counted import (
    NO_DOCUMENTS,
    Counted,
    Intake,
    Mapped,
    Start,
    Wishes,
    digest,
    mapped,
    start_counting,
)
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.passages import Split
from fpi_topics.corpus.readers.options import PIECE_ROWS
from fpi_topics.corpus.text.lexicon import Lexicon
from fpi_topics.corpus.text.tally import CAPACITY, Tally, gather, map_over
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.errors import InputError

Reader = Callable[[Any], Iterator[Corpus]]

progress = logging.getLogger("fpi_topics.progress")


@dataclass(frozen=True)
class Partitions:
    """Consecutive parts of a corpus, which only the workers read."""

    cluster: Cluster
    parts: list[Any]  # delayed values
    read: Reader  # from the value of a part to its batches
    has_ids: bool  # if not, a document's id is its row in the whole corpus

    @contextmanager
    def counted(self, wishes: Wishes) -> Iterator[Counted]:
        """Learn the vocabulary and count the documents. The workers keep the counts until the block ends."""
        cluster = self.cluster
        read = cluster.share(self.read)
        start = self._start(read, wishes)
        vectorizer, tokenize = start.vectorizer, start.tokenize
        progress.info("Reading %d partitions on %d threads", len(self.parts), cluster.n_threads)
        digested = cluster.start(_digest_part, self.parts, read, cluster.share((tokenize, start.split)))
        tokens, openings, sizes = (cluster.each(getitem, digested, member) for member in range(3))
        del digested
        try:
            lengths = cluster.fetch(cluster.each(len, openings))
            tokens = [part for part, length in zip(tokens, lengths, strict=True) if length]
            lexicon = None
            if vectorizer is not None and tokenize is not None:
                progress.info("Choosing the vocabulary")
                lexicon = vectorizer.fit_batches(lambda *call: self._tallies(tokens, call)).lexicon
            progress.info("Counting the words")
            blocks = ClusterBlocks(cluster, cluster.each(_count_part, tokens, cluster.share(lexicon)))
            copies = []
            if lexicon is not None and lexicon.has_copies:
                copies = cluster.fetch(cluster.each(_copies_of_part, tokens, cluster.share(lexicon)))
            tokens.clear()
            counted = start.counted(blocks, None, list(chain.from_iterable(cluster.fetch(sizes))), copies)
            yield replace(counted, excerpts=partial(self._excerpts, openings, lengths, counted.first_rows))
        finally:
            tokens.clear()
            openings.clear()
            sizes.clear()

    def map_counts(
        self, function: Callable[..., np.ndarray], intake: Intake, labelled: bool
    ) -> Iterator[Mapped]:
        """`counting.map_batches` on the workers, which get only a little ahead of the caller."""
        cluster, n_rows = self.cluster, 0
        shared = cluster.share((self.read, function, intake, labelled))
        parts, window = iter(self.parts), cluster.n_threads
        pending = deque(cluster.start(_map_part, list(islice(parts, 2 * window)), shared))
        for future in drain(pending):
            for batch in cluster.fetch(future):
                first_row, n_rows = n_rows, n_rows + batch.n_documents
                if labelled and not self.has_ids:
                    batch = batch._replace(ids=list(map(str, range(first_row, n_rows))))
                yield batch
                progress.info("Finding each document's topics: %s done", f"{n_rows:,}")
            if len(pending) <= window:
                pending.extend(cluster.start(_map_part, list(islice(parts, window)), shared))
        if not n_rows:
            yield Mapped([], {}, function(sp.csr_matrix((0, intake.n_words), dtype=np.float32), 0, None))

    def _start(self, read: Any, wishes: Wishes) -> Start:
        """`start_counting`, run by a worker on the first documents."""
        cluster = self.cluster
        heads = leading(cluster, self.parts, _first_batch, read)
        if not heads:
            raise InputError(NO_DOCUMENTS)
        return cluster.fetch(cluster.submit(_start_counting, cluster.share(wishes), *heads))

    def _tallies(self, tokens: list[Any], call: tuple[Any, ...]) -> Iterator[Tally]:
        cluster = self.cluster
        return chain.from_iterable(
            cluster.fetch_in_turn(cluster.each(_tally_part, tokens, cluster.share(call)))
        )

    def _excerpts(
        self, openings: list[Any], lengths: list[int], documents: np.ndarray | None, rows: Sequence[int]
    ) -> list[tuple[str, str]]:
        first_rows = list(accumulate(lengths, initial=0))
        parts = [bisect_right(first_rows, row) - 1 for row in rows]
        found = self.cluster.fetch([
            self.cluster.submit(getitem, openings[part], row - first_rows[part])
            for row, part in zip(rows, parts, strict=True)
        ])  # fmt: skip
        numbers = rows if documents is None else np.searchsorted(documents, rows, side="right") - 1
        return [
            (name if self.has_ids else str(n), text) for n, (name, text) in zip(numbers, found, strict=True)
        ]


def leading(cluster: Cluster, parts: list[Any], head: Callable[..., Any], *arguments: Any) -> list[Any]:
    """Futures of ``head(part, *arguments)`` for enough of the first parts to be a sample; none is empty."""
    heads, n_rows, n_parts = [], 0, 0
    while n_rows < PIECE_ROWS and n_parts < len(parts):
        started = cluster.start(head, parts[n_parts : 2 * n_parts + 1], *arguments)
        lengths = cluster.fetch(cluster.each(len, started))
        heads += [future for future, length in zip(started, lengths, strict=True) if length]
        n_rows, n_parts = n_rows + sum(lengths), n_parts + len(started)
    return heads


def _first_batch(part: Any, read: Reader) -> Corpus:
    return next(read(part), Corpus([]))


def _start_counting(wishes: Wishes, *heads: Corpus) -> Start:
    # A worker's threads share what was sent to it, and starting changes the vectorizer.
    return start_counting(heads, wishes._replace(vectorizer=copy(wishes.vectorizer)))


def _digest_part(
    part: Any, read: Reader, how: tuple[Tokenizer | None, Split]
) -> tuple[Parcel, list[tuple[str, str]], list[np.ndarray]]:
    digested = [digest(*how, batch) for batch in read(part)]
    openings = [opening for own in digested for opening in own.openings]
    return Parcel([own.tokens for own in digested]), openings, [own.sizes for own in digested]


def _tally_part(batches: Parcel, call: tuple[Any, ...]) -> list[Tally]:
    """The batches' tallies, added up here as far as that is sure to lose no item."""
    function, *arguments = call
    merged: list[Tally] = []
    for batch in batches.value:
        merged.append(function(batch, *arguments))
        if len(merged) > 1 and sum(len(tally.items) for tally in merged[-2:]) <= CAPACITY:
            merged[-2:] = [gather(map_over(merged[-2:]), lambda tally: tally)]
    return merged


def _count_part(batches: Parcel, lexicon: Lexicon | None) -> sp.csr_matrix:
    return sp.vstack(
        batches.value if lexicon is None else list(map(lexicon.counts, batches.value)), format="csr"
    )


def _copies_of_part(batches: Parcel, lexicon: Lexicon) -> np.ndarray:
    return np.concatenate(list(map(lexicon.copies, batches.value)))


def _map_part(part: Any, shared: tuple[Any, ...]) -> list[Mapped]:
    read, function, intake, labelled = shared
    return [
        mapped(rows, function(intake.count(rows), 0, rows.embeddings), labelled)
        for rows in map(intake.rows, read(part))
    ]
