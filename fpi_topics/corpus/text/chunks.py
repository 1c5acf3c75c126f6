"""Cut text at white space and number the distinct chunks: the only loop that reads every character.

Nearly every chunk of English is a run of ASCII letters with at most some quotes, brackets or sentence
marks around it. Such a *plain* chunk is trimmed and lower-cased here, and is then a finished word. Any
other chunk is passed on as it stands, once however often it occurs, to the rules of `words`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

# Kinds of byte. They are bits, so that one OR over a chunk tells what it holds.
_SPACE, _LOWER, _UPPER, _EDGE, _SIGN, _NON_ASCII = 0, 1, 2, 4, 8, 16
_KINDS = np.full(256, _NON_ASCII, np.uint8)
_KINDS[:128] = _SIGN
_KINDS[list(b" \t\n\r\f\v")] = _SPACE
_KINDS[ord("a") : ord("z") + 1] = _LOWER
_KINDS[ord("A") : ord("Z") + 1] = _UPPER
_KINDS[list(b'.,;:!?"()[]{}<>*')] = _EDGE
_NEWLINE, _TO_LOWER = 10, 32
# Capitals up to this length may be an acronym that spells a stop word (US, WHO), so they keep their case.
_ACRONYM_LETTERS = 3
_FIRST_TABLE_BITS = 12


class Chunks(NamedTuple):
    """Texts as numbered chunks. Number 0 is a gap, the plain chunks follow, and then the others."""

    plain: list[str]
    others: str  # each followed by a line break
    ids: np.ndarray  # (n_chunks,)
    offsets: np.ndarray  # (n_texts + 1,)


def split_chunks(texts: Sequence[str], mark_gaps: bool) -> Chunks:
    """Number the chunks of ``texts``; with ``mark_gaps``, punctuation and blank lines leave a 0."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    ends = np.cumsum(np.fromiter(map(len, encoded), np.int64, len(encoded)) + 1)
    data = np.frombuffer(bytearray(b"\n").join([*encoded, b""]), np.uint8)
    del encoded
    # Worst cases; the pages that are never written to take no memory.
    ids = np.empty(len(data) + 2, np.int32)
    store = np.empty(len(data), np.uint8)
    starts = np.zeros(len(data) // 2 + 2, np.int64)
    is_plain = np.zeros(len(data) // 2 + 2, np.bool_)
    offsets = np.zeros(len(texts) + 1, np.int64)
    bits = max(_FIRST_TABLE_BITS, len(data).bit_length() - 6)
    while True:
        table = np.zeros(1 << bits, np.int64)
        n_distinct = _number_chunks(data, ends, mark_gaps, table, ids, offsets, store, starts, is_plain)
        if n_distinct >= 0:
            break
        bits += 2

    is_plain = is_plain[:n_distinct]
    store = store[: starts[n_distinct]]
    in_plain = np.repeat(is_plain, np.diff(starts[: n_distinct + 1]))
    number = np.zeros(n_distinct + 1, np.int32)
    number[1 + np.argsort(~is_plain, kind="stable")] = np.arange(1, n_distinct + 1)
    plain, others = store[in_plain].tobytes().decode(), store[~in_plain].tobytes().decode()
    return Chunks(plain.split(), others, number.take(ids[: offsets[-1]]), offsets)


@njit(cache=True, nogil=True)
def _number_chunks(
    data: np.ndarray,
    ends: np.ndarray,
    mark_gaps: bool,
    table: np.ndarray,
    ids: np.ndarray,
    offsets: np.ndarray,
    store: np.ndarray,
    starts: np.ndarray,
    is_plain: np.ndarray,
) -> int:
    """Fill the last five arrays. Return the number of distinct chunks, or -1 if ``table`` is too small.

    ``table`` is an open-addressing hash table. An entry holds 31 bits of the hash above the chunk's
    number, which counts from 1. The chunk's bytes and a line break are in ``store`` from ``starts``.
    """
    mask = len(table) - 1
    n_distinct = n_ids = at = 0
    for text in range(len(ends)):
        line_breaks = 0
        while at < ends[text]:
            if _KINDS[data[at]] == _SPACE:
                line_breaks += data[at] == _NEWLINE
                at += 1
                continue
            start = at
            while _KINDS[data[at]] == _EDGE:
                at += 1
            first, seen = at, 0
            while _KINDS[data[at]] & (_LOWER | _UPPER):
                seen |= _KINDS[data[at]]
                at += 1
            last = at
            while _KINDS[data[at]] == _EDGE:
                at += 1
            plain = _KINDS[data[at]] == _SPACE and (seen != _UPPER or last - first > _ACRONYM_LETTERS)
            while _KINDS[data[at]] != _SPACE:
                seen |= _KINDS[data[at]]
                at += 1
            if not plain:
                first, last = start, at
            wordless = not seen & (_LOWER | _UPPER | _NON_ASCII) or last - first < 2
            if mark_gaps and (wordless or first > start or line_breaks > 1):
                ids[n_ids] = 0
                n_ids += 1
            line_breaks = 0
            if wordless:
                continue

            # Copy the chunk to the end of the store, where it stays if it turns out to be new.
            top, size = starts[n_distinct], last - first
            lower = _TO_LOWER if plain else 0
            code = 0
            for i in range(size):
                byte = data[first + i] | lower
                store[top + i] = byte
                code = (code ^ byte) * 0x9E3779B1 & 0x7FFFFFFF  # signed overflow is undefined in Numba
            store[top + size] = _NEWLINE
            slot = (code ^ code >> 13) & mask
            while True:
                entry = table[slot]
                if entry == 0:
                    if 2 * n_distinct > mask:
                        return -1
                    is_plain[n_distinct] = plain
                    n_distinct += 1
                    starts[n_distinct] = top + size + 1
                    number = n_distinct
                    table[slot] = code << 32 | number
                    break
                if entry >> 32 == code:
                    number = entry & 0xFFFFFFFF
                    known, i = starts[number - 1], 0
                    while i <= size and store[known + i] == store[top + i]:
                        i += 1
                    if i > size:
                        break
                slot = (slot + 1) & mask
            ids[n_ids] = number
            n_ids += 1
            if mark_gaps and last < at:
                ids[n_ids] = 0
                n_ids += 1
        offsets[text + 1] = n_ids
    return n_distinct
