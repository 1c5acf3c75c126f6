"""Plain text with one document a line."""

import logging
from collections.abc import Iterator

from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import PIECE_ROWS, Table, Unnamed

logger = logging.getLogger(__name__)


def read_lines(file: OpenFile) -> Iterator[Table]:
    """One document a line. A blank line is an empty document, unless only blank lines follow it."""
    n_blank = 0
    for lines in file.lines():
        n_lines = len(lines)
        while lines and not lines[-1].strip():
            lines.pop()
        if lines:
            for start in range(0, n_blank, PIECE_ROWS):
                yield Unnamed(text=[""] * min(PIECE_ROWS, n_blank - start))
            n_blank = 0
            yield Unnamed(text=lines)
        n_blank += n_lines - len(lines)
    if n_blank:
        logger.info("Skipping the blank lines at the end of %s (%s).", file.name, n_blank)


LINES = Format(
    "lines",
    "table",
    read_lines,
    aliases=("txt",),
    note="as plain text: each line is one document. For another unit, give the format 'paragraphs' or 'text'",
)
