"""Statistics of words or word pairs that add up over batches, exactly and in bounded memory."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, repeat
from typing import Any

import numpy as np

from fpi_topics.corpus.text.words import key_of_spelling

# Distinct items held while merging (twice this for a moment), at about 150 bytes each.
CAPACITY = 1_000_000

# ``map_batches(function, *arguments)`` yields ``function(batch, *arguments)`` for every batch, in any order.
MapBatches = Callable[..., Iterable[Any]]


@dataclass(frozen=True)
class Tally:
    """Counts of some items. ``counts`` has a row for each: its documents, and its occurrences."""

    items: list[Any]
    counts: np.ndarray
    n_documents: int
    spellings: dict[str, int] = field(default_factory=dict)
    scripts: np.ndarray | int = 0
    verbatim: bool = False
    votes: np.ndarray | int = 0  # of the documents, for their languages: see `detection.count_votes`
    n_sources: int = 0  # the whole documents, which are fewer if those counted are passages

    @property
    def documents(self) -> np.ndarray:
        return self.counts[:, 0]

    @property
    def occurrences(self) -> np.ndarray:
        return self.counts[:, 1]

    def where(self, kept: np.ndarray) -> "Tally":
        """The tally of the items for which ``kept`` is true."""
        if kept.all():
            return self
        return replace(self, items=list(compress(self.items, kept.tolist())), counts=self.counts[kept])

    def without(self, lost: "Tally") -> "Tally":
        """The tally less another, of some of its items. Those that no longer occur go."""
        rows = np.flatnonzero(self.among(index := dict(zip(lost.items, lost.counts, strict=True))))
        counts = self.counts.copy()
        counts[rows] -= np.array([index[self.items[row]] for row in rows.tolist()], np.int64).reshape(-1, 2)
        return replace(self, counts=counts).where(counts[:, 0] > 0)

    def among(self, items: Any) -> np.ndarray:
        """Which of the items are in the container ``items``."""
        return np.fromiter(map(items.__contains__, self.items), bool, len(self.items))

    def commonest_spellings(self) -> dict[str, str]:
        """The spelling to show, for each key that is not its own commonest spelling."""
        variants: dict[str, list[tuple[int, str]]] = {}
        for spelling, count in self.spellings.items():
            variants.setdefault(key_of_spelling(spelling), []).append((count, spelling))
        varied = self.where(self.among(variants))
        shown = {}
        for key, total in zip(varied.items, varied.occurrences.tolist(), strict=True):
            count, spelling = max(variants[key])
            if count >= total - sum(count for count, _ in variants[key]):
                shown[key] = spelling
        return shown


def map_over(batches: Sequence[Any]) -> MapBatches:
    """The ``map_batches`` of batches in memory."""
    return lambda function, *arguments: (function(batch, *arguments) for batch in batches)


def gather(map_batches: MapBatches, function: Callable[..., Tally], *arguments: Any) -> Tally:
    """The sum of ``function(batch, *arguments)`` over the batches; the same however they are cut.

    With more than `CAPACITY` distinct items, only those are returned whose number of documents exceeds
    1 / `CAPACITY` of the sum over all items. The summary of Misra and Gries is sure to hold them all,
    and a second round counts them exactly.
    """
    total, floor = _merge(iter(map_batches(function, *arguments)))
    if floor is None:
        return total
    total, _ = _merge(iter(map_batches(_recount, frozenset(total.items), function, *arguments)))
    return total.where(total.documents > floor)


def _recount(
    batch: Any, candidates: frozenset[Any], function: Callable[..., Tally], *arguments: Any
) -> Tally:
    tally = function(batch, *arguments)
    spellings = {
        spelling: n for spelling, n in tally.spellings.items() if key_of_spelling(spelling) in candidates
    }
    return replace(tally.where(tally.among(candidates)), spellings=spellings)


def _merge(parts: Iterator[Tally]) -> tuple[Tally, int | None]:
    """The sum, and None if it is exact or else the most documents that a lost item can be in."""
    first = next(parts, None) or Tally([], np.zeros((0, 2), np.int64), 0)
    items, counts, spellings = list(first.items), first.counts.astype(np.int64), Counter(first.spellings)
    n_documents, scripts, verbatim = first.n_documents, first.scripts, first.verbatim
    votes, n_sources = first.votes, first.n_sources
    mass, pruned = int(first.documents.sum()), False
    index: dict[Any, int] = {}
    for part in parts:
        if len(items) > 2 * CAPACITY:
            (items, counts), index, pruned = _prune(items, counts), {}, True
            spellings.clear()
        index.update(zip(items[len(index) :], range(len(index), len(items)), strict=True))
        rows = np.fromiter(map(index.get, part.items, repeat(-1)), np.int64, len(part.items))
        new = part.where(rows < 0)
        counts[rows[rows >= 0]] += part.counts[rows >= 0]
        counts = np.concatenate([counts, new.counts])
        items += new.items
        spellings.update(part.spellings)
        n_documents, n_sources = n_documents + part.n_documents, n_sources + part.n_sources
        scripts, votes = scripts + part.scripts, votes + part.votes
        verbatim |= part.verbatim
        mass += int(part.documents.sum())
    if len(items) > CAPACITY:
        (items, counts), pruned = _prune(items, counts), True
    total = Tally(items, counts, n_documents, dict(spellings), scripts, verbatim, votes, n_sources)
    return total, mass // (CAPACITY + 1) if pruned else None


def _prune(items: list[Any], counts: np.ndarray) -> tuple[list[Any], np.ndarray]:
    """Lower every number of documents by as much as leaves at most `CAPACITY` of them positive."""
    lowered = counts - np.partition(counts[:, 0], -CAPACITY - 1)[-CAPACITY - 1]
    kept = lowered[:, 0] > 0
    return list(compress(items, kept.tolist())), lowered[kept]
