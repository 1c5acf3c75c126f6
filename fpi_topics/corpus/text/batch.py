"""A batch of documents as numbered tokens over its own words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.text.tally import Tally
from fpi_topics.corpus.text.words import fold


@dataclass(frozen=True)
class TokenBatch:
    """Tokenised documents. A batch depends on no other, and pickles compactly.

    Attributes
    ----------
    words : list of str
        The distinct keys of this batch. Word 0 is the gap that ends a phrase.
    ids : ndarray of shape (n_tokens,)
        The documents' tokens in order, as indices into ``words``.
    offsets : ndarray of shape (n_documents + 1,)
        Where each document starts in ``ids``.
    spellings : dict
        How often each spelling occurs that differs from its key.
    scripts : ndarray or 0
        What `segmenters.count_scripts` gives for the texts.
    verbatim : bool
        Whether the words are a user's own tokens, and so not keys.
    sentences, figures : ndarray
        The places in ``ids`` at which a row, a line or a sentence starts, and those that follow a number.
    first_rows : ndarray or None
        If the rows are passages, where each whole document's start, and where the last one's end.
    """

    words: list[str]
    ids: np.ndarray
    offsets: np.ndarray
    spellings: dict[str, int] = field(default_factory=dict)
    scripts: np.ndarray | int = 0
    verbatim: bool = False
    sentences: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))
    figures: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))
    first_rows: np.ndarray | None = None

    @property
    def n_documents(self) -> int:
        return len(self.offsets) - 1

    @property
    def source_offsets(self) -> np.ndarray:
        """Where each whole document starts in ``ids``."""
        return self.offsets if self.first_rows is None else self.offsets[self.first_rows]

    def with_gaps(self, places: np.ndarray) -> "TokenBatch":
        """The batch with gaps in place of some tokens."""
        ids = self.ids.copy()
        ids[places] = 0
        return replace(self, ids=ids)

    def renamed(self, names: Sequence[str]) -> "TokenBatch":
        """The batch with a new name for each word; words given the same name become one."""
        words, numbers = number_distinct(names)
        return replace(self, words=words, ids=numbers[self.ids], spellings={})

    def tally_at(self, places: np.ndarray) -> Tally:
        """What `tally` would lose if there were gaps at ``places``. Only the rows that have one are read."""
        rows = np.unique(np.searchsorted(self.offsets, places, side="right") - 1)
        lengths = np.diff(self.offsets)[rows]
        offsets = offsets_of(lengths)
        own = np.repeat(self.offsets[rows] - offsets[:-1], lengths) + np.arange(offsets[-1])
        part = TokenBatch(self.words, self.ids[own], offsets)
        before = part.tally()
        lost = before.counts - part.with_gaps(np.searchsorted(own, places)).tally().counts
        return replace(before, counts=lost).where(lost[:, 1] > 0)

    def keys(self) -> list[str]:
        """The key of each word, even if the words are a user's own tokens."""
        return list(map(fold, self.words)) if self.verbatim else self.words

    def by_word(self) -> sp.csc_matrix:
        """The counts, as documents x ``words``."""
        return count_by_column(self.ids, self.offsets, len(self.words))

    def tally(self, by_word: sp.csc_matrix | None = None) -> Tally:
        """How often, and in how many documents, each word occurs."""
        by_word = self.by_word() if by_word is None else by_word
        totals = np.bincount(self.ids, minlength=len(self.words))
        counts = np.column_stack([np.diff(by_word.indptr), totals])[1:]
        return Tally(
            self.words[1:],
            counts,
            self.n_documents,
            self.spellings,
            self.scripts,
            self.verbatim,
            n_sources=len(self.source_offsets) - 1,
        )


def join_batches(batches: Sequence[TokenBatch]) -> TokenBatch:
    """Consecutive batches of texts as one, so that later passes look each word up only once."""
    first, *others = batches
    if not others:
        return first
    index, ids = dict(zip(first.words, range(len(first.words)), strict=True)), [first.ids]
    spellings = Counter(first.spellings)
    for batch in others:
        numbers = [index.setdefault(word, len(index)) for word in batch.words]
        ids.append(np.array(numbers, np.int32).take(batch.ids))
        spellings.update(batch.spellings)
    starts = offsets_of([len(own) for own in ids]).tolist()

    def places(name: str) -> np.ndarray:
        return np.concatenate([getattr(own, name) + at for own, at in zip(batches, starts, strict=False)])

    offsets = offsets_of(np.concatenate([np.diff(batch.offsets) for batch in batches]))
    scripts, verbatim = sum(own.scripts for own in batches), any(own.verbatim for own in batches)
    return TokenBatch(
        list(index),
        np.concatenate(ids),
        offsets,
        dict(spellings),
        scripts,
        verbatim,
        places("sentences"),
        places("figures"),
    )


def number_distinct(items: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The distinct items in order of appearance, and each item's index among them."""
    distinct = list(dict.fromkeys(items))
    index = dict(zip(distinct, range(len(distinct)), strict=True))
    return distinct, np.fromiter(map(index.__getitem__, items), np.int32, len(items))


def offsets_of(lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    """Where consecutive stretches of these lengths start, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def keep_tokens(ids: np.ndarray, offsets: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ids where ``kept`` is true, and the documents' offsets among them."""
    places = np.flatnonzero(kept)
    return ids[places], np.searchsorted(places, offsets)


def count_by_column(ids: np.ndarray, offsets: np.ndarray, n_columns: int) -> sp.csc_matrix:
    """Documents x columns counts. Transposing sorts in linear time, and brings repeats side by side."""
    tokens = sp.csr_matrix((np.ones(len(ids), np.float32), ids, offsets), shape=(len(offsets) - 1, n_columns))
    counts = tokens.tocsc()
    counts.sum_duplicates()
    return counts
