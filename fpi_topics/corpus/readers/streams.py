"""Bytes from a file or from standard input, decompressed on the way."""

import io
import lzma
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from fpi_topics.corpus.limits import MAX_EXPANSION, check_expansion, check_parsed_whole
from fpi_topics.errors import InputError

STANDARD_INPUT = Path("-")
# Large enough to tell the format and the dialect from the first chunk, small enough to stay in the cache.
CHUNK_BYTES = 1 << 20
COMPRESSED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")


class Stream:
    """An open input. ``head`` is its first chunk, which `chunks` yields again."""

    def __init__(self, path: Path, raw: IO[bytes], stack: ExitStack) -> None:
        self.path = path
        self.name = "standard input" if path is STANDARD_INPUT else str(path)
        self.packed = _Counted(raw)
        codec = _compression(self.packed.start)
        self.is_compressed = codec is not None
        self._file = stack.enter_context(import_module(codec).open(self.packed)) if codec else self.packed
        self._n_bytes = 0
        self.head = self._read()

    def chunks(self) -> Iterator[bytes]:
        """All the bytes, a chunk at a time. Call it once."""
        held = [self.head]
        for chunk in iter(self._read, b""):
            held.append(chunk)
            # While the data expands like a bomb it is held back, to be refused before it is parsed.
            if self._n_bytes <= MAX_EXPANSION * self.packed.n_bytes:
                yield from held
                held = []
        yield from held

    def seekable(self) -> Any:
        """The content for a library that jumps about in it: the path if possible, or else a copy."""
        if not self.is_compressed and self.path is not STANDARD_INPUT and self.path.is_file():
            return self.path
        copy = io.BytesIO()
        for chunk in self.chunks():
            copy.write(chunk)
            check_parsed_whole(copy.tell(), self.name)
        copy.seek(0)
        return copy

    def _read(self) -> bytes:
        try:
            chunk = self._file.read(CHUNK_BYTES)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}). Copy or download it again."
            ) from error
        self._n_bytes += len(chunk)
        check_expansion(self.packed.n_bytes, self._n_bytes, self.name)
        return chunk


class _Counted:
    """A file that shows its first bytes, even if it is a pipe, and counts the bytes read from it."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw
        self.start = self._unread = raw.read(10)
        self.n_bytes = 0

    def read(self, size: int) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._raw.read(size - len(data))
        self.n_bytes += len(data)
        return data


@contextmanager
def open_stream(path: Path) -> Iterator[Stream]:
    """Open a file, or standard input, telling compression from the content rather than the name."""
    with ExitStack() as stack:
        if path is STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped to standard input. Pipe the documents in, or name a file.")
            # A notebook or a test may have put a stream of text in its place.
            raw: IO[bytes] = getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
        else:
            try:
                raw = stack.enter_context(path.open("rb"))
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        yield Stream(path, raw, stack)


def plain_name(path: Path) -> Path:
    """The path without its ``.gz`` or the like."""
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def _compression(start: bytes) -> str | None:
    if start.startswith(b"\x1f\x8b"):
        return "gzip"
    if start.startswith(b"\xfd7zXZ\0"):
        return "lzma"
    if start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bz2"
    return None
