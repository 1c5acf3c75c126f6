"""CSV and TSV files: the separator, the quoting, and rows with their line numbers."""

import csv
import logging
import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, dropwhile, islice, repeat
from operator import add
from statistics import mode

from fpi_topics.corpus.limits import MAX_COLUMNS, MAX_DOCUMENT_CHARACTERS, check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import Options, Table
from fpi_topics.corpus.readers.tables.columns import PROSE_WORDS, count_words
from fpi_topics.corpus.readers.tables.grids import SAMPLE_ROWS, Row, as_strings, read_grid
from fpi_topics.corpus.readers.tables.headers import TITLE_ROWS, find_header, header_evidence, names_a_column
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

# The usual separators, each as it looks when it is not punctuation or part of a number.
_BARE = {"\t": "\t", ",": r",(?! |\d{3}\b)", ";": r"(?<!&amp)(?<!&quot)(?<!&[lg]t);(?! )", "|": r"\|"}
_DOUBLED_QUOTE = re.compile(r'(?:^|\t)"[^"\t]*""[^\t"]')
# The separator of a file with a single column: a code point that Unicode keeps out of text.
NO_DELIMITER = "\uffff"
# A separator is believed without a header's support if this share of the rows has the same width.
REGULAR_SHARE = 0.9


@dataclass(frozen=True)
class Dialect:
    """How a file separates its fields, and what its quotes mean."""

    delimiter: str
    # A quote inside a field is written \" instead of twice.
    backslashes: bool = False
    # Tab-separated files and plain lists are often written with no quoting, so a quote may be just text.
    stray_quotes: bool = False


def read_delimited(file: OpenFile, *, tabs: bool = False) -> Iterator[Table]:
    """The rows of the table, a piece at a time. ``tabs`` says that the file calls itself TSV."""
    blocks, name, options = file.lines(), file.name, file.options
    if options.format is None and file.suffix == ".txt":
        logger.info("Reading %s as a table. For one document a line, give the format 'lines'.", name)
    sample = next(blocks, [])
    if len(sample) < SAMPLE_ROWS:
        sample += next(blocks, [])
    delimiter = options.delimiter
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', sample[0] if sample else ""):
        delimiter, sample[0] = delimiter or declared[1], ""
    dialect = _dialect(sample, delimiter or find_delimiter(sample, options, tabs=tabs))
    yield from read_grid(_rows(chain([sample], blocks), dialect, name), name, options)


def looks_like_table(file: OpenFile) -> bool:
    """Whether lines that no file name vouches for are a table rather than one document each."""
    lines, options = file.start.split("\n", 10_000), file.options
    if options.text_columns or options.id_column or options.delimiter or options.header is not None:
        return True
    delimiter = find_delimiter(lines, options, tabs=False)
    if delimiter == NO_DELIMITER:
        return lines[0].strip('" ') in ("text", *options.preferred_columns)
    grid = _sample_grid(lines, _dialect(lines, delimiter))[0]
    start, has_header = find_header(grid, options)
    rows = [cells for cells in grid[start:] if any(cells)]
    # A line that is only indented with a tab has two fields too, but one is empty.
    full = [cells for cells in rows if len(cells) == len(grid[start]) and sum(map(bool, cells)) > 1]
    is_regular = len(rows) > 1 and len(full) >= REGULAR_SHARE * len(rows)
    if has_header and names_a_column(grid[start], options):
        return is_regular or all(" " not in cell for cell in grid[start])
    has_prose = 2 * sum(max(map(count_words, cells)) >= PROSE_WORDS for cells in full) > len(full)
    return is_regular and (delimiter == "\t" or has_prose or header_evidence(grid, start) > 1)


def find_delimiter(lines: list[str], options: Options, *, tabs: bool) -> str:
    """The separator that gives a header or rows of one width, or `NO_DELIMITER` if none does."""
    best, best_support = NO_DELIMITER, (False, False, False, 0.0)
    start_of_file = "\n".join(islice(filter(None, lines), 10 * SAMPLE_ROWS))
    unquoted = re.sub(r'"[^"]*"', '""', start_of_file[:100_000]).split("\n")[:SAMPLE_ROWS]
    for delimiter in filter(start_of_file.__contains__, _BARE):
        grid, is_valid = _sample_grid(lines, _dialect(lines, delimiter))
        if not grid:
            continue
        start, has_header = find_header(grid, options)
        width = len(grid[start])
        rows = [cells for cells in grid[start:] if any(cells)]
        regular = sum(len(cells) == width for cells in rows) / len(rows) - (0 if is_valid else 0.05)
        brief = has_header and all(count_words(cell) < PROSE_WORDS for cell in grid[start])
        named = has_header and names_a_column(grid[start], options) and (brief or regular >= REGULAR_SHARE)
        # Prose has commas too, but with a space after them, which programs that write tables leave out.
        bare = [bool(re.search(_BARE[delimiter], line)) for line in unquoted]
        is_bare = sum(bare) >= REGULAR_SHARE * (len(bare) - start)
        # Below one name, texts that each hold some separators are a single column.
        is_bare &= delimiter in unquoted[0] or regular >= REGULAR_SHARE or header_evidence(grid, start) > 0
        fits = regular >= REGULAR_SHARE and (2 * sum(bare) > len(bare) or header_evidence(grid, start) > 1)
        headed = brief and start == 0 and bare[0]
        # As the standard has it: every row, from the first, has as many fields.
        is_exact = is_valid and bare[0] and all(len(cells) == width for cells in grid if cells)
        if width > 1 and (named or headed or fits or is_bare or is_exact or (tabs and delimiter == "\t")):
            support = (named, is_exact, is_bare, regular)
            if best == NO_DELIMITER or support > best_support:
                best, best_support = delimiter, support
    return best


