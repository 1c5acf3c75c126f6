"""What the user says about an input, and what every reader of tables hands back."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fpi_topics.corpus.documents import match_column
from fpi_topics.errors import InputError

# Some consecutive rows of a table, as columns of equal length.
Table = dict[str, list[Any]]


class Unnamed(Table):
    """A table whose input did not name its columns, so that the names are ours."""


class Records(Table):
    """A table from a format that says which columns are the text. ``aliases`` are in lower case."""

    def __init__(
        self, columns: Table, text: tuple[str, ...] = ("text",), aliases: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(columns)
        self.text = text
        self.aliases = aliases or {}


# Readers hand over this much at a time. The first piece is also the sample in which the text column is
# sought, so it does not depend on the caller's batch size.
PIECE_ROWS = 2_000
PIECE_CHARACTERS = 4_000_000

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}


@dataclass
class Options:
    """The keywords of `read_corpus`, checked and in one spelling. `named_format` checks the format."""

    text_column: str | Sequence[str] | None = None
    id_column: str | None = None
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    sheet: str | int | None = None
    vocabulary: Any = None
    # The columns that a model was fitted on. They are the text if none is named and the table has them all.
    preferred_columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.preferred_columns = tuple(self.preferred_columns)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise InputError(
                    f"There is no encoding {self.encoding!r}. Try utf-8, utf-16, cp1252 or gb18030."
                ) from None
            self.encoding = codecs.lookup(self.encoding).name
        if self.delimiter is not None:
            self.delimiter = _DELIMITER_NAMES.get(self.delimiter, self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError(f"The delimiter must be one character or 'tab', not {self.delimiter!r}.")

    @property
    def text_columns(self) -> list[str]:
        """The names given for the text, if any."""
        if self.text_column is None:
            return []
        several = isinstance(self.text_column, Sequence) and not isinstance(self.text_column, str)
        return list(map(str, self.text_column)) if several else [str(self.text_column)]

    def given(self, names: Sequence[str]) -> "Options":
        """The options for a table with these columns, in which the preferred ones may be the text."""
        preferred = () if self.text_columns else self.preferred_columns
        if preferred and all(match_column(column, names) for column in preferred):
            return replace(self, text_column=preferred)
        return self


def flag(option: str) -> str:
    """An option as a message names it, for users of the command line and of Python alike."""
    return f"--{option.replace('_', '-')} ({option}= in Python)"
