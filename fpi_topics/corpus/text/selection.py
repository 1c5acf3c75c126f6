"""The frequency cut-offs: which of the counted words enter the vocabulary."""

import math

import numpy as np

from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tally import Tally
from fpi_topics.errors import InputError

# The automatic min_df from each number of documents on. Words of one document link nothing, and blur the
# topics of even 30 documents; asking for five loses too much of short texts.
AUTO_MIN_DF = {0: 1, 10: 2, 2000: 3}
# A corpus under this many documents keeps all its words if hardly any of them recur.
SMALL_CORPUS, MIN_RECURRING_WORDS = 100, 20
# A word in nearly every document is boilerplate; one in half of them may well mark one of two topics.
AUTO_MAX_DF = 0.9
# With fewer documents than this, a word can be in all of them by chance.
MIN_DOCUMENTS_FOR_MAX_DF = 20
# The automatic max_words is the number of documents, within these bounds: more words only cost time.
AUTO_MAX_WORDS = 20_000, 100_000


def min_documents(tally: Tally, settings: TextSettings) -> int:
    """``min_df`` as a number of documents."""
    if isinstance(settings.min_df, float):
        return max(1, math.ceil(settings.min_df * tally.n_documents - 1e-9))
    if isinstance(settings.min_df, int):
        return max(1, settings.min_df)
    recurring = tally.documents[tally.documents > 1]
    too_few = len(recurring) < MIN_RECURRING_WORDS and 2 * recurring.sum() < tally.documents.sum()
    if too_few and tally.n_documents < SMALL_CORPUS:
        return 1
    minimum = max(minimum for size, minimum in AUTO_MIN_DF.items() if tally.n_documents >= size)
    return max(1, min(minimum, max_documents(tally, settings)))


def max_documents(tally: Tally, settings: TextSettings) -> int:
    """``max_df`` as a number of documents."""
    if isinstance(settings.max_df, float):
        return math.floor(settings.max_df * tally.n_documents + 1e-9)
    if isinstance(settings.max_df, int):
        return settings.max_df
    limit = math.floor(AUTO_MAX_DF * tally.n_documents)
    mostly_common = np.count_nonzero(tally.documents > limit) > len(tally.items) / 2
    return tally.n_documents if tally.n_documents < MIN_DOCUMENTS_FOR_MAX_DF or mostly_common else limit


def select_words(tally: Tally, settings: TextSettings, low: int, high: int) -> list[str]:
    """The words in ``low`` to ``high`` documents, at most ``max_words``, the most widespread first."""
    tally = tally.where((tally.documents >= low) & (tally.documents <= high))
    automatic = int(np.clip(tally.n_documents, *AUTO_MAX_WORDS))
    size = automatic if isinstance(settings.max_words, str) else settings.max_words
    alphabetical = np.array(sorted(range(len(tally.items)), key=tally.items.__getitem__), np.int64)
    documents, occurrences = tally.counts[alphabetical].T
    return [tally.items[i] for i in alphabetical[np.lexsort((-occurrences, -documents))[:size]].tolist()]


def explain_empty(everything: Tally, content: Tally, low: int, high: int) -> InputError:
    """Why no word is left, given the tallies before and after the stop words went."""
    if not everything.n_documents:
        return InputError("There are no documents, so the vocabulary is empty.")
    if not everything.items:
        cause = (
            f"none of the {everything.n_documents:,} documents holds a word (numbers, single letters and "
            "addresses are none). Check that the right column or file was read"
        )
    elif not content.items:
        cause = "every word is a stop word. Give a shorter list, or none (stop_words=None, --no-stop-words)"
    elif content.documents.max() < low:
        cause = (
            f"min_df asks for {low:,} documents, but the commonest word is in {content.documents.max():,} of "
            f"{content.n_documents:,}. Lower min_df (--min-df)"
        )
    else:
        cause = (
            f"no word is in at least {low:,} and at most {high:,} of the {content.n_documents:,} documents. "
            "Raise max_df (--max-df; 1.0 means all documents) or lower min_df"
        )
    return InputError(f"The vocabulary is empty: {cause}.")
