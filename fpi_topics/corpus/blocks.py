"""A count matrix as blocks of documents: the one form in which a fit sees its data.

Every pass of a fit is a function of one block. Where the blocks live (memory, disk or a cluster) is
the business of a subclass, so all three run the same algorithm.
"""

import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from copy import copy
from functools import cache, reduce
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# Stored counts in a block: enough that adding up the blocks' results costs little beside making them.
BLOCK_ENTRIES = 2_000_000
# Smaller matrices are still cut in this many blocks, whatever the cores, so that sums round the same.
MIN_BLOCKS = 4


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
        """Add up what `map` yields: arrays, numbers, or tuples of them."""
        return reduce(add_results, self.map(function, *arguments))

    def derive(self, function: Callable[..., Any], *arguments: Any) -> "CountBlocks":
        """The same documents, with each block replaced by ``function(block, first_row, *arguments)``.

        The replacement is made anew in every pass, unless a subclass has the room to keep it.
        """
        return _DerivedBlocks(self, function, arguments)

    def to_matrix(self) -> sp.csr_matrix:
        """All blocks as one matrix in memory."""
        return sp.vstack(list(self.map(_itself)), format="csr")


class MemoryBlocks(CountBlocks):
    """The blocks of a matrix that fits in memory."""

    def __init__(self, counts: sp.csr_matrix) -> None:
        self.n_documents, self.n_words = counts.shape
        n_blocks = max(MIN_BLOCKS, -(-counts.nnz // BLOCK_ENTRIES))
        cuts = np.searchsorted(counts.indptr, np.linspace(0, counts.nnz, n_blocks + 1)[1:-1])
        edges = [0, *np.unique(cuts[(cuts > 0) & (cuts < self.n_documents)]).tolist(), self.n_documents]
        self._blocks = [(_rows(counts, start, stop), start) for start, stop in pairwise(edges)]

    def map(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
        return map_in_threads(lambda placed: function(*placed, *arguments), self._blocks)

    def derive(self, function: Callable[..., Any], *arguments: Any) -> CountBlocks:
        derived = copy(self)
        first_rows = [first_row for _, first_row in self._blocks]
        derived._blocks = list(zip(self.map(function, *arguments), first_rows, strict=True))
        return derived


class _DerivedBlocks(CountBlocks):
    def __init__(self, source: CountBlocks, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.n_documents, self.n_words = source.n_documents, source.n_words
        self._source, self._step = source, (function, arguments)

    def map(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
        return self._source.map(_in_turn, *self._step, function, arguments)

    def sum(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._source.sum(_in_turn, *self._step, function, arguments)


def add_results(total: Any, part: Any) -> Any:
    """Add two blocks' results, member by member if they are tuples."""
    if isinstance(total, tuple):
        return tuple(add_results(*pair) for pair in zip(total, part, strict=True))
    return total + part


def available_cores() -> int:
    """The cores that this process may use, lowered by ``OMP_NUM_THREADS`` if that is set."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(wanted)) if wanted.isdecimal() and int(wanted) else cores


def one_blas_thread() -> AbstractContextManager[object]:
    """Keep BLAS to one thread: blocks already use every core, and its sums round differently on two."""
    return _thread_pools().limit(limits=1, user_api="blas")


def map_in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """An ordered `map` on all cores that holds only a few results at a time."""
    cores = available_cores()
    if cores == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(cores) as pool:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > cores + 1:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, which must be loaded to be found.)

    return ThreadpoolController()


def _in_turn(
    block: Any,
    first_row: int,
    first: Callable[..., Any],
    first_arguments: tuple[Any, ...],
    second: Callable[..., Result],
    second_arguments: tuple[Any, ...],
) -> Result:
    return second(first(block, first_row, *first_arguments), first_row, *second_arguments)


def _itself(block: sp.csr_matrix, first_row: int) -> sp.csr_matrix:
    return block


def _rows(counts: sp.csr_matrix, start: int, stop: int) -> sp.csr_matrix:
    first, last = counts.indptr[start], counts.indptr[stop]
    parts = (
        counts.data[first:last].astype(np.float32, copy=False),
        counts.indices[first:last].astype(np.int32, copy=False),
        (counts.indptr[start : stop + 1] - first).astype(np.int32),
    )
    return sp.csr_matrix(parts, shape=(stop - start, counts.shape[1]))
