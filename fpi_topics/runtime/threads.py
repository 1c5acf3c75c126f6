"""Spread work over the cores in a fixed order, and keep BLAS from competing for them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from fpi_topics.runtime.machine import available_cores

Item = TypeVar("Item")
Result = TypeVar("Result")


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
        yield from map_in_pool(pool, function, items, cores + 1)


def map_in_pool(
    pool: Executor, function: Callable[[Item], Result], items: Iterable[Item], ahead: int
) -> Iterator[Result]:
    """An ordered `map` that hands ``pool`` only so many items beyond the one that it is waiting for."""
    pending: deque[Future[Result]] = deque()
    for item in items:
        pending.append(pool.submit(function, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


@cache
def _thread_pools() -> ThreadpoolController:
    from fpi_topics.runtime.quasi_newton import load_solver

    load_solver()  # SciPy has a BLAS of its own, which must be loaded to be found.
    return ThreadpoolController()
