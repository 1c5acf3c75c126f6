"""Find the row that names a table's columns, below any title rows, or find that there is none."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from fpi_topics.corpus.documents import match_column
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.tables.columns import ID_NAMES, PROSE_WORDS, TEXT_NAMES, count_words

# The header is sought in this many rows. Titles that are as wide as the table may take only a few.
TITLE_ROWS, WIDE_TITLE_ROWS = 30, 5
_USUAL_NAMES = TEXT_NAMES | {*ID_NAMES, "title", "label", "date", "category", "author"}
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/TZ+-]*")


def find_header(grid: list[list[str]], options: Options) -> tuple[int, bool]:
    """The row in which the table starts, and whether that row names the columns."""
    filled = [sum(map(bool, cells)) for cells in grid]
    used = [row for row, count in enumerate(filled) if count]
    top, first = used[:TITLE_ROWS], used[0]
    if options.header is False:
        return first, False
    if options.preferred_columns:
        options = options.given([cell for row in top for cell in grid[row]])
    usual = median(filled[row] for row in used[len(used) // 2 :])
    width = usual_width(grid)

    def is_title(row: int) -> bool:
        # A header may leave its first cell blank, above an index; a title fills little else.
        is_lone = filled[row] == 1 and usual > 1 and (bool(grid[row][0]) or width > 2)
        return is_lone or 2 * filled[row] < usual

    candidates = [row for row in top if not is_title(row)] or [first]
    named = _named_row(grid, filled, candidates, options)
    start = candidates[0] if named is None else named
    if named is None and start + 1 < len(grid) and not all(grid[start][1:]):
        # Above the names may stand a row that groups them, with gaps where cells were merged.
        start += filled[start + 1] > filled[start] and header_evidence(grid, start + 1) >= 2
    evidence = header_evidence(grid, start)
    is_one_name = len(grid[first]) == 1 and names_a_column(grid[first], options)
    if is_one_name and evidence <= 0 and (named is None or grid[first] == ["text"]):
        # One named column whose texts hold separators, rather than a title above a table without names.
        return first, True
    if named is not None or options.header or evidence >= 0:
        return start, True
    # Without a header to end them, sparse rows at the top cannot be told from documents.
    return next((row for row in top if len(grid[row]) == width), first), False


def _named_row(
    grid: list[list[str]], filled: list[int], candidates: list[int], options: Options
) -> int | None:
    """The candidate that holds an expected column name and has only titles above it."""
    named, width = None, usual_width(grid)
    for row in (row for row in candidates if names_a_column(grid[row], options)):
        above = [earlier for earlier in range(row) if filled[earlier]]
        evidence = header_evidence(grid, row)
        is_below_titles = all(
            filled[earlier] < filled[row] or len(grid[earlier]) < width or grid[earlier][0].startswith("#")
            for earlier in above
        )
        if not is_below_titles and len(above) <= WIDE_TITLE_ROWS:
            n_names = sum(names_a_column([cell], options) for cell in grid[row])
            is_plain = "text" in map(str.casefold, grid[row]) or n_names > 1 or bool(options.text_columns)
            is_below_titles = grid[row] == ["text"] or (evidence > 0 and (is_plain or not filled[row - 1]))
        if named is None:
            if is_below_titles and (options.text_columns or evidence > (-0.5 if above else -1)):
                named = row
        # A title may hold a usual name too, such as "Description", but then fills fewer cells.
        elif is_below_titles and evidence > 0 and filled[row] > filled[named]:
            named = row
    return named


def names_a_column(cells: Sequence[str], options: Options) -> bool:
    """Whether a row holds the text column that the user named or, if none was, a usual column name."""
    if wanted := [name for given in options.text_columns for name in {given, *given.split(",")}]:
        return any(match_column(name, cells) for name in wanted if not name.isdecimal())
    is_preferred = any(match_column(name, cells) for name in options.preferred_columns)
    return is_preferred or any(cell.casefold() in _USUAL_NAMES for cell in cells if len(cell) < 20)


def header_evidence(grid: list[list[str]], row: int) -> float:
    """Positive if a row differs from the rows below it as names do from values, negative if it does not."""
    evidence, holds_prose = 0, False
    others = [cells for cells in grid[row + 1 :] if cells != grid[row]] or grid[row + 1 :]
    numbered = _numbered_columns(grid[row], others)
    for column, cell in enumerate(grid[row]):
        below = [cells[column] for cells in others if column < len(cells) and cells[column]]
        if cell in ("", "NA", "N/A", "NaN", "nan", "null", "NULL") or not below or column in numbered:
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


def _numbered_columns(cells: list[str], below: list[list[str]]) -> set[int]:
    """The columns that this row may name by a code, a year or a date, unlike the numbers below it."""
    columns = {column for column, cell in enumerate(cells) if _NUMBER_OR_DATE.fullmatch(cell)}
    rows = [row for row in below if len(row) >= len(cells)]
    if len(columns) < 2 or len(rows) < 2:
        return set()
    # An id lies beyond those below it too, so it takes most of the columns to tell.
    unlike = {column for column in columns if _is_unlike(cells[column], [row[column] for row in rows])}
    counting = _counting(cells)
    if 10 * sum(_counting(row) == counting for row in rows) <= len(rows):
        unlike |= counting
    return columns if 2 * len(unlike) > len(columns) else set()


def _is_unlike(cell: str, values: list[str]) -> bool:
    """Whether a number has another form than the values, or is over ten times as large as any."""
    sizes = {len(value) for value in values if _shape(value) == _shape(cell)}
    return not sizes or (cell.isdecimal() and len(cell) > max(sizes) + 1)


def _counting(cells: list[str]) -> set[int]:
    """The columns in which a row counts up, as in 1, 2, 3."""
    numbers = [int(cell) if cell.isdecimal() and len(cell) < 10 else -2 for cell in cells]
    steps = {column for column, (one, other) in enumerate(pairwise(numbers)) if other == one + 1}
    return {column + ahead for column in steps if column + 1 in steps for ahead in range(3)}


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell[:100])


def usual_width(grid: list[list[str]]) -> int:
    """The commonest number of cells in a row."""
    widths = [len(cells) for cells in grid if any(cells)]
    return max(reversed(widths), key=widths.count)
