"""JSON Lines, and JSON in the layouts that programs export."""

import json
import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from fpi_topics.corpus.documents import list_names
from fpi_topics.corpus.limits import check_document_size, check_parsed_whole, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import PIECE_CHARACTERS, PIECE_ROWS, Options, Table, Unnamed
from fpi_topics.corpus.readers.tables.columns import (
    ID_NAMES,
    flatten,
    table_of_records,
    too_deep,
    unique_names,
)
from fpi_topics.corpus.readers.tables.grids import read_grid
from fpi_topics.corpus.readers.tables.headers import names_a_column
from fpi_topics.errors import InputError

logger = logging.getLogger(__name__)

# Not strict: a raw tab inside a string is against the standard, but leaves no doubt about the text.
_decode = json.JSONDecoder(strict=False).raw_decode
_NOT_SPACE = re.compile(r"\S")
# An error this close to the end of the text read so far may only mean that a number or an escape was cut.
_LONGEST_TOKEN = 20
_HALF_PAIR = re.compile("[\ud800-\udfff]")
_LINES_SUFFIXES = (".jsonl", ".ndjson", ".jl")
# Lists of words would hardly have one length in this many records.
SAMPLE_RECORDS = 20


def read_json(file: OpenFile, *, is_lines: bool = False) -> Iterator[Table]:
    """Read one value a line, an array, or an object that holds the documents. Arrays are streamed."""
    name, options = file.name, file.options
    records = _records(file, is_lines or file.suffix in _LINES_SUFFIXES)
    sample = list(islice(records, SAMPLE_RECORDS))
    records = chain(sample, records)
    if _are_rows([record for record, _ in sample]):
        rows = ((n, row if type(row) is list else [row], size) for n, (row, size) in enumerate(records, 1))
        yield from read_grid(rows, name, options, is_sheet=True)
        return
    piece: list[Any] = []
    total = 0
    for record, size in records:
        piece.append(record)
        total += size
        if len(piece) == PIECE_ROWS or total > PIECE_CHARACTERS:
            yield _table(piece, name)
            piece, total = [], 0
    if piece:
        yield _table(piece, name)


class _Scanner:
    """JSON values one after another, from text that arrives in chunks."""

    def __init__(self, file: OpenFile) -> None:
        self.name = file.name
        self._stream = file.stream
        self._chunks = file.chunks()
        self._text = ""
        self._place = 0
        self._lines_before = 0

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        while not (found := _NOT_SPACE.search(self._text, self._place)):
            self._place = len(self._text)
            if not self._extend():
                return ""
        self._place = found.start()
        return found[0]

    def skip(self) -> None:
        """Pass the character that `peek` gave."""
        self._place += 1

    def first_line_is_one_of_many(self) -> bool:
        """Whether the text goes on after a line that is a whole value, as JSON Lines does."""
        try:
            end = _decode(self._text, self._place)[1]
        except (ValueError, RecursionError):
            return False
        return _NOT_SPACE.search(self._text, end) is not None

    def value(self, *, whole_file: bool = False) -> tuple[Any, int]:
        """The value at which `peek` stopped, and its length. An object may be the ``whole_file``."""
        check = self._check_whole if whole_file else self._check_record
        while True:
            try:
                value, end = _decode(self._text, self._place)
            except json.JSONDecodeError as error:
                is_cut = error.msg.startswith("Unterminated") or error.pos > len(self._text) - _LONGEST_TOKEN
                if not (is_cut and self._extend(check)):
                    raise self._malformed(error) from None
            except RecursionError:
                raise too_deep(self.where()) from None
            except ValueError:
                raise InputError(
                    f"{self.where()} holds a number too long to read. Put it in quotes."
                ) from None
            else:
                if end < len(self._text) or not self._extend():
                    size = end - self._place
                    if is_too_long(size):
                        check(size)
                    self._place = end
                    return value, size

    def where(self) -> str:
        """The file and the current line, for a message."""
        return f"{self.name}, line {self._line(self._place):,}"

    def _check_record(self, size: int) -> None:
        check_document_size(size, self.where())

    def _check_whole(self, size: int) -> None:
        # Up to the size of a document, this may be only the first line of JSON Lines.
        if is_too_long(size):
            check_parsed_whole(self._stream.least_size, self.name)

    def _line(self, place: int) -> int:
        return self._lines_before + self._text.count("\n", 0, place) + 1

    def _malformed(self, error: json.JSONDecodeError) -> InputError:
        line = self._line(error.pos)
        noticed = f" on line {line:,}" if line != self._line(self._place) else ""
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        return InputError(f"{self.where()} is not valid JSON: {reason}{noticed}. Mend or remove that record.")

    def _extend(self, check: Callable[[int], None] | None = None) -> bool:
        """Read on, at least doubling what is left so that a long value is not parsed again and again.

        ``check`` is given the length of what is left, which is all one unfinished value.
        """
        parts: list[str] = []
        size = left = len(self._text) - self._place
        if check:
            check(left)
        for chunk in filter(None, self._chunks):
            parts.append(chunk)
            size += len(chunk)
            if check and is_too_long(left):
                check(size)
            # Stop on passing the size of a document too, so that a record is finished or refused there.
            if size > 2 * left or is_too_long(size) != is_too_long(left):
                break
        if parts:
            self._lines_before = self._line(self._place) - 1
            self._text, self._place = "".join([self._text[self._place :], *parts]), 0
        return bool(parts)


