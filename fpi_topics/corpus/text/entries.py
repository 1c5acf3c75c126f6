"""Stop entries and seeds as a user types them, and how those of several words are found in documents.

A *pattern* is an entry's keys with spaces between them. Two spaces mean that punctuation or a number may
stand there, as it does in the entry.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch, number_distinct
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.corpus.text.words import fold, key_of, spell, without_acronym

WILDCARD = "*"


def pattern_of(entry: str, tokenizer: Tokenizer | None) -> str:
    """The pattern, or nothing if no word can match. Without a tokenizer, it is for a user's own tokens."""
    if tokenizer is None:
        return " ".join(" ".join(map(fold, entry.split())).split())
    if entry.isascii() and entry.isalpha():
        return key_of(spell(entry))
    batch, places = replace(tokenizer, mark_gaps=True).locate(entry)
    pattern = re.sub("  +", "  ", " ".join(batch.words[i] for i in batch.ids.tolist()).strip())
    if not pattern or WILDCARD in entry:
        return ""
    if " " in pattern:
        return pattern
    # "Windows 10" must not stand for every "windows".
    start, end = places[batch.ids.argmax()]
    return "" if any(map(str.isalnum, entry[:start] + entry[end:])) else pattern


def key_of_pattern(pattern: str) -> str:
    """The key of the one word that `join_entries` makes of a pattern's words."""
    return pattern.replace("  ", " ")


def join_entries(batch: TokenBatch, patterns: Sequence[str]) -> tuple[TokenBatch, np.ndarray]:
    """Put each pattern's key in place of its first word, and gaps in place of the others.

    The longest patterns go first. Also returns the first and the last token of each occurrence, as rows.
    """
    found = [np.zeros((0, 2), np.int64)]
    if not patterns:
        return batch, found[0]
    keys, key_ids = number_distinct(list(map(without_acronym, batch.keys())))
    index = dict(zip(keys, range(len(keys)), strict=True))
    wanted = [
        [index.get(without_acronym(key), -1) for key in key_of_pattern(pattern).split(" ")]
        for pattern in patterns
    ]
    places = np.flatnonzero(batch.ids)
    # The -1 stands behind the last token, and in place of those that are taken.
    tokens = np.append(key_ids[batch.ids[places]], -1)
    opens_document = np.zeros(len(tokens), bool)
    opens_document[np.searchsorted(places, batch.offsets)] = True
    follows_gap = np.diff(places, prepend=0, append=0) > 1
    starts = np.flatnonzero(np.isin(tokens, [numbers[0] for numbers in wanted if min(numbers) >= 0]))
    starts = starts[np.argsort(tokens[starts], kind="stable")]
    first_words = tokens[starts]

    words, word_ids = number_distinct([*batch.words, *map(key_of_pattern, patterns)])
    ids = batch.ids.copy()
    for number in sorted(range(len(patterns)), key=lambda number: -len(wanted[number])):
        first, *others = wanted[number]
        if min(wanted[number]) < 0:
            continue
        at = starts[slice(*np.searchsorted(first_words, [first, first + 1]))]
        at = at[tokens[at] == first]
        for word, spaces in zip(others, re.findall(" +", patterns[number]), strict=True):
            at = at + 1
            at = at[(tokens[at] == word) & ~opens_document[at] & (~follows_gap[at] | (len(spaces) > 1))]
        at = at[np.diff(at, prepend=-1) > len(others)]  # "ha ha" can overlap itself
        covered = at[:, None] - np.arange(len(others) + 1)
        tokens[covered], ids[places[covered]] = -1, 0
        ids[places[covered[:, -1]]] = word_ids[len(batch.words) + number]
        found.append(places[covered[:, [-1, 0]]])
    return replace(batch, words=words, ids=ids), np.concatenate(found)
