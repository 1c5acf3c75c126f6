"""Which languages a corpus is in: by the stop words of the whole, and by those of each document."""

import logging
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import repeat

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.languages import NAMES, language_codes, stop_words_of
from fpi_topics.corpus.text.segmenters import choose_segmenters, documents_by_script, languages_by_script
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tally import Tally
from fpi_topics.corpus.text.words import fold
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

# Stop words are a fifth to a half of running text. A list that matches less, or in only a few words, does
# so by chance: "son", "car" and "plus" are French stop words. Words beyond ASCII hardly ever do that.
MIN_STOP_SHARE, MIN_STOP_WORDS = 0.08, 4
MIN_SURE_SHARE, MIN_SURE_WORDS = 0.02, 2
# A second language shows in many different stop words; names and quotations bring only a few.
MIN_SECOND_SHARE, MIN_SECOND_WORDS = 0.02, 25
# Function words are among the commonest, so no more than this many need to be looked at.
_COMMONEST = 3000
# A document is in one language and not in another if it has this many more of its stop words, and twice as
# many. Kindred languages share fewer than half.
MIN_LEAD = 3
# They must also be this share of its different words. In a long text the share falls, so only some count.
MIN_SHARE_OF_WORDS, _WORDS_THAT_COUNT = 0.15, 300
# So many documents can make a topic of their stop words: a number, or in a small corpus two and a share.
MIN_MINORITY, MIN_MINORITY_OF_FEW = 5, 0.05
# In a large corpus, a smaller share than this comes about by chance.
MIN_MINORITY_SHARE = 0.002
# A minority shows in several different stop words; "war man die" may be English keywords.
MIN_MINORITY_WORDS = 5
# Even of short sentences, more than this share have a stop word of their language.
MAX_SHARE_OF_EXCEPTIONS, MIN_WORDS_OF_SENTENCE = 0.25, 4
_VOTERS_AT_ONCE = 8192


def named_languages(settings: TextSettings) -> tuple[str, ...]:
    """The languages that the user gave, if any."""
    return () if settings.language == "auto" else language_codes(settings.language)


def choose_languages(tally: Tally, settings: TextSettings, segmenters: Sequence[str]) -> tuple[str, ...]:
    """The languages of a corpus that `count_votes` tallied, the main one first. Any left out is warned of."""
    named = named_languages(settings)
    languages = named or _detected(tally, segmenters)
    if named and settings.stop_words == "auto":
        for language, n_documents in _minorities(tally, named).items():
            _warn_of(language, n_documents, "whose stop words are left out", named)
    if tally.verbatim:
        return languages
    for language, n_documents in documents_by_script(tally.scripts).items():
        # Chinese and Japanese are cut by one segmenter, and a Japanese headline may have no kana.
        is_covered = language in languages or (language in ("zh", "ja") and {"zh", "ja"} & {*languages})
        is_many = _is_minority(n_documents, tally.n_documents) or 2 * n_documents > tally.n_documents
        if is_many and not is_covered:
            _warn_of(language, n_documents, "which is cut into words", languages)
    if "ko" in languages and "ko" not in segmenters:
        if choose_segmenters(0, ["ko"]):
            _warn_of(
                "ko", documents_by_script(tally.scripts)["ko"], "whose particles are taken off", languages
            )
        else:
            warnings.warn(
                "Korean words are counted with their particles, so one noun takes several columns. Install "
                "the 'korean' extra to take them off: pip install '.[korean]' in the fpi_topics folder.",
                TopicWarning,
                stacklevel=2,
            )
    if "vi" in languages and not settings.phrases:
        logger.info("Vietnamese is counted by syllables; --phrases joins them into words.")
    return languages


