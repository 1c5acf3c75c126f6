"""Find fixed phrases such as ``new york``, and join their words into one token."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch, count_by_column, keep_tokens, number_distinct
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather

# Each round joins pairs, of which either side may be a phrase of the round before.
ROUNDS = 2
# Normalised pointwise mutual information of a phrase; below this come loose pairs like "big game".
MIN_NPMI = 0.5
# Any two rare words side by side score highly, so a phrase must recur.
MIN_PHRASE_DOCUMENTS = 5
# Overlapping candidates compete this many times; longer chains hardly occur.
_CONTESTS = 3

Pair = tuple[str, str]
# The pairs that each round joins, the strongest first.
Phrases = Sequence[Sequence[Pair]]


def find_phrases(map_batches: MapBatches, words: Tally, min_documents: int) -> list[list[Pair]]:
    """The phrases made of ``words``, which are those that may be part of one."""
    min_documents = max(min_documents, MIN_PHRASE_DOCUMENTS)
    n_tokens = float(words.occurrences.sum())
    words = words.where(words.documents >= min_documents)
    occurrences = dict(zip(words.items, words.occurrences.tolist(), strict=True))
    phrases: list[list[Pair]] = []
    for _ in range(ROUNDS):
        parts = sorted(occurrences)
        pairs = gather(map_batches, _tally_pairs, parts, tuple(phrases))
        pairs = pairs.where(pairs.documents >= min_documents)
        left, right = np.divmod(np.array(pairs.items, np.int64), max(len(parts), 1))
        alone = np.array([occurrences[part] for part in parts]) / n_tokens
        together = pairs.occurrences / n_tokens
        npmi = np.log(together / (alone[left] * alone[right])) / -np.log(together)
        ranked = [i for i in np.lexsort((right, left, -npmi)) if npmi[i] >= MIN_NPMI]
        if not ranked:
            break
        phrases.append([(parts[left[i]], parts[right[i]]) for i in ranked])
        occurrences.update(zip(map(" ".join, phrases[-1]), pairs.occurrences[ranked].tolist(), strict=True))
    return phrases


def phrases_within(phrases: Phrases, terms: set[str]) -> list[list[Pair]]:
    """Only the pairs that lead to one of ``terms``, so that no word is lost inside an unused phrase."""
    wanted, kept = set(terms), []
    for pairs in reversed(phrases):
        kept.append([pair for pair in pairs if " ".join(pair) in wanted])
        wanted.update(part for pair in kept[-1] for part in pair)
    return [pairs for pairs in reversed(kept) if pairs]


def phrases_spelled(terms: Sequence[str]) -> list[list[Pair]]:
    """The rounds that build, from the left, the terms that hold spaces."""
    split = [term.split(" ") for term in terms if " " in term]
    return [
        list(dict.fromkeys((" ".join(words[:size]), words[size]) for words in split if len(words) > size))
        for size in range(1, max(map(len, split), default=0))
    ]


def join_phrases(batch: TokenBatch, phrases: Phrases) -> TokenBatch:
    """The batch with each phrase as one token, whose word is the phrase's keys with spaces between."""
    for pairs in phrases:
        batch, _ = join_pairs(batch, pairs)
    return batch


def join_pairs(batch: TokenBatch, pairs: Sequence[Pair]) -> tuple[TokenBatch, np.ndarray]:
    """One round of `join_phrases`. Also returns which tokens remain: all but the pairs' second halves."""
    kept = np.ones(len(batch.ids), bool)
    n_words = len(batch.words)
    index = dict(zip(batch.words, range(n_words), strict=True))
    pairs = [pair for pair in pairs if pair[0] in index and pair[1] in index]
    if not pairs:
        return batch, kept
    halves = np.array([(index[left], index[right]) for left, right in pairs], np.int64)
    starts, ends = np.zeros((2, n_words), bool)
    starts[halves[:, 0]] = ends[halves[:, 1]] = True
    places = _adjacent(batch, starts, ends)
    codes = batch.ids[places].astype(np.int64) * n_words + batch.ids[places + 1]
    known = halves @ [n_words, 1]
    order = np.argsort(known)
    ranks = order[np.searchsorted(known, codes, sorter=order) % len(known)]
    matched = known[ranks] == codes
    places, ranks = places[matched], ranks[matched]

    words, numbers = number_distinct([*batch.words, *map(" ".join, pairs)])
    ids = batch.ids.copy()
    for _ in range(_CONTESTS):
        overlaps = np.diff(places) == 1
        wins = np.ones(len(places), bool)
        wins[:-1] &= ~overlaps | (ranks[:-1] <= ranks[1:])
        wins[1:] &= ~overlaps | (ranks[1:] < ranks[:-1])
        ids[places[wins]] = numbers[n_words + ranks[wins]]
        kept[places[wins] + 1] = False
        still_open = ~wins
        still_open[:-1] &= ~(overlaps & wins[1:])
        still_open[1:] &= ~(overlaps & wins[:-1])
        places, ranks = places[still_open], ranks[still_open]
    ids, offsets = keep_tokens(ids, batch.offsets, kept)
    return replace(batch, words=words, ids=ids, offsets=offsets), kept


def _adjacent(batch: TokenBatch, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The places where a word marked in ``starts`` is followed in its document by one marked in ``ends``."""
    follows = np.append(ends[batch.ids], False)
    follows[batch.offsets] = False
    return np.flatnonzero(starts[batch.ids] & follows[1:])


def _tally_pairs(batch: TokenBatch, parts: list[str], phrases: Phrases) -> Tally:
    """Adjacent ``parts``, each pair as one number. After the first round, one side must be a phrase."""
    batch = join_phrases(batch, phrases)
    index = dict(zip(parts, range(len(parts)), strict=True))
    numbers = np.fromiter(map(index.get, batch.words, repeat(-1)), np.int64, len(batch.words))
    places = _adjacent(batch, numbers >= 0, numbers >= 0)
    left, right = numbers[batch.ids[places]], numbers[batch.ids[places + 1]]
    wanted = left != right
    if phrases:
        is_phrase = np.array([" " in part for part in parts])
        wanted &= is_phrase[left] | is_phrase[right]
    codes, ids, totals = np.unique(
        (left * len(parts) + right)[wanted], return_inverse=True, return_counts=True
    )
    by_pair = count_by_column(ids, np.searchsorted(places[wanted], batch.offsets), len(codes))
    return Tally(codes.tolist(), np.column_stack([np.diff(by_pair.indptr), totals]), batch.n_documents)
