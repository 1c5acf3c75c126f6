"""Bytes from a file or from standard input, decompressed on the way."""

import io
import lzma
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile

from fpi_topics.corpus.limits import Allowance, check_parsed_whole, is_bomb_like
from fpi_topics.errors import InputError

STANDARD_INPUT = Path("-")
# Large enough to tell the format and the dialect from the first chunk, small enough to stay in the cache.
CHUNK_BYTES = 1 << 20
# A decompressor gets this much at a time, so it has used all that it has read but for this much.
PACKED_BYTES = 8192
COMPRESSED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")


class Stream:
    """An open input. ``head`` is its first chunk, which `chunks` yields again."""

    def __init__(
        self,
        path: Path,
        raw: IO[bytes],
        stack: ExitStack,
        allowance: Allowance,
        zipped_bytes: int = sys.maxsize,
    ) -> None:
        self.path = path
        self.name = "standard input" if path is STANDARD_INPUT else str(path)
        with self._undamaged():
            self.packed = _Counted(raw)
        codec = _compression(self.packed.start)
        self.is_compressed = codec is not None
        self.is_file = path is not STANDARD_INPUT and path.is_file()
        self.n_bytes = 0  # read so far, once decompressed
        self.n_excused = 0  # what this file takes from the allowance
        self._allowance = allowance
        self._zipped_bytes = zipped_bytes  # what the file takes in the archive that holds it
        self._file = self.packed
        if codec:
            self.packed.most = PACKED_BYTES
            self._file = stack.enter_context(import_module(codec).open(self.packed))
        self.head = self._read()

    @property
    def least_size(self) -> int:
        """The bytes that the content is so far known to have, once decompressed."""
        return max(self.n_bytes, self.path.stat().st_size if self.is_file and not self.is_compressed else 0)

    def chunks(self) -> Iterator[bytes]:
        """All the bytes, a chunk at a time. Call it once."""
        chunks = chain([self.head], iter(self._read, b""))
        if self.is_compressed:
            yield from self._until_proven(chunks)
        yield from chunks

    def check_expansion(self, packed_bytes: int, unpacked_bytes: int) -> None:
        """Refuse the file if some of its bytes unpack to far too many, be it in one layer or in two."""
        packed_bytes = min(packed_bytes, self._zipped_bytes)
        if self.is_compressed:
            packed_bytes = min(packed_bytes, self.packed.n_bytes)
        self._allowance.check(packed_bytes, unpacked_bytes, self.name)
        self.n_excused = unpacked_bytes if is_bomb_like(packed_bytes, unpacked_bytes) else 0

    def _until_proven(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Hold back each stretch that expands like a bomb, so that it is refused before it is parsed."""
        held: list[bytes] = []
        packed_before = n_held = 0
        for chunk in chunks:
            held.append(chunk)
            n_held += len(chunk)
            packed = self.packed.n_bytes - PACKED_BYTES - packed_before
            if not is_bomb_like(packed, n_held):
                yield from held
                held, packed_before, n_held = [], self.packed.n_bytes, 0
            elif not self.is_file:
                self._allowance.check(packed, n_held, self.name)
            elif n_held > self._allowance.left:
                # The rest may make up for this stretch. A file can be read through to see, as a pipe cannot.
                with open_stream(self.path, copy(self._allowance)) as again:
                    while again._read():
                        pass
                break
        yield from held

    def seekable(self) -> Any:
        """The content for a library that jumps about in it: the path if possible, or else a copy."""
        if self.is_file and not self.is_compressed:
            return self.path
        content = io.BytesIO()
        for chunk in self.chunks():
            check_parsed_whole(self.n_bytes, self.name)
            content.write(chunk)
        content.seek(0)
        return content

    @contextmanager
    def _undamaged(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, lzma.LZMAError, zlib.error, BadZipFile) as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}). Copy or download it again."
            ) from error

    def _read(self) -> bytes:
        with self._undamaged():
            chunk = self._file.read(CHUNK_BYTES)
        self.n_bytes += len(chunk)
        self.check_expansion(self.packed.n_bytes, self.n_bytes)
        return chunk


class _Counted:
    """A file that shows its first bytes, even if it is a pipe, and counts the bytes read from it."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw
        self.start = self._unread = raw.read(10)
        self.n_bytes = 0
        self.most = sys.maxsize

    def read(self, size: int) -> bytes:
        size = min(size, self.most)
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._raw.read(size - len(data))
        self.n_bytes += len(data)
        return data


@contextmanager
def open_stream(
    path: Path, allowance: Allowance | None = None, member: tuple[IO[bytes], int] | None = None
) -> Iterator[Stream]:
    """Open a file, or standard input, telling compression from the content rather than the name.

    For a file in an archive, ``member`` is its open content and the bytes that it takes there.
    """
    allowance = allowance or Allowance()
    with ExitStack() as stack:
        if member:
            raw = stack.enter_context(member[0])
        elif path is STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped to standard input. Pipe the documents in, or name a file.")
            # A notebook or a test may have put a stream of text in its place.
            raw = getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
        else:
            try:
                raw = stack.enter_context(path.open("rb"))
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        stream = Stream(path, raw, stack, allowance, member[1] if member else sys.maxsize)
        yield stream
        allowance.left -= stream.n_excused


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