def _records(file: OpenFile, is_lines: bool) -> Iterator[tuple[Any, int]]:
    # In JSON Lines, or in one file of many, a lone object is probably one record.
    scanner, options, is_part = _Scanner(file), file.options, file.is_part or is_lines
    start = scanner.peek()
    if start == "[" and not scanner.first_line_is_one_of_many():
        yield from _array(scanner)
        if scanner.peek():
            raise InputError(
                f"{scanner.where()} goes on after the array has ended. Mend or remove that part."
            )
        return
    while scanner.peek():
        value, size = scanner.value(whole_file=start == "{" and not is_lines)
        if start == "{" and not scanner.peek():
            check_parsed_whole(file.stream.n_bytes, file.name)
            records = _unwrap(value, scanner.name, options, is_part)
            yield from ((record, size // len(records)) for record in records)
        elif type(value) is list and value and type(value[0]) is dict:
            yield from ((record, size // len(value)) for record in value)
        else:
            yield value, size
        start = ""


def _array(scanner: _Scanner) -> Iterator[tuple[Any, int]]:
    scanner.skip()
    while (character := scanner.peek()) != "]":
        if character:
            yield scanner.value()
        character = scanner.peek()
        if character == ",":
            scanner.skip()
        elif character != "]":
            problem = "lacks a comma between two records" if character else "ends before the array does"
            raise InputError(f"{scanner.where()} {problem}. Mend it, or export the file again.")
    scanner.skip()


def _are_rows(records: list[Any]) -> bool:
    """Whether records are the rows of a table, rather than objects, texts or lists of words."""
    if any(type(record) is not list or len(record) != len(records[0]) for record in records):
        return False
    return any(type(cell) is not str or " " in cell for record in records for cell in record)


def _unwrap(whole: dict[str, Any], name: str, options: Options, is_part: bool) -> list[Any]:
    """The records of a file that is one object."""
    if {"columns", "data"} <= whole.keys() and type(whole["columns"]) is type(whole["data"]) is list:
        names = unique_names(whole["columns"])
        if all(type(row) is list and len(row) == len(names) for row in whole["data"]):
            return [dict(zip(names, row, strict=True)) for row in whole["data"]]
    strings = {key: value for key, value in whole.items() if type(value) is str}
    if any(key in strings for key in options.text_columns or ["text", *options.preferred_columns]):
        return [whole]
    if lists := _record_lists(whole):
        named = [key for key in lists if names_a_column(list(_near_keys(lists[key][0])), options)]
        keys = named or ([] if is_part else list(lists))
        # The authors of an article are a list of records too, but hold less than the article does.
        keys = [key for key in keys if len(str(lists[key][:1000])) > sum(map(len, strings.values()))]
        if len(keys) > 1:
            raise InputError(
                f"{name} holds several lists of records: {list_names(keys)}. Save one on its own."
            )
        if keys:
            logger.log(
                logging.DEBUG if is_part else logging.INFO, "Reading the list %r of %s.", keys[0], name
            )
            return lists[keys[0]]
    values, is_named = list(whole.values()), names_a_column(list(whole), options)
    if values and all(type(value) is list and len(value) == len(values[0]) for value in values):
        return [dict(zip(whole, row, strict=True)) for row in zip(*values, strict=True)]
    if values and all(type(value) is dict for value in values):
        # pandas writes {column: {row: value}} by default; others write {id: record}.
        if not is_named and (names_a_column(list(values[0]), options) or len(values) > len(values[0])):
            return [_with_id(key, record) for key, record in whole.items()]
        if all(value.keys() == values[0].keys() for value in values):
            return [_with_id(row, {column: whole[column][row] for column in whole}) for row in values[0]]
    if is_part or any(names_a_column([key], options) for key in strings):
        return [whole]
    if all(value is None or type(value) is str for value in values):
        logger.info("Taking each value in %s as a document, and its key as the id.", name)
        return [{"id": key, "text": text} for key, text in whole.items()]
    texts = [value for value in values if type(value) is list and value and type(value[0]) is str]
    return texts[0] if len(texts) == 1 else [whole]


def _near_keys(record: dict[str, Any]) -> Iterator[str]:
    """The keys of a record and of the objects directly inside it."""
    for key, value in record.items():
        yield key
        if type(value) is dict:
            yield from chain(value, (f"{key}.{inner}" for inner in value))


def _record_lists(whole: dict[str, Any], depth: int = 2) -> dict[str, list[Any]]:
    """The arrays of objects near the top of an object, such as ``data`` or ``hits.hits``."""
    lists = {}
    for key, value in whole.items():
        if type(value) is list and value and type(value[0]) is dict:
            lists[key] = value
        elif type(value) is dict and depth > 1 and len(whole) < 10:
            lists |= {f"{key}.{inner}": found for inner, found in _record_lists(value, depth - 1).items()}
    return lists


def _with_id(key: str, record: dict[str, Any]) -> dict[str, Any]:
    return record if any(name in record for name in ID_NAMES) else {"id": key, **record}


def _table(piece: list[Any], name: str) -> Table:
    types = set(map(type, piece))
    if types != {dict}:
        piece = [item if type(item) is dict else {} if item is None else {"text": item} for item in piece]
    table = flatten(table_of_records(piece, name), name) or {"text": [None] * len(piece)}
    table = {column: _without_half_pairs(values) for column, values in table.items()}
    return table if dict in types else Unnamed(table)


def _without_half_pairs(values: list[Any]) -> list[Any]:
    """Replace the half of an emoji that cutting a text leaves in JSON: it could never be written out."""
    try:
        for value in values:
            if type(value) is str and not value.isascii():
                value.encode()
    except UnicodeEncodeError:
        return [_HALF_PAIR.sub("\ufffd", value) if type(value) is str else value for value in values]
    return values


def _is_json(file: OpenFile) -> bool:
    start = file.start.lstrip()
    if re.match(r'(\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\n\s*"', start):
        return True
    if not start.startswith('["'):
        return False
    try:
        json.loads(start.partition("\n")[0])
    except (ValueError, RecursionError):
        return re.match(r'\["([^"\\]|\\.)*+",\s*"', start) is not None
    return True


JSON = Format("json", "table", read_json, suffixes=(".json",), has_signature=_is_json)
JSON_LINES = Format(
    "jsonl", "table", partial(read_json, is_lines=True), suffixes=_LINES_SUFFIXES, aliases=("ndjson",)
)
