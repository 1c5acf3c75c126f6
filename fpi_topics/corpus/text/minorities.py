"""In a corpus of several languages, a stop word of one may be a subject in another: "war", "die", "son".

Such a word is left out only of the documents that are in the language whose stop word it is.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.languages import ANY_LANGUAGE, stop_words_of
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather

# A document with one stop word of a language is in another if it has this many of the others' stop words.
# Each further one must be outweighed by more.
MIN_OTHERS, OTHERS_FOR_EACH = 2, 4
# Keywords have no stop words to go by. A minority's is taken for a keyword if alone among this many words.
MIN_WORDS_AROUND_ONE = 4
# Names and quotations bring any foreign word into a few documents of a large corpus.
MIN_SHARE_ELSEWHERE = 0.0002
# A word beyond ASCII is seldom two languages' by chance, so this share of its documents must be elsewhere.
MIN_SHARE_OF_WIDE_WORD = 0.2


class LocalStopWords(NamedTuple):
    """Of one language: the ``signs`` that a document is in it, and the ``words`` that it then loses."""

    signs: frozenset[str]
    words: frozenset[str]


def find_local_stop_words(
    map_batches: MapBatches, languages: Sequence[str], everywhere: Collection[str]
) -> tuple[LocalStopWords, ...]:
    """One entry a language, or none if no word needs it. The languages ``everywhere`` keep whole lists."""
    if len(languages) < 2 or all(language in everywhere for language in languages):
        return ()
    lists = [stop_words_of(language) for language in languages]
    own = [words.difference(*lists[:i], *lists[i + 1 :]) for i, words in enumerate(lists)]
    tally = gather(map_batches, _tally_elsewhere, own)
    are_keywords = tally.documents[tally.among(own[0])].sum() < tally.n_documents
    anywhere, elsewhere = tally.documents, tally.counts[:, 2 if are_keywords else 1]
    is_ascii = np.fromiter(map(str.isascii, tally.items), bool, len(tally.items))
    elsewhere = np.where(is_ascii, elsewhere, tally.counts[:, 1])
    least = np.maximum(MIN_SHARE_ELSEWHERE * tally.n_documents, MIN_SHARE_OF_WIDE_WORD * anywhere * ~is_ascii)
    used = set(tally.where(elsewhere > least).items)
    used -= stop_words_of(ANY_LANGUAGE)
    shared = [
        frozenset() if language in everywhere else words & used
        for language, words in zip(languages, own, strict=True)
    ]
    found = tuple(LocalStopWords(words - some, some) for words, some in zip(own, shared, strict=True))
    return found if any(shared) else ()


def without_local_stop_words(batch: TokenBatch, local: Sequence[LocalStopWords]) -> TokenBatch:
    """Leave gaps for them. A document is in the language with the most signs; in a tie, in the first."""
    if not local:
        return batch
    keys = batch.keys()
    signs = _membership(keys, [entry.signs for entry in local])
    language = (batch.by_word().sign() @ signs).argmax(axis=1)
    is_local = _membership(keys, [entry.words for entry in local])
    places = np.flatnonzero(np.take(is_local.any(axis=1), batch.ids))
    rows = np.searchsorted(batch.offsets, places, side="right") - 1
    return batch.with_gaps(places[is_local[batch.ids[places], language[rows]]])


def _membership(keys: list[str], lists: Sequence[frozenset[str]]) -> np.ndarray:
    return np.column_stack([np.fromiter(map(words.__contains__, keys), bool, len(keys)) for words in lists])


def _tally_elsewhere(batch: TokenBatch, lists: list[frozenset[str]]) -> Tally:
    """Three counts of documents for each word of the disjoint ``lists``.

    They are all that have it, those that are in another language, and these with those where it is alone.
    """
    batch = batch.renamed(batch.keys()) if batch.verbatim else batch
    present = batch.by_word()[:, 1:].sign()
    listed = _membership(batch.words[1:], lists)
    hits = present @ listed
    others = hits.sum(axis=1, keepdims=True) - hits
    outnumbered = others >= MIN_OTHERS + OTHERS_FOR_EACH * (hits - 1)
    alone = (hits == 1) & (present.getnnz(axis=1) >= MIN_WORDS_AROUND_ONE)[:, None]
    alone[:, 0] = False
    elsewhere = [((present.T @ marked) * listed).sum(axis=1) for marked in (outnumbered, outnumbered | alone)]
    counts = np.column_stack([present.getnnz(axis=0), *elsewhere]).astype(np.int64)
    return Tally(batch.words[1:], counts, batch.n_documents).where(listed.sum(axis=1) > 0)
