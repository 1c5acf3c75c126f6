"""A count matrix as blocks of documents: the one form in which a fit sees its data.

Every pass of a fit is a function of one block. Where the blocks live (memory, disk or a cluster) is
the business of a subclass, so all three run the same algorithm. All three also cut the same blocks
(`block_size`, `cut_rows`) and add their results in the same order (`add_in_pairs`), so they round alike.
"""

import warnings
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from itertools import chain, groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.runtime.machine import total_memory
from fpi_topics.runtime.threads import Item, Result, map_in_threads

# Stored counts in a block: enough that adding up the blocks' results costs little beside making them.
BLOCK_ENTRIES = 2_000_000
# Smaller matrices are still cut in this many blocks, whatever the cores, so that sums round the same.
MIN_BLOCKS = 4
# A pass over fewer entries is done before threads have repaid their start.
THREADED_ENTRIES = 60_000
# A document counts as this many entries more, since passes hold arrays of documents x topics.
ROW_ENTRIES = 25
# A method that takes the whole matrix holds about four copies of it, at eight bytes an entry.
WHOLE_MATRIX_BYTES = 32


class Cut(NamedTuple):
    """The rows ``start:stop`` of a matrix, which belong to the block of this number."""

    block: int
    start: int
    stop: int


class CountBlocks(ABC):
    """Documents x words counts, held as consecutive CSR blocks (float32 data, int32 indices)."""

    n_documents: int
    n_words: int

    @abstractmethod
    def map(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
        """Yield ``function(block, first_row, *arguments)`` for each block, in document order.

        ``function`` must be importable by name, keep no state and leave its arguments unchanged:
        it may run in another thread or process, and more than once.
        """

    def sum(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Add up what `map` yields: arrays, numbers, lists (joined in order), or tuples of them."""
        return add_in_pairs(self.map(function, *arguments))

    @abstractmethod
    def derive(self, function: Callable[..., Any], *arguments: Any) -> "CountBlocks":
        """The same documents, with each block replaced by ``function(block, first_row, *arguments)``."""

    def to_matrix(self) -> sp.csr_matrix:
        """All blocks as one matrix in memory. Blocks that were kept out of it say so, or refuse."""
        if not isinstance(self, MemoryBlocks):
            _announce_loading(self.sum(_n_entries) * WHOLE_MATRIX_BYTES)
        return sp.vstack(list(self.map(_itself)), format="csr")


class MemoryBlocks(CountBlocks):
    """The blocks of a matrix that fits in memory."""

    def __init__(self, counts: sp.csr_matrix) -> None:
        self.n_documents, self.n_words = counts.shape
        self._is_small = size_of(counts) < THREADED_ENTRIES
        cuts = cut_rows(counts, 0, block_size(size_of(counts))) or [Cut(0, 0, 0)]
        self._blocks = [(take_rows(counts, start, stop), start) for _, start, stop in cuts]

    def map(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
        each = map if self._is_small else map_in_threads
        return each(lambda placed: function(*placed, *arguments), self._blocks)

    def derive(self, function: Callable[..., Any], *arguments: Any) -> CountBlocks:
        derived = copy(self)
        first_rows = [first_row for _, first_row in self._blocks]
        derived._blocks = list(zip(self.map(function, *arguments), first_rows, strict=True))
        return derived


def size_of(counts: sp.csr_matrix) -> int:
    """A matrix's size in entries, with `ROW_ENTRIES` for each row."""
    return counts.nnz + ROW_ENTRIES * counts.shape[0]


def block_size(total: int) -> int:
    """The size of the blocks of a corpus whose `size_of` is ``total``."""
    return min(BLOCK_ENTRIES, total // MIN_BLOCKS + 1)


def cut_rows(counts: sp.csr_matrix, before: int, size: int) -> list[Cut]:
    """Share out the rows of a stretch of a corpus, where the rows ahead of it have the size ``before``."""
    n_rows = counts.shape[0]
    numbers = (before + ROW_ENTRIES * np.arange(n_rows, dtype=np.int64) + counts.indptr[:-1]) // size
    edges = [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), n_rows]
    return [Cut(int(numbers[start]), start, stop) for start, stop in pairwise(edges)]


def take_rows(counts: sp.csr_matrix, start: int, stop: int) -> sp.csr_matrix:
    """Consecutive rows, in the types of a block."""
    first, last = counts.indptr[start], counts.indptr[stop]
    parts = (
        counts.data[first:last].astype(np.float32, copy=False),
        counts.indices[first:last].astype(np.int32, copy=False),
        (counts.indptr[start : stop + 1] - first).astype(np.int32),
    )
    return sp.csr_matrix(parts, shape=(stop - start, counts.shape[1]))


def recut(stretches: Iterable[sp.csr_matrix]) -> Iterator[sp.csr_matrix]:
    """The blocks that `MemoryBlocks` would make of these matrices stacked, holding only a few at a time."""
    stretches, ahead, total = iter(stretches), deque[sp.csr_matrix](), 0
    while total < MIN_BLOCKS * BLOCK_ENTRIES and (counts := next(stretches, None)) is not None:
        ahead.append(counts)
        total += size_of(counts)

    def pieces() -> Iterator[tuple[int, sp.csr_matrix]]:
        before = 0
        for counts in chain(drain(ahead), stretches):
            for block, start, stop in cut_rows(counts, before, block_size(total)):
                yield block, take_rows(counts, start, stop)
            before += size_of(counts)

    for _, group in groupby(pieces(), key=lambda piece: piece[0]):
        yield sp.vstack([rows for _, rows in group], format="csr")


def add_results(total: Any, part: Any) -> Any:
    """Add two blocks' results, member by member if they are tuples."""
    if isinstance(total, tuple):
        return tuple(add_results(*pair) for pair in zip(total, part, strict=True))
    return total + part


def add_in_pairs(results: Iterable[Any]) -> Any:
    """Add neighbours, then neighbouring pairs, and so on.

    Summing runs of 2, 4, 8, ... results first, as a cluster's workers do, changes no bit of the total.
    """
    partial: list[Any] = []
    for count, result in enumerate(results, 1):
        partial.append(result)
        while count % 2 == 0:
            partial[-2:] = [add_results(*partial[-2:])]
            count //= 2
    while len(partial) > 1:
        partial[-2:] = [add_results(*partial[-2:])]
    return partial[0]


def drain(items: deque[Item]) -> Iterator[Item]:
    """Yield the items, letting go of each."""
    while items:
        yield items.popleft()


def _announce_loading(n_bytes: int) -> None:
    need = f"This method needs all the counts in this machine's memory, about {n_bytes / 1e9:,.2f} GB"
    remedy = "The default fit, Joint FPI, takes them a block at a time."
    if n_bytes > total_memory():
        raise InputError(f"{need}, which is more than there is. {remedy}")
    warnings.warn(f"{need}. {remedy}", TopicWarning, stacklevel=3)


def _n_entries(block: sp.csr_matrix, first_row: int) -> int:
    return block.nnz


def _itself(block: sp.csr_matrix, first_row: int) -> sp.csr_matrix:
    return block
