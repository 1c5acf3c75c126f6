"""Rows of cells, from a CSV file or a sheet, to a table."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, repeat
from typing import Any

from fpi_topics.corpus.documents import list_names
from fpi_topics.corpus.readers.options import PIECE_CHARACTERS, PIECE_ROWS, Options, Table, Unnamed, flag
from fpi_topics.corpus.readers.tables.columns import (
    check_width,
    unique_names,
)
from fpi_topics.corpus.readers.tables.headers import find_header, usual_width
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

# A row: the number of the line on which it starts, its cells, and its length in characters.
Row = tuple[int, list[Any], int]

# The separator and the header are judged by this many rows.
SAMPLE_ROWS = 100


def read_grid(rows: Iterator[Row], name: str, options: Options, *, is_sheet: bool = False) -> Iterator[Table]:
    """The table below any title rows, a piece at a time. The rows of a sheet end at their last value."""
    unit = "row" if is_sheet else "line"
    sample = list(islice(dropwhile(lambda row: _is_blank(row[1]), rows), SAMPLE_ROWS))
    if not sample:
        return
    width = max(len(cells) for _, cells, _ in sample)
    check_width(width, name)
    if is_sheet:
        sample, rows = list(_padded(sample, width, name)), _padded(rows, width, name)
    grid = [as_strings(cells) for _, cells, _ in sample]
    start, has_header = find_header(grid, options)
    if titles := [" ".join(filter(None, cells)) for cells in grid[:start] if any(cells)]:
        logger.info("Skipping the title above the table in %s: %s.", name, list_names(titles, 3))
    if has_header:
        header = grid[start]
    else:
        header = [""] * usual_width(grid[start:])
        if options.header is None:
            logger.info(
                "%s seems to have no header, so its first row is a document and its columns are numbered "
                "from 1. If it has one, say so with %s.",
                name,
                flag("header"),
            )
    first = start + has_header
    if any(cells[0].startswith('{"ImportId"') for cells in grid[first + 1 : first + 2] if cells):
        logger.info("Skipping the two rows in which Qualtrics describes the columns of %s.", name)
        first += 2
    body = _fit_rows(chain(sample[first:], rows), header, f"{name}, {unit}")
    yield from _pieces(body, header) if has_header else map(Unnamed, _pieces(body, header))


def as_strings(cells: Sequence[Any]) -> list[str]:
    """Cells as trimmed text."""
    return ["" if cell is None else str(cell).strip() for cell in cells]


def _padded(rows: Iterable[Row], width: int, name: str) -> Iterator[Row]:
    warned = False
    for number, cells, size in rows:
        if len(cells) > width and not warned:
            warned = True
            message = f"{name}, row {number:,} has cells to the right of the table. Such cells are left out."
            warnings.warn(message, TopicWarning, stacklevel=2)
        yield number, cells[:width] + [None] * (width - len(cells)), size


def _is_blank(cells: list[Any]) -> bool:
    for cell in cells:  # noqa: SIM110 (this runs for every row, and a generator takes three times as long)
        if cell is not None and (type(cell) is not str or cell.strip()):
            return False
    return True


def _fit_rows(rows: Iterator[Row], header: list[str], where: str) -> Iterator[Row]:
    """Rows of the header's width. Empty rows are documents, unless nothing follows them."""
    width = len(header)
    n_empty, warned = 0, False
    for number, cells, size in rows:
        # In a single column, "" is a document even at the end. Among several, a blank line is no row at all.
        if _is_blank(cells) and not (width == 1 and cells == [""] and size == 2):
            n_empty += width == 1 or len(cells) > 1
            continue
        if len(cells) != width:
            if any(as_strings(cells[width:])) or (len(cells) == 1 and width > 1):
                raise InputError(
                    f"{where} {number:,} has {len(cells)} field{'s' * (len(cells) > 1)}, but the table has "
                    f"{width} column{'s' * (width > 1)}. Mend or remove it: text that holds the separator "
                    "or a line break must be in double quotes."
                )
            if any(header[len(cells) :]) and not warned:
                warned = True
                warnings.warn(
                    f"{where} {number:,} has {len(cells)} fields, but the table has {width} columns. "
                    "The last columns of such rows are taken as empty.",
                    TopicWarning,
                    stacklevel=2,
                )
            cells = (cells + [None] * width)[:width]
        if cells[-1] == header[-1] and width > 1 and as_strings(cells) == header:
            logger.info("Skipping %s %s, which repeats the header.", where, number)
            continue
        if n_empty:
            yield from repeat((number, [None] * width, width), n_empty)
            n_empty = 0
        yield number, cells, size


def _pieces(rows: Iterator[Row], header: list[str]) -> Iterator[Table]:
    names = unique_names(header)
    while True:
        piece, total = [], 0
        for _, cells, size in islice(rows, PIECE_ROWS):
            piece.append(cells)
            total += size + len(cells)
            if total > PIECE_CHARACTERS:
                break
        if not piece:
            return
        columns = (
            [(cell.strip() or None) if type(cell) is str else cell for cell in column]
            for column in zip(*piece, strict=True)
        )
        yield {
            name: values
            for name, given, values in zip(names, header, columns, strict=True)
            if given or len(header) == 1 or values.count(None) < len(values)
        } or {names[0]: [None] * len(piece)}
