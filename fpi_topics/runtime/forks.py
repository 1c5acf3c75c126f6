"""Share work that holds Python's lock among copies of this process, which start in a few milliseconds.

Forking is safe only in a process whose threads are known, so only the command line allows it.
"""

import logging
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

from fpi_topics.runtime.machine import available_cores
from fpi_topics.runtime.threads import Item, Result

# Each process repeats some of the others' work, so more would gain little.
MAX_PROCESSES = 4

_known_threads = 0


def allow_forks() -> None:
    """Declare that this process is the package's own, and that its present threads hold no lock."""
    global _known_threads
    _known_threads = threading.active_count() if sys.platform == "linux" else 0


def n_processes() -> int:
    """How many items `map_in_forks` can take at once."""
    return min(available_cores(), MAX_PROCESSES) if threading.active_count() <= _known_threads else 1


def map_in_forks(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`map`, with each item but the first in a process of its own."""
    with ExitStack() as stack:
        pending = [stack.enter_context(in_fork(function, item)) for item in items[1:]]
        return [function(items[0]), *(result() for result in pending)]


@contextmanager
def in_fork(function: Callable[[Item], Result], item: Item) -> Iterator[Callable[[], Result]]:
    """Start on ``function(item)`` in another process, and lend out the function that waits for the result.

    If that process fails, the work is done again here, so an error is raised as it would be without it.
    """

    def result() -> Result:
        found: list[Result] = []
        with suppress(EOFError, pickle.UnpicklingError):
            found = [] if pipe is None else pickle.load(pipe)
        return found[0] if found else function(item)

    with ExitStack() as stack:
        pipe = _start(function, item, stack)
        yield result


def _start(function: Callable[[Item], Result], item: Item, stack: ExitStack) -> BinaryIO | None:
    """The pipe that brings a list of the one result, or None if no process can be had."""
    reading, writing = os.pipe()
    pipe = stack.enter_context(os.fdopen(reading, "rb"))
    with os.fdopen(writing, "wb") as sink:
        try:
            # Python warns of the idle threads of BLAS, which has its own handler for forks.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                child = os.fork()
        except OSError:
            return None
        if not child:
            try:
                pipe.close()
                logging.disable()
                pickle.dump([function(item)], sink, protocol=5)
                sink.flush()
            finally:
                os._exit(0)
        stack.callback(_end, child)
    return pipe


def _end(child: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
