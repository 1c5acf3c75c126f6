"""Which sheet of a workbook holds the documents."""

import logging
from collections.abc import Callable, Iterator, Mapping
from itertools import islice

from fpi_topics.corpus.documents import list_names, match_column
from fpi_topics.corpus.readers.options import Options, flag
from fpi_topics.corpus.readers.tables.grids import SAMPLE_ROWS, Row
from fpi_topics.errors import InputError

logger = logging.getLogger(__name__)


def choose_sheet(
    is_visible: Mapping[str, bool], rows: Callable[[str], Iterator[Row]], name: str, options: Options
) -> str:
    """The title of the sheet that was asked for, or else of the visible one that has nearly all the text."""
    titles = list(is_visible)
    if options.sheet is not None:
        if title := match_column(options.sheet, titles):
            return title
        if str(options.sheet).isdecimal() and 1 <= int(options.sheet) <= len(titles):
            return titles[int(options.sheet) - 1]
        raise InputError(f"{name} has no sheet {options.sheet!r}. Choose from {list_names(titles)}.")
    visible = [title for title in titles if is_visible[title]] or titles
    if len(visible) == 1:
        return visible[0]
    sizes = {title: sum(size for _, _, size in islice(rows(title), SAMPLE_ROWS)) for title in visible}
    # A cover or a sheet of notes holds a small part of the text that the data does.
    full = [title for title in visible if 5 * sizes[title] > max(sizes.values())] or visible[:1]
    if len(full) > 1:
        raise InputError(
            f"{name} has several sheets with text: {list_names(full)}. Name one with {flag('sheet')}."
        )
    logger.info("Reading the sheet %r of %s.", full[0], name)
    return full[0]