def _dialect(lines: list[str], delimiter: str) -> Dialect:
    if delimiter == NO_DELIMITER:
        return Dialect(delimiter, stray_quotes=True)
    if delimiter == "\t":
        # Where quotes do enclose line breaks, the lines that open and close them lack some of the tabs.
        usual = mode([line.count("\t") for line in lines if "\t" in line] or [0])
        is_quoted = any(line.count('"') % 2 and line.count("\t") != usual for line in lines)
        if not is_quoted and not any(map(_DOUBLED_QUOTE.search, lines)):
            return Dialect(delimiter, stray_quotes=True)
    plain, escaped = Dialect(delimiter), Dialect(delimiter, backslashes=True)
    if not any('\\"' in line for line in lines):
        return plain
    # Backslashes are text, as the standard has it, unless only taking them as escapes makes a table.
    fault = _first_fault(lines, plain)
    return escaped if fault < len(lines) and _first_fault(lines, escaped) > fault else plain


def _first_fault(lines: list[str], dialect: Dialect) -> int:
    """The number of lines above the first row that has a broken quote, or is out of step with the table."""
    starts: list[int] = []
    widths: list[int] = []
    end = len(lines)
    try:
        for number, cells, _ in islice(_rows([lines], dialect, ""), 10 * SAMPLE_ROWS):
            starts.append(number - 1)
            widths.append(len(cells))
    except InputError:
        end = starts[-1] + 1 if starts else 0
    width = mode(filter(None, widths)) if any(widths) else 0
    below_titles = dropwhile(lambda row: row[1] != width, zip(starts, widths, strict=True))
    return next((start for start, n_cells in below_titles if n_cells not in (0, width)), end)


def _sample_grid(
    lines: list[str], dialect: Dialect, n_rows: int = SAMPLE_ROWS
) -> tuple[list[list[str]], bool]:
    """The first rows, up to any that is malformed, and whether there were enough before that one."""
    grid: list[list[str]] = []
    rows = (as_strings(cells[: MAX_COLUMNS + 1]) for _, cells, _ in _rows([lines], dialect, ""))
    with suppress(InputError):
        grid.extend(islice(dropwhile(lambda cells: not any(cells), rows), n_rows))
        return grid, True
    return grid, len(grid) > TITLE_ROWS


class _Feed:
    """Lines for the csv module, remembering those of the current row so that they can be read again."""

    def __init__(self, blocks: Iterable[list[str]], name: str) -> None:
        self._name = name
        self.number = 1  # of the line on which the row starts
        self.lines = chain.from_iterable(self._checked(blocks))
        self.again: deque[str] = deque()
        self.held: list[str] = []

    def __iter__(self) -> Iterator[str]:
        return self

    def __next__(self) -> str:
        line = self.again.popleft() if self.again else next(self.lines)
        self.held.append(line)
        return line + "\n"

    def check(self, size: int) -> int:
        """The size of the current row, if it is within the limit."""
        if is_too_long(size):
            check_document_size(size, f"{self._name}, the row from line {self.number:,},")
        return size

    def _checked(self, blocks: Iterable[list[str]]) -> Iterator[list[str]]:
        first, size = 1, 0
        for block in blocks:
            yield block
            unfinished = block[max(self.number - first, 0) :]
            size = self.check(size * (self.number < first) + sum(map(len, unfinished)) + len(unfinished))
            first += len(block)


def _rows(blocks: Iterable[list[str]], dialect: Dialect, name: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_DOCUMENT_CHARACTERS))  # the feed refuses first
    delimiter = dialect.delimiter
    feed = _Feed(blocks, name)
    parse = partial(
        csv.reader,
        delimiter=delimiter,
        escapechar="\\" if dialect.backslashes else None,
        skipinitialspace=True,
        strict=True,
    )
    reader, number, width, held = parse(feed), 1, 0, feed.held
    # Title rows, which come before any row with several fields, are not written as CSV.
    while dialect.stray_quotes or width <= 1:
        held.clear()
        feed.number = number
        try:
            cells = next(reader, None)
        except csv.Error:
            is_literal = True
        else:
            if cells is None:
                return
            is_literal = len(held) > 1 and dialect.stray_quotes and _are_rows(held, width)
            if is_literal and name:
                warnings.warn(
                    f"{name}, line {number:,} opens a quote that line {number + len(held) - 1:,} closes. "
                    "Each of these lines is a whole row, so the quotes are taken as text.",
                    TopicWarning,
                    stacklevel=2,
                )
        if is_literal or cells is None:
            feed.again.extendleft(reversed(held[1:]))
            del held[1:]
            cells = held[0].split(delimiter)
        width = len(cells) or width
        yield number, cells, feed.check(sum(map(len, held)))
        number += len(held)
    # No later row is read twice, so its lines need not pass through Python.
    reader, feed.number = parse(map(add, chain(feed.again, feed.lines), repeat("\n"))), number
    try:
        for cells in reader:
            yield feed.number, cells, feed.check(sum(map(len, cells)))
            feed.number = number + reader.line_num
    except csv.Error as error:
        problem = "is never closed" if "end of data" in str(error) else "is closed inside a field"
        raise InputError(
            f"{name}, line {feed.number:,} opens a quote that {problem}. Put the whole field in double "
            'quotes, and write each quote inside it twice ("").'
        ) from None


def _are_rows(lines: list[str], width: int) -> bool:
    return width > 1 and all(line.count("\t") == width - 1 for line in lines)


CSV = Format("csv", "table", read_delimited, suffixes=(".csv", ".psv"), resembles=looks_like_table)
TSV = Format("tsv", "table", partial(read_delimited, tabs=True), suffixes=(".tsv", ".tab"))
