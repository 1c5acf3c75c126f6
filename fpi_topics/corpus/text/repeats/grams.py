"""Find runs of words in a batch, in linear time.

A *gram* is any `GRAM` consecutive words of a document, or a whole sentence of fewer. It is written as its
words' keys with spaces between.
"""

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple, Self

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.tally import Tally
from fpi_topics.runtime.compiled import kernel

# Shorter runs recur by chance, and longer ones would miss a copy with a few words changed.
GRAM = 5
_MIXER = 0x9E3779B97F4A7C15
# The table that sifts the grams has this many slots for each gram that could pass.
_SLOTS = 8


class Words(NamedTuple):
    """A batch's words without its gaps. The last four members are offsets among ``ids``."""

    keys: list[str]
    places: np.ndarray | None  # of the ids in the batch, if it has gaps
    ids: np.ndarray
    rows: np.ndarray
    sources: np.ndarray
    sentences: np.ndarray
    figures: np.ndarray

    @classmethod
    def of(cls, batch: TokenBatch) -> Self:
        offsets = [batch.offsets, batch.source_offsets, batch.sentences, batch.figures]
        places, ids = None, batch.ids
        if not ids.all():
            places = np.flatnonzero(ids)
            ids, offsets = ids[places], [np.searchsorted(places, own) for own in offsets]
        return cls(batch.words, places, ids, *offsets)


class Sightings(NamedTuple):
    """Where some grams stand, in no order."""

    starts: np.ndarray
    ends: np.ndarray
    grams: np.ndarray  # the number of each among those sought


