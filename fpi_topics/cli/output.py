"""Results on standard output, as aligned text or as JSON."""

import json
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from fpi_topics.cli.messages import end_progress

# Documents come from anywhere, and a terminal would obey these.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+]?[\d,.]*\d[%xs]?|-?")


def print_json(result: Any) -> None:
    """Print one JSON value."""
    end_progress()
    is_utf8 = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(result, ensure_ascii=not is_utf8, allow_nan=False))


def print_line(text: str = "") -> None:
    """Print one line, with any control characters in it made harmless."""
    end_progress()
    print(_CONTROL.sub(" ", text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, with those that hold only numbers flush right."""
    body = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(header, *body, strict=True)]
    is_numeric = [all(_NUMBER.fullmatch(row[index]) for row in body) for index in range(len(header))]
    for row in (header, *body):
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (
            gap + cell if right else cell + gap
            for cell, gap, right in zip(row, gaps, is_numeric, strict=True)
        )
        print_line("  ".join(cells).rstrip())


def _width(text: str) -> int:
    """Columns on a terminal: two for a Chinese character, none for an accent."""
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
    )
