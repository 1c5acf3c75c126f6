"""Words that are confined to one document, such as the names in a novel."""

from dataclasses import replace

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch, count_by_column
from fpi_topics.corpus.text.tally import Tally

# A word is confined if two of its uses, drawn at random, are this often in the same document. One document
# then has about nine uses in ten.
CONFINED_SHARE = 0.8


def tally_spread(batch: TokenBatch) -> Tally:
    """For each word its whole documents, its occurrences, and the sum of its squared counts in them."""
    by_word = count_by_column(batch.ids, batch.source_offsets, len(batch.words))
    tally = batch.tally(by_word)
    by_word.data = by_word.data.astype(np.int64) ** 2
    squares = np.asarray(by_word.sum(axis=0)).ravel()[1:]
    return replace(tally, counts=np.column_stack([tally.counts, squares]), spellings={})


def confined_words(spread: Tally) -> frozenset[str]:
    """Those of a `tally_spread` that are confined."""
    return frozenset(spread.where(spread.counts[:, 2] >= CONFINED_SHARE * spread.occurrences**2.0).items)