def _detected(tally: Tally, segmenters: Sequence[str]) -> tuple[str, ...]:
    needed = choose_segmenters(tally.scripts)
    if needed != tuple(segmenters) and tally.items and not tally.verbatim:
        names = " and ".join(NAMES[language] for language in sorted({*needed, *segmenters}))
        raise InputError(
            f"The share of {names} text changes along the corpus. Name its languages (--language)."
        )
    by_script = languages_by_script(tally.scripts)
    common = _common_languages(tally, by_script)
    found = (*common, *_minorities(tally, common or ("en",)))
    documents = _documents_by_language(tally)
    languages = tuple(sorted(found, key=lambda language: -documents[language]))
    if languages:
        logger.info("Language: %s.", ", ".join(NAMES[language] for language in languages))
    if common and (by_script or "en" in found or not _are_exceptions(tally, found)):
        return languages
    if not languages and (tally.verbatim or not tally.items):
        return ()
    logger.info(
        "No language was recognised%s, so English stop words are used; --language names another.",
        " in most documents" * bool(languages),
    )
    return ("en", *languages)


def _are_exceptions(tally: Tally, languages: Sequence[str]) -> bool:
    """Whether the stop words of these languages are all in a few documents, among titles or keywords."""
    documents = _documents_by_language(tally)
    n_documents = sum(documents[language] for language in languages)
    if n_documents >= MAX_SHARE_OF_EXCEPTIONS * _votes(tally)[-1, -1]:
        return False
    listed = tally.among(frozenset().union(*map(stop_words_of, languages)))
    return bool(tally.documents[listed].sum() >= MIN_STOP_WORDS * n_documents)


def _warn_of(language: str, n_documents: int, service: str, languages: Sequence[str]) -> None:
    codes = ",".join(dict.fromkeys([*languages, language]))
    warnings.warn(
        f"The text of {n_documents:,} document{'s' * (n_documents != 1)} looks {NAMES[language]}, {service} "
        f"only if the language is named here. Give language='{codes}' (--language {codes}).",
        TopicWarning,
        stacklevel=3,
    )


