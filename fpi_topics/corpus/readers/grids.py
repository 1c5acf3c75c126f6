"""Rows of cells, from a CSV file or a sheet, to a table: finds the header among title rows."""

import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, repeat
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
    sample = list(islice(dropwhile(lambda row: _is_blank(row[1]), rows), SAMPLE_ROWS))
    if not sample:
        return
    check_width(max(len(cells) for _, cells, _ in sample), name)
    if is_sheet:
        width = max(len(cells) for _, cells, _ in sample)
        sample, rows = list(_padded(sample, width, name)), _padded(rows, width, name)
    grid = [as_strings(cells) for _, cells, _ in sample]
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
    first = start + has_header
    if any(cells[0].startswith('{"ImportId"') for cells in grid[first + 1 : first + 2] if cells):
        logger.info("Skipping the two rows in which Qualtrics describes the columns of %s.", name)
        first += 2
    body = _fit_rows(chain(sample[first:], rows), header, f"{name}, {unit}")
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
    named = None
    for place, row in enumerate(top):
        if is_title(row) or not names_a_column(grid[row], options):
            continue
        above, evidence = top[:place], header_evidence(grid, row)
        is_below_titles = all(
            filled[n] < filled[row] or len(grid[n]) < width or grid[n][0].startswith("#") for n in above
        ) or (place <= 5 and (not filled[row - 1] or grid[row] == ["text"]))
        if named is None:
            if is_below_titles and (options.text_columns or evidence > (-0.5 if above else -1)):
                named = row
        # A title row may hold a usual name too, such as "Description", but then fills fewer cells.
        elif is_below_titles and evidence > 0 and filled[row] > filled[named]:
            named = row
    if grid[top[0]] == ["text"] and (named is None or header_evidence(grid, named) <= 0):
        return top[0], True
    if named is not None:
        return named, True
    start = next((row for row in top if not is_title(row)), top[0])
    # Above the names may stand a row that groups them, with gaps where cells were merged.
    following = start + 1
    if following < len(grid) and not all(grid[start][1:]) and filled[following] > filled[start]:
        start += header_evidence(grid, following) >= 2
    evidence = header_evidence(grid, start)
    if start != top[0] and len(grid[top[0]]) == 1 and names_a_column(grid[top[0]], options) and evidence <= 0:
        return top[0], True
    if options.header or evidence >= 0:
        return start, True
    # Without a header to end them, sparse rows at the top cannot be told from documents.
    return next((row for row in top if len(grid[row]) == width), top[0]), False


def header_evidence(grid: list[list[str]], row: int) -> float:
    """Positive if a row differs from the rows below it as names do from values, negative if it does not."""
    evidence, holds_prose = 0, False
    others = [cells for cells in grid[row + 1 :] if cells != grid[row]] or grid[row + 1 :]
    for column, cell in enumerate(grid[row]):
        below = [cells[column] for cells in others if column < len(cells) and cells[column]]
        if cell in ("", "NA", "N/A", "NaN", "nan", "null", "NULL") or not below:
            continue
        if 2 * sum(bool(_NUMBER_OR_DATE.fullmatch(value)) for value in below) > len(below):
            evidence += -1 if _NUMBER_OR_DATE.fullmatch(cell) else 2
        elif cell in below or (re.search(r"\d", cell) and _shape(cell) in map(_shape, below)):
            evidence -= 1
        else:
            lengths = [count_words(value[:500]) for value in below]
            n_words = count_words(cell[:500])
            # A survey's column is named by its question, while the answers are seldom questions.
            asks = cell.endswith(("?", ":")) and 10 * sum(value.endswith(cell[-1]) for value in below) <= len(
                below
            )
            if n_words < PROSE_WORDS and n_words < min(lengths):
                evidence += 1
            elif n_words >= min(PROSE_WORDS, max(2, median(lengths))) and not asks:
                holds_prose = True
    return evidence - holds_prose / 2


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
