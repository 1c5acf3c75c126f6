"""Blocks on disk, in temporary files that have no name.

The system frees such a file when its process ends, however that happens, so nothing is ever left behind.
No other program can open it by name, which is why what it holds may be pickled.
"""

import errno
import pickle
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks, recut
from fpi_topics.runtime.threads import Result, map_in_threads


class SpillFolder:
    """Makes temporary files in a folder (the system's, if None), and closes those still open at the end."""

    def __init__(self, path: str | None = None) -> None:
        self.path = path or tempfile.gettempdir()
        self._files: weakref.WeakSet[SpillFile] = weakref.WeakSet()

    def new_file(self) -> "SpillFile":
        """A file that lasts until it or the folder is closed, or nothing in it is referred to."""
        file = SpillFile(self.path)
        self._files.add(file)
        return file

    def close(self) -> None:
        for file in list(self._files):
            file.close()


class _Extent(NamedTuple):
    file: "SpillFile"
    start: int
    size: int


class Stored(NamedTuple):
    """Where an object lies: its pickle, and then the memory of each of its arrays."""

    extents: list[_Extent]

    def load(self) -> Any:
        return self.load_with_sources()[0]

    def load_with_sources(self) -> tuple[Any, dict[_Extent, np.ndarray]]:
        """The object, and the bytes that were read for it."""
        sources = {extent: extent.file.read(extent) for extent in dict.fromkeys(self.extents)}
        head, *buffers = (sources[extent].data for extent in self.extents)
        return pickle.loads(head, buffers=buffers), sources


class SpillFile:
    """Objects written once and read many times, by any thread."""

    def __init__(self, folder: str) -> None:
        self._folder, self._end, self._lock = folder, 0, threading.Lock()
        try:
            self._file = tempfile.TemporaryFile(buffering=0, prefix="fpi-topics-", dir=folder)  # noqa: SIM115
        except OSError as error:
            raise self._explained(error) from None
        self.close = weakref.finalize(self, self._file.close)

    def store(self, value: Any, sources: dict[_Extent, np.ndarray] | None = None) -> Stored:
        """Write an object, but no array of it twice, nor one that was read as one of ``sources``."""
        buffers: list[pickle.PickleBuffer] = []
        head = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
        written = {_identity(data): extent for extent, data in (sources or {}).items()}
        extents = []
        for buffer in (memoryview(head), *(buffer.raw() for buffer in buffers)):
            data = np.frombuffer(buffer, np.uint8)
            if _identity(data) not in written:
                written[_identity(data)] = self.append(data)
            extents.append(written[_identity(data)])
        return Stored(extents)

    def read(self, extent: _Extent) -> np.ndarray:
        # Mapping the file would save this copy, but would count as the process's memory.
        data, done = np.empty(extent.size, np.uint8), 0
        with self._lock:
            self._file.seek(extent.start)
            while done < extent.size:
                if not (n_read := self._file.readinto(data[done:].data)):
                    raise OSError(errno.EIO, f"A temporary file in {self._folder} was cut short")
                done += n_read
        return data

    def mapped(self) -> np.ndarray:
        """All the file's bytes, which the system reads as they are needed."""
        return np.memmap(self._file, np.uint8, "r")

    def append(self, data: np.ndarray) -> _Extent:
        with self._lock:
            start = self._file.seek(self._end)
            try:
                while self._end < start + len(data):
                    self._end += self._file.write(data[self._end - start :].data)
            except OSError as error:
                raise self._explained(error) from None
        return _Extent(self, start, len(data))

    def _explained(self, error: OSError) -> OSError:
        return OSError(
            error.errno,
            f"Cannot write temporary files in {self._folder}: {error.strerror}. They need about three "
            "times the size of the text. Choose another folder with --temp-dir or the variable TMPDIR",
        )


class SpilledRows:
    """A float32 matrix that grows on disk."""

    def __init__(self, folder: SpillFolder) -> None:
        self.width: int | None = None
        self._file = folder.new_file()

    def add(self, rows: np.ndarray) -> None:
        self.width = rows.shape[1]
        self._file.append(np.ascontiguousarray(rows, np.float32).ravel().view(np.uint8))

    def mapped(self) -> np.ndarray | None:
        """The matrix, if it has rows."""
        return None if self.width is None else self._file.mapped().view(np.float32).reshape(-1, self.width)


class DiskBlocks(CountBlocks):
    """The blocks of consecutive count matrices, each read from disk when a pass reaches it."""

    def __init__(self, stretches: Iterable[sp.csr_matrix], folder: SpillFolder) -> None:
        self._folder, file = folder, folder.new_file()
        self._blocks: list[tuple[Stored, int]] = []
        self.n_documents = 0
        for block in recut(stretches):
            self._blocks.append((file.store(block), self.n_documents))
            self.n_documents += block.shape[0]
            self.n_words = block.shape[1]

    def map(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
        return map_in_threads(lambda placed: function(placed[0].load(), placed[1], *arguments), self._blocks)

    def derive(self, function: Callable[..., Any], *arguments: Any) -> CountBlocks:
        derived, file = copy(self), self._folder.new_file()

        def replace(placed: tuple[Stored, int]) -> tuple[Stored, int]:
            stored, first_row = placed
            block, sources = stored.load_with_sources()
            return file.store(function(block, first_row, *arguments), sources), first_row

        derived._blocks = list(map_in_threads(replace, self._blocks))
        return derived


def _identity(data: np.ndarray) -> tuple[int, int]:
    return data.ctypes.data, len(data)
