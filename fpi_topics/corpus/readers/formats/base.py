"""What a format is, and the open file that its reader is given."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Literal

from fpi_topics.corpus.readers.decoding import Decoder, split_lines
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.streams import Stream, plain_name
from fpi_topics.errors import InputError, MissingExtraError

_UNREADABLE = (
    (
        b"PK\x03\x04",
        "a zip archive or an office file that cannot be read as it is. Unpack it, or save it as docx",
    ),
    (b"\xd0\xcf\x11\xe0", "an old Office file, or one with a password. Save it as plain xlsx or docx"),
    (b"{\\rtf", "in Rich Text Format. Save it as docx or plain text"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard. Decompress it, or pipe it in with zstdcat"),
    (b"SQLite format 3", "an SQLite database. Export the table as CSV"),
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".tab", ".json", ".jsonl", ".ndjson", ".jl")
# Databases put a few lines about the search above an export.
PREAMBLE_LINES = 20


class DamagedFileError(InputError):
    """A library could not make sense of a file."""


@dataclass
class OpenFile:
    """One file of an input. A reader takes its content once: by `chunks`, by `lines` or from ``stream``."""

    stream: Stream
    decoder: Decoder
    options: Options
    is_part: bool = False  # whether the input has other files too

    @property
    def name(self) -> str:
        """The file as messages name it."""
        return self.stream.name

    @property
    def suffix(self) -> str:
        """The end of the name in lower case, before any ``.gz``."""
        return plain_name(self.stream.path).suffix.lower()

    @property
    def is_named_table(self) -> bool:
        """Whether the name promises a table, whose cells may hold text in any other format."""
        return self.suffix in _TABLE_SUFFIXES

    @cached_property
    def probe(self) -> str:
        """Roughly the first pages of the text. Unlike `start`, it reads nothing and guesses no code page."""
        return self.decoder.probe(self.stream)

    @cached_property
    def start(self) -> str:
        """The first megabyte or two of the text. Looking at it takes nothing from `chunks`."""
        return next(self._text) + next(self._text, "")

    def chunks(self) -> Iterator[str]:
        """The decoded text, a chunk at a time."""
        return chain([self.start], self._text)

    def lines(self) -> Iterator[list[str]]:
        """The lines without their ends, a chunk's worth at a time."""
        return split_lines(self.chunks(), self.name)

    def refuse_unreadable(self) -> None:
        """Say what to do about a well-known kind of file that has no reader."""
        for start, advice in _UNREADABLE:
            if self.stream.head.startswith(start):
                raise InputError(f"{self.name} is {advice}.")
        if self.stream.head[257:263] in (b"ustar\0", b"ustar "):
            raise InputError(f"{self.name} is a tar archive. Unpack it and give the folder.")

    @contextmanager
    def parsed_as(self, kind: str) -> Iterator[None]:
        """Turn the many errors that a library raises on a damaged file into one message."""
        try:
            yield
        except (InputError, MissingExtraError, MemoryError, Warning):
            raise
        except BaseException as error:
            # A library written in Rust may panic, which is no Exception.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            reason = " ".join(str(error).split())[:120] or type(error).__name__
            raise DamagedFileError(
                f"Cannot read {self.name} as {kind} ({reason}). Save it again, without a password."
            ) from error

    @cached_property
    def _text(self) -> Iterator[str]:
        self.refuse_unreadable()
        if not self.decoder.is_text(self.stream):
            raise InputError(
                f"{self.name} is not text. Give CSV, JSON, Parquet, xlsx, plain text or a folder."
            )
        return self.decoder.text(self.stream)


def starts_with(pattern: str, *, below_preamble: bool = False) -> Callable[[OpenFile], bool]:
    """A test of whether a file's text starts so, if need be below some lines that are no rows of a table."""
    preamble = rf"(?:[^\n\t]{{0,300}}\n\s*+){{0,{PREAMBLE_LINES}}}?"

    def test(file: OpenFile) -> bool:
        text = file.probe.lstrip()
        above = preamble if below_preamble and not file.is_named_table else ""
        found = re.match(f"({above})(?:{pattern})", text)
        # After an open quote, it is a cell of a table.
        return found is not None and found[1].count('"') % 2 == 0

    return test


def _never(file: OpenFile) -> bool:
    return False


@dataclass(frozen=True)
class Format:
    """How to recognise a format and how to read it."""

    name: str
    # What ``read`` returns: an iterator of `Table` pieces, the file's one text, or a `Corpus` of counts.
    holds: Literal["table", "document", "counts"]
    read: Callable[[OpenFile], Any]
    suffixes: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    # Whether the content proves the format, whatever the file is called.
    has_signature: Callable[[OpenFile], bool] = _never
    # Whether the content suggests the format. This is asked only if the file's name promises none.
    resembles: Callable[[OpenFile], bool] = _never
    # The signature of a binary format is sought in ``stream.head``, before any text is decoded.
    is_binary: bool = False
    # About how many times smaller text is in such a file.
    packing: int = 1
    # What is announced after "Reading FILE", where the user could not tell what a document is.
    note: str = ""
    # How a file of this table format is read as one document among many: its text and any other columns.
    read_whole: Callable[[OpenFile], dict[str, Any]] | None = None
