"""Cut text at white space and number the distinct chunks: the only loop that reads every character.

Nearly every chunk of English is a run of ASCII letters with at most some quotes, brackets or sentence
marks around it. Such a *plain* chunk is trimmed and lower-cased here, and is then a finished word. Any
other chunk is passed on as it stands, once however often it occurs, to the rules of `tokens` and `words`.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.text.words import MAX_WORD_LENGTH
from fpi_topics.runtime.compiled import kernel

# Kinds of byte. They are bits, so that one OR over a chunk tells what it holds.
_SPACE, _LOWER, _UPPER, _EDGE, _SIGN, _NON_ASCII = 0, 1, 2, 4, 8, 16
_LETTER = _LOWER | _UPPER
_KINDS = np.full(256, _NON_ASCII, np.uint8)
_KINDS[:128] = _SIGN
_KINDS[list(b" \t\n\r\f\v")] = _SPACE
_KINDS[ord("a") : ord("z") + 1] = _LOWER
_KINDS[ord("A") : ord("Z") + 1] = _UPPER
_EDGES = b'.,;:!?"()[]{}<>*'
_KINDS[list(_EDGES)] = _EDGE
# A chunk ends a sentence if it ends in one of the first, but for any of the second.
_STOPS, _CLOSERS = b".!?:|-", b"\"')]"
_FIGURES = b"0123456789$"
_STOP, _FIGURE, _CLOSER = 1, 2, 4
_ROLES = np.zeros(256, np.uint8)
_ROLES[list(_STOPS)], _ROLES[list(_FIGURES)], _ROLES[list(_CLOSERS)] = _STOP, _FIGURE, _CLOSER
_NEWLINE, _TO_LOWER = 10, 32
# Capitals up to this length may be an acronym that spells a stop word (US, WHO), so they keep their case.
_ACRONYM_LETTERS = 3
_CODED_LETTERS = 12
_ALL_BUT_ONE_LETTER = (1 << 5 * (_CODED_LETTERS - 1)) - 1
_ONE, _MIXER = np.uint64(1), np.uint64(0x9E3779B97F4A7C15)
_FIRST_TABLE_BITS = 12
_CHUNK_WITH_SPACE = re.compile(rb"\s*+\S+")
_WORD_BYTE = re.compile(rb"[A-Za-z\x80-\xff]")


class Chunks(NamedTuple):
    """Texts as numbered chunks. Number 0 is a gap, and the three groups follow in this order."""

    plain: list[str]
    ascii: str  # each followed by a line break
    wide: str  # likewise: those with a character beyond ASCII
    ids: np.ndarray  # (n_chunks,)
    offsets: np.ndarray  # (n_texts + 1,)
    sentences: np.ndarray  # where in ``ids`` a text, a line or a sentence starts, and where the last ends
    figures: np.ndarray  # and where a number follows a chunk


def split_chunks(texts: Sequence[str], mark_gaps: bool) -> Chunks:
    """Number the chunks of ``texts``; with ``mark_gaps``, punctuation and blank lines leave a 0."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    ends = np.cumsum(np.fromiter(map(len, encoded), np.int64, len(encoded)) + 1)
    data = np.frombuffer(bytearray(b"\n").join([*encoded, b""]), np.uint8)
    del encoded
    # Worst cases; the pages that are never written to take no memory.
    ids = np.empty(len(data) + 2, np.int32)
    marks = np.zeros(len(data) + 2, np.uint8)
    store = np.empty(len(data), np.uint8)
    starts = np.zeros(len(data) // 2 + 2, np.int64)
    groups = np.zeros(len(data) // 2 + 2, np.uint8)
    offsets = np.zeros(len(texts) + 1, np.int64)
    bits = max(_FIRST_TABLE_BITS, len(data).bit_length() - 6)
    while True:
        table = np.zeros((1 << bits, 2), np.int64)
        n_distinct = _number_chunks(data, ends, mark_gaps, table, ids, marks, offsets, store, starts, groups)
        if n_distinct >= 0:
            break
        bits += 2

    groups = groups[:n_distinct]
    group_of_byte = np.repeat(groups, np.diff(starts[: n_distinct + 1]))
    plain, ascii, wide = (
        store[: len(group_of_byte)][group_of_byte == g].tobytes().decode() for g in range(3)
    )
    number = np.zeros(n_distinct + 1, np.int32)
    number[1 + np.argsort(groups, kind="stable")] = np.arange(1, n_distinct + 1)
    marks = marks[: offsets[-1] + 1]
    marks[offsets] |= _STOP
    marked = np.flatnonzero(marks != 0)
    sentences, figures = (marked[marks[marked] & role > 0] for role in (_STOP, _FIGURE))
    return Chunks(plain.split(), ascii, wide, number.take(ids[: offsets[-1]]), offsets, sentences, figures)


def _number_chunks_plainly(
    data: np.ndarray,
    ends: np.ndarray,
    mark_gaps: bool,
    table: np.ndarray,
    ids: np.ndarray,
    marks: np.ndarray,
    offsets: np.ndarray,
    store: np.ndarray,
    starts: np.ndarray,
    groups: np.ndarray,
) -> int:
    """`_number_chunks` without Numba. A dict takes the place of ``table``, and a chunk is read only once."""
    numbers: dict[bytes, int] = {}

    @cache
    def ids_of(chunk: bytes, is_after_blank_line: bool) -> tuple[int, ...]:
        core = chunk.strip(_EDGES)
        is_acronym = core.isupper() and len(core) <= _ACRONYM_LETTERS
        is_plain = core.isalpha() and len(core) <= MAX_WORD_LENGTH and not is_acronym
        kept = core.lower() if is_plain else chunk
        if len(kept) < 2 or not _WORD_BYTE.search(kept):
            return (0,) * mark_gaps
        number = numbers.setdefault(kept, len(numbers) + 1)
        groups[number - 1] = 0 if is_plain else 1 if kept.isascii() else 2
        before = is_after_blank_line or (is_plain and chunk[0] in _EDGES)
        after = is_plain and chunk[-1] in _EDGES
        return (0,) * (mark_gaps and before) + (number,) + (0,) * (mark_gaps and after)

    for text, (start, end) in enumerate(pairwise([0, *ends.tolist()])):
        own: list[int] = []
        for found in _CHUNK_WITH_SPACE.findall(data[start:end].tobytes().rstrip()):
            chunk, n_lines = found.lstrip(), found.count(b"\n")
            marks[offsets[text] + len(own)] |= _STOP * (n_lines > 0) | _FIGURE * (chunk[0] in _FIGURES)
            own += ids_of(chunk, n_lines > 1)
            marks[offsets[text] + len(own)] |= _STOP * ((chunk.rstrip(_CLOSERS) or b" ")[-1] in _STOPS)
        offsets[text + 1] = offsets[text] + len(own)
        ids[offsets[text] : offsets[text + 1]] = own
    starts[1 : len(numbers) + 1] = np.cumsum([len(chunk) + 1 for chunk in numbers])
    store[: starts[len(numbers)]] = np.frombuffer(b"\n".join([*numbers, b""]), np.uint8)
    return len(numbers)


@kernel(plain=_number_chunks_plainly)
def _number_chunks(
    data: np.ndarray,
    ends: np.ndarray,
    mark_gaps: bool,
    table: np.ndarray,
    ids: np.ndarray,
    marks: np.ndarray,
    offsets: np.ndarray,
    store: np.ndarray,
    starts: np.ndarray,
    groups: np.ndarray,
) -> int:
    """Fill the last six arrays. Return the number of distinct chunks, or -1 if ``table`` is too small.

    ``table`` is an open-addressing hash table, whose rows hold a chunk's code and its number (from 1). A
    short plain chunk's code is its letters, five bits each, so equal codes need no further comparison.
    Any other's is a negative hash. Each new chunk is added to ``store``, with a line break.
    """
    mask = len(table) - 1
    n_distinct = n_ids = 0
    at = np.uint64(0)  # unsigned, which spares each access the test for a negative index
    for text in range(len(ends)):
        line_breaks, end = 0, np.uint64(ends[text])
        while at < end:
            kind = _KINDS[data[at]]
            if kind == _SPACE:
                line_breaks += data[at] == _NEWLINE
                at += _ONE
                continue
            start = at
            while kind == _EDGE:
                at += _ONE
                kind = _KINDS[data[at]]
            first, seen, code = at, 0, 0
            while kind & _LETTER:
                seen |= kind
                code = (code & _ALL_BUT_ONE_LETTER) << 5 | data[at] & 31
                at += _ONE
                kind = _KINDS[data[at]]
            last = at
            while kind == _EDGE:
                at += _ONE
                kind = _KINDS[data[at]]
            size = np.int64(last - first)
            plain = kind == _SPACE and size <= MAX_WORD_LENGTH and (seen != _UPPER or size > _ACRONYM_LETTERS)
            if not plain:
                while kind != _SPACE:
                    seen |= kind
                    at += _ONE
                    kind = _KINDS[data[at]]
                first, last, size = start, at, np.int64(at - start)
            marks[n_ids] |= _STOP * (line_breaks > 0) | _ROLES[data[start]] & _FIGURE
            ending = at - _ONE
            while ending > start and _ROLES[data[ending]] == _CLOSER:
                ending -= _ONE
            stop = _ROLES[data[ending]] & _STOP
            wordless = size < 2 or not seen & (_LETTER | _NON_ASCII)
            if mark_gaps and (wordless or first > start or line_breaks > 1):
                ids[n_ids] = 0
                n_ids += 1
            line_breaks = 0
            if wordless:
                marks[n_ids] |= stop
                continue

            lower = _TO_LOWER if plain else 0
            if not plain or size > _CODED_LETTERS:
                code = 0
                for i in range(first, last):
                    code = (code ^ (data[i] | lower)) * 0x9E3779B1 & 0x7FFFFFFF  # signed: must not overflow
                code = -1 - code
            slot = np.int64(np.uint64(code) * _MIXER >> np.uint64(33)) & mask
            while table[slot, 1]:
                if table[slot, 0] == code:
                    if code >= 0:
                        break
                    known, same = starts[table[slot, 1] - 1], 0
                    while same < size and store[known + same] == data[np.int64(first) + same] | lower:
                        same += 1
                    if same == size and store[known + size] == _NEWLINE:
                        break
                slot = (slot + 1) & mask
            if not table[slot, 1]:
                if 2 * n_distinct > mask:
                    return -1
                top = starts[n_distinct]
                for j in range(size):
                    store[top + j] = data[np.int64(first) + j] | lower
                store[top + size] = _NEWLINE
                groups[n_distinct] = 0 if plain else 2 if seen & _NON_ASCII else 1
                n_distinct += 1
                starts[n_distinct] = top + size + 1
                table[slot, 0], table[slot, 1] = code, n_distinct
            ids[n_ids] = table[slot, 1]
            n_ids += 1
            if mark_gaps and last < at:
                ids[n_ids] = 0
                n_ids += 1
            marks[n_ids] |= stop
        offsets[text + 1] = n_ids
    return n_distinct
