"""Plain text with one document a paragraph, and how to tell prose that is wrapped at a fixed width."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from fpi_topics.corpus.limits import check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import Table, Unnamed
from fpi_topics.corpus.readers.tables.columns import record_pieces

SAMPLE_LINES = 5_000
# Programs wrap at 60 to 120 characters, and at half that in scripts whose signs are twice as wide.
NARROWEST, WIDEST = 25, 135
# A line is full if the next word would take it past this share of the width; typists and PDFs are uneven.
FULL = 0.85
# Books have headings, verse and lists too, so only this share of their unfinished lines need be full.
WRAPPED_SHARE = 0.7
# Blank lines that are further apart than this part chapters or pages rather than paragraphs.
LONGEST_PARAGRAPH = 40

_ENDS_SENTENCE = re.compile(r"[.!?…:。！？।؟][\"'”’»«)\]_*」』]*$")
_SENTENCE_INSIDE = re.compile(r"[^\W\d]{3} ?[.!?।؟][\"'”’»]? +\S|[。！？].")


def read_paragraphs(file: OpenFile) -> Iterator[Table]:
    """Each paragraph on one line."""
    return map(Unnamed, record_pieces(({"text": _joined(lines)} for lines in _paragraphs(file)), file.name))


def is_wrapped(file: OpenFile) -> bool:
    """Whether lines end where the page is full, in the middle of sentences, rather than where a text does."""
    lines = _sample(file)
    width = _width(lines)
    inner = [(line, after) for line, after in pairwise(lines) if line and after]
    unfinished = [(line, after) for line, after in inner if not _ENDS_SENTENCE.search(line)]
    if not NARROWEST <= width <= WIDEST or len(unfinished) < max(3, len(inner) / 2):
        return False
    if sum(_is_full(line, after, width) for line, after in unfinished) < WRAPPED_SHARE * len(unfinished):
        return False
    # A list of titles that were cut to one length has full lines too, but no sentence runs on in it.
    if _has_blank_lines(lines):
        last = [line for line, after in pairwise([*lines, ""]) if line and not after]
        n_ended = sum(bool(_ENDS_SENTENCE.search(line)) or len(line) < FULL * width - 10 for line in last)
        return 2 * n_ended > len(last)
    n_running = sum(not after.lstrip()[0].isupper() for _, after in unfinished)
    n_inside = sum(bool(_SENTENCE_INSIDE.search(line)) for line, _ in inner)
    has_capitals = sum(line.lstrip()[0].isupper() or not line.isascii() for line, _ in inner) > 0
    return has_capitals and 2 * n_running > len(unfinished) and 5 * n_inside > len(inner)


def _paragraphs(file: OpenFile) -> Iterator[list[str]]:
    """Blank lines part them. Where there are none, an indent does, or a sentence that ends a short line."""
    sample = _sample(file)
    wrapped, width = is_wrapped(file), _width(sample)
    by_blank_lines = _has_blank_lines(sample) or (not wrapped and "" in sample)
    held: list[str] = []
    size = 0
    for line in map(str.rstrip, chain.from_iterable(file.lines())):
        if held and (not line or not (by_blank_lines or (wrapped and _runs_on(held[-1], line, width)))):
            yield held
            held, size = [], 0
        if line:
            held.append(line)
            if is_too_long(size := size + len(line)):
                check_document_size(size, f"A paragraph of {file.name}")
    if held:
        yield held


def _sample(file: OpenFile) -> list[str]:
    return [line.rstrip() for line in file.start.strip().split("\n", SAMPLE_LINES)[:SAMPLE_LINES]]


def _width(lines: list[str]) -> int:
    """The length of the longest lines, but for a few such as addresses that could not be wrapped."""
    lengths = sorted(map(len, filter(None, lines))) or [0]
    return max(length for length in lengths if FULL * length <= lengths[len(lengths) * 9 // 10 - 1])


def _has_blank_lines(lines: list[str]) -> bool:
    n_breaks = sum(bool(line) and not after for line, after in pairwise(lines))
    return n_breaks > 0 and len(lines) <= LONGEST_PARAGRAPH * (n_breaks + 1)


def _is_full(line: str, after: str, width: int, share: float = FULL) -> bool:
    word = after.split(maxsplit=1)[0]
    return len(line) + 1 + (1 if _is_unspaced(word[0]) else len(word)) > share * width


def _runs_on(line: str, after: str, width: int) -> bool:
    if len(after) - len(after.lstrip()) > len(line) - len(line.lstrip()):
        return False
    return _is_full(line, after, width, 1 if _ENDS_SENTENCE.search(line) else 1 / 2)


def _is_unspaced(sign: str) -> bool:
    """Whether a character is Chinese or Japanese, where a line may end anywhere."""
    return "\u3000" <= sign <= "\u9fff" or "\uff00" <= sign <= "\uffef"


def _joined(lines: list[str]) -> str:
    parts = [lines[0].strip()]
    for line in map(str.strip, lines[1:]):
        end = parts[-1][-2:]
        is_one_word = re.fullmatch(r"\w-", end) or (_is_unspaced(end[-1]) and _is_unspaced(line[0]))
        parts.append(line if is_one_word else f" {line}")
    return "".join(parts)


PARAGRAPHS = Format(
    "paragraphs",
    "table",
    read_paragraphs,
    resembles=is_wrapped,
    note="as prose: each paragraph is one document. For one a line, give the format 'lines'",
)
