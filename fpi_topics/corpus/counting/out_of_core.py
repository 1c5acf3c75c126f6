"""Count a corpus that is read once and never held in memory."""

import logging
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import scipy.sparse as sp

from fpi_topics.corpus.counting.counted import Counted, Start, digest
from fpi_topics.corpus.counting.processes import map_in_processes
from fpi_topics.corpus.counting.spill import DiskBlocks, SpilledRows, SpillFolder, Stored
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.corpus.encoders import embedded
from fpi_topics.corpus.passages import bare, passages_of
from fpi_topics.corpus.text import Vectorizer
from fpi_topics.runtime.threads import map_in_threads

progress = logging.getLogger("fpi_topics.progress")


def count_on_disk(batches: Iterator[Corpus], start: Start, encoder: Any, folder: SpillFolder) -> Counted:
    """Tokenise on all cores, learn the vocabulary, and keep the counts in ``folder``."""
    vectorizer, tokenize, sizes = start.vectorizer, start.tokenize, []
    token_file, openings = folder.new_file(), _Openings(folder)
    stored: list[Stored] = []
    rows = SpilledRows(folder)

    def embed(batch: Corpus) -> Corpus:
        batch = batch if encoder is None else embedded(passages_of(batch, start.split), encoder)
        if batch.embeddings is not None:
            rows.add(check_embeddings(batch.embeddings, len(batch), rows.width))
        return bare(batch)

    step, sent = partial(digest, tokenize, start.split), map(embed, batches)
    with closing(map_in_processes(step, sent) if tokenize else (step(batch) for batch in sent)) as digested:
        for tokens, batch_openings, batch_sizes in digested:
            stored.append(token_file.store(tokens))
            openings.add(batch_openings)
            sizes.append(batch_sizes)
            progress.info(
                "Reading: %s %s", f"{openings.n_documents:,}", "passages" if start.split else "documents"
            )

    def map_batches(function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
        return map_in_threads(lambda batch: function(batch.load(), *arguments), stored)

    copies = []
    if vectorizer is None or tokenize is None:
        blocks = DiskBlocks(map(Stored.load, stored), folder)
    else:
        progress.info("Choosing the vocabulary")
        lexicon = vectorizer.fit_batches(map_batches).lexicon
        progress.info("Counting the words")
        blocks = DiskBlocks(map_batches(lexicon.counts), folder)
        copies = list(map_batches(lexicon.copies)) if lexicon.has_copies else []
    token_file.close()
    return replace(start.counted(blocks, openings.of_rows, sizes, copies), embeddings=rows.mapped())


def count_in_processes(
    batches: Iterator[Corpus], vectorizer: Vectorizer
) -> Generator[tuple[Corpus, sp.csr_matrix], None, None]:
    """Each batch of texts or tokens with its `count_known_words`, tokenised on all cores."""
    waiting: deque[Corpus] = deque()

    def documents() -> Iterator[Corpus]:
        for batch in batches:
            waiting.append(batch)
            yield bare(batch)

    with closing(map_in_processes(vectorizer.tokenizer, documents())) as tokenised:
        for tokens in tokenised:
            yield waiting.popleft(), vectorizer.lexicon.counts(tokens)


class _Openings:
    """Every document's id and opening words: which are typical is not known until the fit has ended."""

    def __init__(self, folder: SpillFolder) -> None:
        self.n_documents = 0
        self._file = folder.new_file()
        self._batches: list[Stored] = []
        self._first_rows: list[int] = []

    def add(self, openings: list[tuple[str, str]]) -> None:
        self._batches.append(self._file.store(openings))
        self._first_rows.append(self.n_documents)
        self.n_documents += len(openings)

    def of_rows(self, rows: Sequence[int]) -> list[tuple[str, str]]:
        load = lru_cache(1)(lambda batch: self._batches[batch].load())
        batches = (bisect_right(self._first_rows, row) - 1 for row in rows)
        return [load(batch)[row - self._first_rows[batch]] for row, batch in zip(rows, batches, strict=True)]