def frequent_grams(batch: TokenBatch, rate: float) -> Tally:
    """The grams that occur at least ``rate`` times for each row of the batch, without their counts.

    A gram that reaches that rate in a corpus reaches it in one of its batches, however those are cut.
    """
    words, least = Words.of(batch), max(1, int(rate * batch.n_documents))
    bits = max(8, (_SLOTS * len(words.ids) // least).bit_length() - 1)
    table = np.zeros(1 << bits, np.int32)
    _count_slots(words.ids, words.rows, 64 - bits, table)
    rows = _sifted(words, table >= least, bits, np.ones(len(words.keys), bool))[2]
    _, first, occurrences = np.unique(_codes(rows), return_index=True, return_counts=True)
    rows = rows[first[occurrences >= least]]
    # A word that is said over and over is no passage.
    n_distinct = (np.diff(np.sort(rows), prepend=0) > 0).sum(axis=1)
    rows = rows[n_distinct >= np.minimum(np.count_nonzero(rows, axis=1), GRAM - 2)]
    grams = [" ".join(map(words.keys.__getitem__, row)).rstrip() for row in rows.tolist()]
    return Tally(grams, np.ones((len(grams), 2), np.int64), batch.n_documents)


def tally_grams(batch: TokenBatch, grams: list[str]) -> Tally:
    """In how many documents, and how often, each of ``grams`` occurs. Passages count as their document."""
    words = Words.of(batch)
    found = find_grams(words, grams)
    sources = np.searchsorted(words.sources, found.starts, side="right")
    once = np.unique(sources * len(grams) + found.grams) % len(grams)
    counts = [np.bincount(own, minlength=len(grams)) for own in (once, found.grams)]
    return Tally(grams, np.column_stack(counts), batch.n_documents)


def find_grams(words: Words, grams: Sequence[str]) -> Sightings:
    """Every place at which one of ``grams`` stands."""
    padded = [key for gram in grams for key in [*gram.split(" "), *[""] * GRAM][:GRAM]]
    is_sought = np.fromiter(map(set(padded).__contains__, words.keys), bool, len(words.keys))
    index = {words.keys[number]: number for number in np.flatnonzero(is_sought).tolist()}
    sought = np.fromiter(map(index.get, padded, repeat(-1)), np.int32, GRAM * len(grams)).reshape(-1, GRAM)
    numbers = np.flatnonzero(sought.min(axis=1, initial=0) >= 0)
    if not len(numbers):
        return Sightings(numbers, numbers, numbers)
    codes, bits = _codes(sought[numbers]), max(16, (4 * _SLOTS * len(numbers)).bit_length())
    is_wanted = np.zeros(1 << bits, bool)
    is_wanted[codes >> np.uint64(64 - bits)] = True
    starts, ends, rows = _sifted(words, is_wanted, bits, is_sought)
    order = np.argsort(codes)
    nearest = numbers[order[np.searchsorted(codes[order], _codes(rows)) % len(order)]]
    is_same = (sought[nearest] == rows).all(axis=1)
    return Sightings(starts[is_same], ends[is_same], nearest[is_same])


def _sifted(
    words: Words, is_wanted: np.ndarray, bits: int, may_open: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts, ends and padded ids of the runs whose slot is wanted, and of some short sentences."""
    passed = np.empty(len(words.ids), np.int64)
    runs = passed[: _pass_slots(words.ids, words.rows, 64 - bits, is_wanted, passed)]
    lengths = np.diff(words.sentences)
    short = np.flatnonzero((lengths > 1) & (lengths < GRAM))
    short = short[
        may_open[words.ids[words.sentences[short]]] & may_open[words.ids[words.sentences[short] + 1]]
    ]
    starts = np.concatenate([runs, words.sentences[short]])
    ends = np.concatenate([runs + GRAM, words.sentences[short + 1]])
    places = starts[:, None] + np.arange(GRAM)
    return starts, ends, words.ids.take(places, mode="clip") * (places < ends[:, None])


def _codes(rows: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each row of ids. Its leading bits are the gram's slot in a table."""
    codes = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        codes += column.astype(np.uint64)
        codes *= np.uint64(_MIXER)
    return codes


def _slots_plainly(ids: np.ndarray, rows: np.ndarray, shift: int) -> tuple[np.ndarray, np.ndarray]:
    starts = np.flatnonzero(np.arange(len(ids)) + GRAM <= np.repeat(rows[1:], np.diff(rows)))
    return starts, (_codes(ids[starts[:, None] + np.arange(GRAM)]) >> np.uint64(shift)).astype(np.int64)


def _count_slots_plainly(ids: np.ndarray, rows: np.ndarray, shift: int, table: np.ndarray) -> None:
    np.add.at(table, _slots_plainly(ids, rows, shift)[1], 1)


def _pass_slots_plainly(
    ids: np.ndarray, rows: np.ndarray, shift: int, is_wanted: np.ndarray, passed: np.ndarray
) -> int:
    starts, slots = _slots_plainly(ids, rows, shift)
    starts = starts[is_wanted[slots]]
    passed[: len(starts)] = starts
    return len(starts)


@kernel(plain=_count_slots_plainly)
def _count_slots(ids: np.ndarray, rows: np.ndarray, shift: int, table: np.ndarray) -> None:
    """Add each run of `GRAM` words to its slot."""
    for row in range(len(rows) - 1):
        for start in range(rows[row], rows[row + 1] - GRAM + 1):
            code = np.uint64(0)
            for step in range(GRAM):
                code = (code + np.uint64(ids[np.uint64(start + step)])) * np.uint64(_MIXER)
            table[code >> np.uint64(shift)] += 1


@kernel(plain=_pass_slots_plainly)
def _pass_slots(
    ids: np.ndarray, rows: np.ndarray, shift: int, is_wanted: np.ndarray, passed: np.ndarray
) -> int:
    """List the starts of the runs whose slot is wanted, and return their number."""
    n_passed = 0
    for row in range(len(rows) - 1):
        for start in range(rows[row], rows[row + 1] - GRAM + 1):
            code = np.uint64(0)
            for step in range(GRAM):
                code = (code + np.uint64(ids[np.uint64(start + step)])) * np.uint64(_MIXER)
            if is_wanted[code >> np.uint64(shift)]:
                passed[n_passed] = start
                n_passed += 1
    return n_passed
