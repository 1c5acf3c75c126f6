"""Count the words that a vocabulary lacks, along with those that it has."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.text import Vectorizer
from fpi_topics.corpus.text.batch import TokenBatch, count_by_column
from fpi_topics.corpus.text.lexicon import UNKNOWN, Lexicon
from fpi_topics.corpus.text.tokenizer import Tokenizer


class OpenVectorizer(Vectorizer):
    """Counts as ``closed`` does, with one last column for all other words but the stop words.

    Since it is a vectorizer, it goes wherever documents are counted: to other processes, and to a cluster.
    """

    def __init__(self, closed: Vectorizer) -> None:
        super().__init__(closed.settings)
        self._closed = closed
        own: dict[str, Any] = {
            member.name: getattr(closed.lexicon, member.name) for member in fields(Lexicon)
        }
        self._lexicon = _OpenLexicon(**own, closed=closed.lexicon)

    @property
    def tokenizer(self) -> Tokenizer:
        return self._closed.tokenizer

    def word_id(self, word: str) -> int | None:
        return self._closed.word_id(word)

    def open_id(self, word: str) -> int | None:
        """`word_id`, with the last column for an unknown word, and None only for a stop word."""
        column = self._closed.lexicon.column_of(word)
        return column if column >= 0 else len(self.vocabulary) if column == UNKNOWN else None


@dataclass(frozen=True, kw_only=True)
class _OpenLexicon(Lexicon):
    closed: Lexicon  # which has its look-up tables already

    def counts(self, batch: TokenBatch) -> sp.csr_matrix:
        ids, offsets = self.closed.sequences(batch)
        ids[ids == UNKNOWN] = len(self.words)
        return count_by_column(ids, offsets, len(self.words) + 1).tocsr()


def split_unknown(counts: sp.csr_matrix, n_words: int) -> tuple[sp.csr_matrix, np.ndarray]:
    """The counts of a model's words, and each document's number of others: none if no column has them."""
    if counts.shape[1] == n_words:
        return counts, np.zeros(counts.shape[0])
    return counts[:, :n_words], counts[:, n_words].toarray().ravel()


def known_share(vectorizer: Vectorizer, excerpts: Sequence[str]) -> float | None:
    """The share of some fitted documents' words that the vocabulary has; None if they show no such word."""
    excerpts = [text.removesuffix("…") for text in excerpts]
    # The excerpt of a list of tokens has them between spaces.
    documents = [text.split() for text in excerpts] if vectorizer.lexicon.verbatim else excerpts
    is_known = vectorizer.sequences(documents)[0] != UNKNOWN
    return float(is_known.mean()) if is_known.any() else None