def count_votes(batch: TokenBatch) -> Tally:
    """The batch's tally, with a square of ``votes`` that has a row and a column for each of `NAMES`.

    Cell (a, b) counts the documents that are most likely in language a, and plainly not in b. Cell (a, a)
    counts those in which no language has more stop words than a. One more, last cell on the diagonal counts
    the documents that are long enough for a sentence.
    """
    by_word = batch.by_word()
    row_of, lists = all_stop_words()
    rows = np.fromiter(map(row_of.get, batch.keys(), repeat(-1)), np.int64, len(batch.words))
    listed = np.flatnonzero(rows >= 0)
    present, languages_of = by_word[:, listed], lists[rows[listed]]
    present.data = np.ones(present.nnz, lists.dtype)
    present = present.tocsr()
    n_words = np.bincount(by_word.indices[by_word.indptr[1] :], minlength=batch.n_documents)
    needed = MIN_SHARE_OF_WORDS * n_words.clip(max=_WORDS_THAT_COUNT)
    votes = np.zeros((len(NAMES) + 1, len(NAMES) + 1), np.int64)
    votes[-1, -1] = np.count_nonzero(n_words >= MIN_WORDS_OF_SENTENCE)
    for start in range(0, batch.n_documents, _VOTERS_AT_ONCE):
        some = slice(start, start + _VOTERS_AT_ONCE)
        hits = present[some] @ languages_of
        best, most = hits.argmax(axis=1), hits.max(axis=1, keepdims=True)
        is_beaten = hits <= np.minimum(most - MIN_LEAD, most // 2)
        is_clear = most[:, 0] >= needed[some]
        for language in set(best[is_clear].tolist()):
            votes[language, :-1] += is_beaten[is_clear & (best == language)].sum(axis=0)
        votes[:-1, :-1] += np.diag((hits == most.clip(min=1)).sum(axis=0))
    return replace(batch.tally(by_word), votes=votes)


def _is_minority(n_documents: int, n_all: int) -> bool:
    """Whether so many documents in a language are enough to matter."""
    few = min(MIN_MINORITY, max(2, MIN_MINORITY_OF_FEW * n_all))
    return n_documents >= max(few, MIN_MINORITY_SHARE * n_all)


def _minorities(tally: Tally, known: Sequence[str]) -> dict[str, int]:
    """The languages of documents that are in none of the ``known`` ones, with the number of documents."""
    codes = list(NAMES)
    documents = _votes(tally)[:-1, list(map(codes.index, known))].min(axis=1)
    documents[list(map(codes.index, known))] = 0
    found: dict[str, int] = {}
    while _is_minority(documents[best := int(documents.argmax())], tally.n_documents):
        recurring = tally.where(tally.documents > 1).items
        own = stop_words_of(codes[best]).difference(*map(stop_words_of, (*known, *found)))
        if len(own.intersection(map(fold, recurring) if tally.verbatim else recurring)) >= MIN_MINORITY_WORDS:
            found[codes[best]] = int(documents[best])
            documents = np.minimum(documents, _votes(tally)[:-1, best])
        documents[best] = 0
    return found


def _documents_by_language(tally: Tally) -> dict[str, int]:
    written = documents_by_script(tally.scripts)
    votes = zip(NAMES, _votes(tally).diagonal()[:-1].tolist(), strict=True)
    return {language: max(n_documents, written.get(language, 0)) for language, n_documents in votes}


def _votes(tally: Tally) -> np.ndarray:
    return np.broadcast_to(tally.votes, (len(NAMES) + 1, len(NAMES) + 1))


def _common_languages(tally: Tally, known: Sequence[str]) -> tuple[str, ...]:
    """The languages whose stop words make up a good part of the corpus's words.

    ``known`` are languages that the script has given away. Each word counts once a document, so that
    one long document does not decide, and for one language only.
    """
    total = int(tally.documents.sum())
    if len(tally.items) > _COMMONEST:
        tally = tally.where(tally.documents >= sorted(tally.documents.tolist())[-_COMMONEST])
    unexplained: dict[str, int] = {}
    for word, n_documents in zip(tally.items, tally.documents.tolist(), strict=True):
        key = fold(word) if tally.verbatim else word
        if len(key) > 1:
            unexplained[key] = unexplained.get(key, 0) + n_documents

    def weight(keys: Iterable[str]) -> int:
        return sum(unexplained[key] for key in keys)

    def enough(keys: Collection[str], share: float, n_words: int) -> bool:
        return len(keys) >= n_words and weight(keys) >= share * total

    found: dict[str, int] = {}
    for language in known:
        found[language] = sum(unexplained.pop(key, 0) for key in stop_words_of(language))
    while True:
        matches = {language: unexplained.keys() & stop_words_of(language) for language in NAMES}
        best = max(matches, key=lambda language: weight(matches[language]))
        keys = matches[best]
        sure = [key for key in keys if best == "en" or not key.isascii()]
        if found and not enough(keys, MIN_SECOND_SHARE, MIN_SECOND_WORDS):
            break
        if not found and not (
            enough(keys, MIN_STOP_SHARE, MIN_STOP_WORDS) or enough(sure, MIN_SURE_SHARE, MIN_SURE_WORDS)
        ):
            break
        found[best] = sum(map(unexplained.pop, keys))
    return tuple(sorted(found, key=lambda language: -found[language]))


@cache
def all_stop_words() -> tuple[dict[str, int], np.ndarray]:
    """The row of each stop word, in a table that says which of `NAMES` list it."""
    row_of: dict[str, int] = {}
    rows = [
        [row_of.setdefault(key, len(row_of)) for key in stop_words_of(language) if len(key) > 1]
        for language in NAMES
    ]
    lists = np.zeros((len(row_of), len(NAMES)), np.int16)
    for column, listed in enumerate(rows):
        lists[listed, column] = 1
    return row_of, lists
