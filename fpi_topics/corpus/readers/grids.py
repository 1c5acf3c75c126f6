"""Rows of cells, from a CSV file or a sheet, to a table: finds the header among title rows."""

import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from statistics import median
from typing import Any

from fpi_topics.corpus.documents import list_names, match_column
from fpi_topics.corpus.readers.columns import (
    ID_NAMES,
    PROSE_WORDS,
    TEXT_NAMES,
    check_width,
    count_words,
    unique_names,
)
from fpi_topics.corpus.readers.options import PIECE_CHARACTERS, PIECE_ROWS, Options, Table, flag
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

# A row: the number of the line on which it starts, its cells, and its length in characters.
Row = tuple[int, list[Any], int]

# The header is sought in this many rows, and compared with the rest of the sample.
TITLE_ROWS, SAMPLE_ROWS = 30, 100
_USUAL_NAMES = TEXT_NAMES | {*ID_NAMES, "title", "label", "date", "category", "author"}
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/TZ+-]*")


def read_grid(rows: Iterator[Row], name: str, options: Options, *, is_sheet: bool = False) -> Iterator[Table]:
    """The table below any title rows, a piece at a time. The rows of a sheet end at their last value."""
    unit = "row" if is_sheet else "line"
    sample = list(islice(rows, SAMPLE_ROWS))
    if is_sheet:
        width = max((len(cells) for _, cells, _ in sample), default=0)
        sample = list(_padded(sample, width))
        rows = _padded(rows, width)
    grid = [as_strings(cells) for _, cells, _ in sample]
    if not any(map(any, grid)):
        if not any(any(cells) for _, cells, _ in rows):
            return
        raise InputError(f"{name} begins with {SAMPLE_ROWS} empty {unit}s. Remove them.")
    start, has_header = find_header(grid, options)
    if titles := [" ".join(filter(None, cells)) for cells in grid[:start] if any(cells)]:
        logger.info("Skipping the title above the table in %s: %s.", name, list_names(titles, 3))
    if has_header:
        header = grid[start]
    else:
        header = [""] * _usual_width(grid[start:])
        if options.header is None:
            logger.info(
                "%s seems to have no header, so its first row is a document and its columns are numbered "
                "from 1. If it has one, say so with %s.",
                *(name, flag("header")),
            )
    check_width(len(header), name)
    body = _fit_rows(chain(sample[start + has_header :], rows), header, f"{name}, {unit}")
    yield from _pieces(body, header)


def as_strings(cells: Sequence[Any]) -> list[str]:
    """Cells as trimmed text."""
    return ["" if cell is None else str(cell).strip() for cell in cells]


def names_a_column(cells: Sequence[str], options: Options) -> bool:
    """Whether a row holds the text column that the user named or, if none was, a usual column name."""
    if wanted := [name for given in options.text_columns for name in {given, *given.split(",")}]:
        return any(match_column(name, cells) for name in wanted if not name.isdecimal())
    return any(cell.casefold() in _USUAL_NAMES for cell in cells if len(cell) < 20)


def find_header(grid: list[list[str]], options: Options) -> tuple[int, bool]:
    """The row in which the table starts, and whether that row names the columns."""
    filled = [sum(map(bool, cells)) for cells in grid]
    used = [row for row, count in enumerate(filled) if count]
    if options.header is False:
        return used[0], False
    usual = median(filled[row] for row in used[len(used) // 2 :])
    width = _usual_width(grid)

    def is_title(row: int) -> bool:
        # A header may leave its first cell blank, above an index; a title fills little else.
        return (filled[row] == 1 and usual > 1 and (bool(grid[row][0]) or width > 2)) or 2 * filled[
            row
        ] < usual

    top = used[:TITLE_ROWS]
    for place, row in enumerate(top):
        set_apart = 0 < place <= 5 and not filled[row - 1] and not names_a_column(grid[top[0]], options)
        below_titles = all(filled[above] < filled[row] or len(grid[above]) < width for above in top[:place])
        if (
            (below_titles or set_apart)
            and not is_title(row)
            and names_a_column(grid[row], options)
            and _header_evidence(grid, row) >= (0 if place else -1)
        ):
            return row, True
    start = next((row for row in top if not is_title(row)), top[0])
    evidence = _header_evidence(grid, start)
    if names_a_column(grid[top[0]], options) and evidence <= 0:
        return top[0], True
    if options.header or evidence >= 0:
        return start, True
    # Without a header to end them, sparse rows at the top cannot be told from documents.
    return next((row for row in top if len(grid[row]) == width), top[0]), False


def _header_evidence(grid: list[list[str]], row: int) -> float:
    """Positive if a row differs from the rows below it as names do from values, negative if it does not."""
    evidence = 0.0
    for column, cell in enumerate(grid[row]):
        below = [cells[column] for cells in grid[row + 1 :] if column < len(cells) and cells[column]]
        below = [value for value in below if value != cell] if cell.casefold() in TEXT_NAMES else below
        if not cell or not below:
            continue
        if cell == str(column) and grid[row][:2] in (["0"], ["0", "1"]) and count_words(below[0]):
            evidence += 2  # pandas numbers the columns that have no names
        elif 2 * sum(bool(_NUMBER_OR_DATE.fullmatch(value)) for value in below) > len(below):
            evidence += -1 if _NUMBER_OR_DATE.fullmatch(cell) else 2
        elif cell in below or (re.search(r"\d", cell) and _shape(cell) in map(_shape, below)):
            evidence -= 1
        else:
            lengths = [count_words(value[:500]) for value in below]
            n_words = count_words(cell[:500])
            if n_words < PROSE_WORDS and n_words < min(lengths):
                evidence += 1
            elif n_words >= min(PROSE_WORDS, max(2, median(lengths))):
                evidence -= 0 if cell.endswith(":") else 0.5
    return evidence


def _padded(rows: Iterable[Row], width: int) -> Iterator[Row]:
    return ((number, cells + [None] * (width - len(cells)), size) for number, cells, size in rows)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell[:100])


def _usual_width(grid: list[list[str]]) -> int:
    widths = [len(cells) for cells in grid if any(cells)]
    return max(reversed(widths), key=widths.count)


def _fit_rows(rows: Iterator[Row], header: list[str], where: str) -> Iterator[Row]:
    """Rows of the header's width. Empty rows are documents, unless nothing follows them."""
    width = len(header)
    n_empty, warned = 0, False
    for number, cells, size in rows:
        if not any(cell is not None and (type(cell) is not str or cell.strip()) for cell in cells):
            if width == 1 and cells == [""] and size:
                pass  # written as "" on purpose
            else:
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
