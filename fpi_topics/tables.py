"""Write tables that open properly in a spreadsheet."""

import csv
import os
import re
import sys
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TextIO

from fpi_topics.atomic import atomic_path

# What a spreadsheet would run as a formula. A plain negative number, such as an id of -5, is harmless.
_FORMULA = re.compile(r"(?!-\d+(?:[.,]\d+)?\Z)(?:[\t\r]|\s*[=+\-@＝＋－＠])")


def write_csv(
    path: str | os.PathLike[str] | None, header: Sequence[str], rows: Iterable[Iterable[Any]]
) -> None:
    """Write rows as they come, to a file or, if ``path`` is None or ``"-"``, to standard output.

    A file is written atomically, in UTF-8 with the byte-order mark that Excel needs. Text that a
    spreadsheet would run as a formula gets a leading apostrophe. None is an empty cell.
    """
    if path is None or path == "-":
        _write(sys.stdout, header, rows, line_end="\n")
        return
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        file.write("\ufeff")
        _write(file, header, rows, line_end="\r\n")


def _write(file: TextIO, header: Sequence[str], rows: Iterable[Iterable[Any]], line_end: str) -> None:
    csv.writer(file, lineterminator=line_end).writerows(
        [_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in chain([header], rows)
    )


def _as_text(cell: str) -> str:
    if _FORMULA.match(cell):
        cell = "'" + cell
    # The csv module quotes a lone carriage return only when its own line ends hold one.
    return cell.replace("\r\n", "\n").replace("\r", "\n") if "\r" in cell else cell
