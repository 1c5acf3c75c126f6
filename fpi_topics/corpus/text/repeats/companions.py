"""The fixed words between the blanks of a form letter, which stand in no run long enough to be found."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.text.batch import TokenBatch, count_by_column
from fpi_topics.corpus.text.repeats.removal import Repeat, find_repeats
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather

# Only a repeat in this share of the documents, and in so many, is looked at. Fewer share words by chance.
WIDE_SHARE, WIDE_DOCUMENTS = 0.01, 20
# A word belongs to a repeat if the first share of its documents have it, and they are the second share of all
# that do. A word of the subject is missing from some of them, or is used elsewhere.
ALWAYS_SHARE, ONLY_SHARE = 0.95, 0.7
# A word that writers choose so surely is also said again, while a form says it once.
MAX_USES = 1.25


def find_companions(map_batches: MapBatches, repeats: Sequence[Repeat], words: Tally) -> frozenset[str]:
    """The ``words``, tallied without the repeats, that come with one of those and hardly ever otherwise."""
    least = max(WIDE_DOCUMENTS, WIDE_SHARE * words.n_sources)
    wide = [number for number, repeat in enumerate(repeats) if repeat.n_documents >= least]
    if not wide or words.n_sources < words.n_documents:
        return frozenset()
    words = words.where(
        (words.documents >= ALWAYS_SHARE * least) & (words.occurrences <= MAX_USES * words.documents)
    )
    together = gather(map_batches, _tally_together, repeats, wide, words.items)
    always = together.counts >= ALWAYS_SHARE * np.array([repeats[number].n_documents for number in wide])
    only = together.counts >= ONLY_SHARE * words.documents[:, None]
    return frozenset(words.where((always & only).any(axis=1)).items)


def _tally_together(batch: TokenBatch, repeats: Sequence[Repeat], wide: list[int], words: list[str]) -> Tally:
    """For each of ``words`` and each ``wide`` repeat, the documents that hold both."""
    places, owners, goes = find_repeats(batch, repeats)
    rows = np.searchsorted(batch.offsets, places[goes], side="right") - 1
    holds = sp.csr_matrix((np.ones(len(rows)), (rows, owners[goes])), (batch.n_documents, len(repeats)))
    index = {word: number for number, word in enumerate(words)}
    columns = np.array([index.get(word, len(words)) for word in batch.words], np.int32)
    present = count_by_column(columns[batch.with_gaps(places[goes]).ids], batch.offsets, len(words) + 1)
    counts = (present[:, :-1].sign().T @ holds[:, wide].sign()).toarray()
    return Tally(words, counts.astype(np.int64), batch.n_documents)
