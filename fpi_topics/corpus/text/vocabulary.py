"""From the statistics of all batches to a `Lexicon`."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import replace

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.forms import reducer, root_of
from fpi_topics.corpus.text.languages import (
    ANY_LANGUAGE,
    NAMES,
    detect_languages,
    language_codes,
    stop_words_of,
)
from fpi_topics.corpus.text.lexicon import UNKNOWN, Lexicon
from fpi_topics.corpus.text.phrases import Phrases, find_phrases, join_phrases, phrases_within
from fpi_topics.corpus.text.segmenters import choose_segmenters
from fpi_topics.corpus.text.selection import explain_empty, max_documents, min_documents, select_words
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather, map_over
from fpi_topics.corpus.text.words import GAP, fold, keys_of
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)


def learn_lexicon(map_batches: MapBatches, settings: TextSettings, segmenters: Sequence[str]) -> Lexicon:
    """Choose the language, the phrases and the columns, from batches that ``segmenters`` cut."""
    everything = gather(map_batches, TokenBatch.tally)
    languages = _languages(everything, settings, segmenters)
    stop_words = stop_keys(settings, languages)
    content = _without(everything, stop_words)
    shown = everything.commonest_spellings()
    low = min_documents(content, settings)
    if not content.items:
        raise explain_empty(everything, content, low, 0)

    phrases = find_phrases(map_batches, content, low) if settings.phrases else []
    for pairs in phrases:
        shown |= {f"{a} {b}": f"{shown.get(a, a)} {shown.get(b, b)}" for a, b in pairs}
    if phrases:
        content = _without(gather(map_batches, _tally_terms, phrases, None), stop_words)
    lexicon = Lexicon([], {}, stop_words, languages=languages, phrases=phrases, verbatim=everything.verbatim)
    lexicon = _add_words(
        replace(lexicon, word_forms=settings.word_forms), map_batches, content, shown, settings
    )
    if not lexicon.words:
        raise explain_empty(everything, content, low, max_documents(content, settings))
    used = {*lexicon.columns, *lexicon.stop_words, *lexicon.too_common}
    return replace(lexicon, phrases=phrases_within(phrases, used))


def extend_lexicon(lexicon: Lexicon, batches: Sequence[TokenBatch], settings: TextSettings) -> Lexicon:
    """The lexicon with the frequent words of ``batches`` that it lacks as further columns."""
    met = [lexicon.meet(batch) for batch in batches]
    reader = max((reader for reader, _ in met), key=lambda reader: reader.verbatim, default=lexicon)
    map_batches = map_over([batch for _, batch in met])
    shown = gather(map_batches, TokenBatch.tally).commonest_spellings()
    if not lexicon.verbatim:
        shown |= {fold(token): token.lower() for batch in batches if batch.verbatim for token in batch.words}
    terms = gather(map_batches, _tally_terms, reader.phrases, None)
    codes = reader.look_up(terms.items)
    # The cut-off suits the new documents as a whole; a word in all of them is their news, not boilerplate.
    low = min_documents(terms.where(codes >= UNKNOWN), settings)
    settings = replace(settings, min_df=low, max_df=1.0)
    grown = _add_words(reader, map_batches, terms.where(codes == UNKNOWN), shown, settings)
    added = {key: column for key, column in grown.columns.items() if column >= len(lexicon.words)}
    if lexicon.verbatim:
        added |= {word: column for column, word in enumerate(grown.words) if column >= len(lexicon.words)}
    return replace(lexicon, words=grown.words, columns=added | lexicon.columns, roots=grown.roots)


def stop_keys(settings: TextSettings, languages: Sequence[str]) -> frozenset[str]:
    """The keys of all the stop words that ``settings`` ask for."""
    own = list(settings.extra_stop_words)
    listed = []
    if settings.stop_words == "auto":
        listed = [stop_words_of(language) for language in (*languages, ANY_LANGUAGE) if languages]
    elif settings.stop_words is not None:
        own += settings.stop_words
    return frozenset(key for word in own for key in keys_of(word.strip())).union(*listed)


def named_languages(settings: TextSettings) -> tuple[str, ...]:
    """The languages that the user gave, if any."""
    return () if settings.language == "auto" else language_codes(settings.language)


def _languages(tally: Tally, settings: TextSettings, segmenters: Sequence[str]) -> tuple[str, ...]:
    if named := named_languages(settings):
        for language in set(choose_segmenters(tally.scripts, share=0.5)) - set(named):
            if not {language, *named} >= {"zh", "ja"}:
                message = (
                    f"The text looks {NAMES[language]}, a language that is cut into words only if named."
                )
                warnings.warn(message, TopicWarning, stacklevel=2)
        return named
    needed = choose_segmenters(tally.scripts)
    if needed != tuple(segmenters) and tally.items and not tally.verbatim:
        names = " and ".join(NAMES[language] for language in sorted({*needed, *segmenters}))
        raise InputError(
            f"The share of {names} text changes along the corpus. Name its languages (--language)."
        )
    languages = detect_languages(tally, segmenters)
    if languages:
        logger.info("Language: %s.", ", ".join(NAMES[language] for language in languages))
    elif not tally.verbatim and tally.items:
        logger.info("No language was recognised, so English stop words are used; --language names another.")
        return ("en",)
    return languages


def _without(tally: Tally, stop_words: frozenset[str]) -> Tally:
    keys = replace(tally, items=list(map(fold, tally.items))) if tally.verbatim else tally
    return tally.where(~keys.among(stop_words))


def _add_words(
    lexicon: Lexicon, map_batches: MapBatches, terms: Tally, shown: dict[str, str], settings: TextSettings
) -> Lexicon:
    """Append the columns that the cut-offs choose among ``terms``, or among their roots."""
    forms: dict[str, list[str]] = {}
    if lexicon.word_forms:
        forms = _group_forms(terms, shown, lexicon, settings)
        root_of_term = {term: root for root, group in forms.items() for term in group}
        terms = gather(map_batches, _tally_terms, lexicon.phrases, root_of_term)
    high = max_documents(terms, settings)
    chosen = select_words(terms, settings, min_documents(terms, settings), high)
    first_forms = [forms[name][0] for name in chosen] if forms else chosen
    ordered = sorted(zip((shown.get(term, term) for term in first_forms), chosen, strict=True))
    column_of = {name: column for column, (_, name) in enumerate(ordered, len(lexicon.words))}
    too_common = terms.where(terms.documents > high).items
    return replace(
        lexicon,
        words=[*lexicon.words, *(word for word, _ in ordered)],
        columns=lexicon.columns
        | {t: column for name, column in column_of.items() for t in forms.get(name, [name])},
        too_common=lexicon.too_common.union(*(forms.get(name, [name]) for name in too_common)),
        roots=lexicon.roots | column_of if forms else lexicon.roots,
    )


def _group_forms(
    terms: Tally, shown: dict[str, str], lexicon: Lexicon, settings: TextSettings
) -> dict[str, list[str]]:
    """The forms of each root, the one to show first: the lemma if the corpus has it, else the commonest."""
    assert lexicon.word_forms is not None
    method = lexicon.word_forms, lexicon.language
    reducer(*method)
    forms: dict[str, list[str]] = {}
    for _, term in sorted(zip((-terms.occurrences).tolist(), terms.items, strict=True)):
        root = root_of(shown.get(term, term), *method)
        group = forms.setdefault(root, [])
        group.insert(0 if term == root and lexicon.word_forms == "lemma" else len(group), term)
    # A word that the user saw in the topics and struck out must not come back in another form.
    for word in settings.extra_stop_words:
        forms.pop(root_of(word, *method), None)
    if lexicon.word_forms == "lemma":
        return {root: group for root, group in forms.items() if root not in lexicon.stop_words}
    return forms


def _tally_terms(batch: TokenBatch, phrases: Phrases, roots: dict[str, str] | None) -> Tally:
    batch = join_phrases(batch, phrases)
    if roots is not None:
        batch = batch.renamed([roots.get(word, GAP) for word in batch.words])
    return batch.tally()
