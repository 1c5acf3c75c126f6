"""From the statistics of all batches to a `Lexicon`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.confined import confined_words, tally_spread
from fpi_topics.corpus.text.detection import choose_languages, count_votes, named_languages
from fpi_topics.corpus.text.entries import key_of_pattern, pattern_of
from fpi_topics.corpus.text.forms import reducer, root_of
from fpi_topics.corpus.text.languages import (
    ANY_LANGUAGE,
    compound_parts_of,
    stop_phrases_of,
    stop_words_of,
)
from fpi_topics.corpus.text.lexicon import UNKNOWN, Lexicon
from fpi_topics.corpus.text.minorities import find_local_stop_words
from fpi_topics.corpus.text.phrases import Pair, Phrases, find_phrases, join_phrases, phrases_within
from fpi_topics.corpus.text.repeats.companions import find_companions
from fpi_topics.corpus.text.repeats.learning import announce_repeats, learn_repeats, leaves_enough
from fpi_topics.corpus.text.repeats.removal import tally_repeated_words, without_repeats
from fpi_topics.corpus.text.selection import (
    AUTO_MIN_DF,
    explain_empty,
    max_documents,
    min_documents,
    select_words,
)
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather, map_over
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.corpus.text.tokens import RULES
from fpi_topics.corpus.text.unused import warn_of_idle_settings
from fpi_topics.corpus.text.words import GAP, fold, keys_of
from fpi_topics.errors import InputError


def learn_lexicon(
    map_batches: MapBatches, settings: TextSettings, tokenizer: Tokenizer, seeds: Sequence[str] = ()
) -> Lexicon:
    """Choose the language, the phrases and the columns, from batches that ``tokenizer`` made."""
    everything = gather(map_batches, count_votes)
    languages = choose_languages(everything, settings, tokenizer.segmenters)
    shown = everything.commonest_spellings()
    reader = None if everything.verbatim else tokenizer
    own = {entry: pattern_of(entry, reader) for entry in own_stop_entries(settings)}
    wanted = {pattern for seed in seeds if " " in (pattern := pattern_of(seed, reader))}
    lexicon = _without_columns(map_batches, settings, languages, set(own.values()), wanted)
    lexicon = replace(lexicon, verbatim=everything.verbatim)
    content = _without(everything, lexicon.stop_words)
    if not settings.keep_boilerplate and (
        repeats := learn_repeats(map_batches, everything, lexicon.stop_words)
    ):
        lost = gather(map_batches, tally_repeated_words, repeats)
        if leaves_enough(content, left := content.without(lost.where(~lost.among(lexicon.stop_words)))):
            companions = find_companions(map_batches, repeats, left)
            announce_repeats(repeats, companions)
            lexicon = replace(lexicon, repeats=tuple(repeats), stop_words=lexicon.stop_words | companions)
            content = _without(left, companions) if companions else left
    map_batches = partial(map_batches, _after_preparing, lexicon)
    if lexicon.entries or lexicon.local_stop_words or (lexicon.repeats and settings.phrases):
        everything = gather(map_batches, TokenBatch.tally)
        everything = everything.where(everything.documents > 0)
        content = _without(everything, lexicon.stop_words)
    low = min_documents(content, settings)
    if not content.items:
        raise explain_empty(everything, content, low, 0)
    # A stop entry is not idle if it went with the boilerplate.
    repeated = "\n".join(repeat.text for repeat in lexicon.repeats)
    own = {entry: key for entry, key in own.items() if " " not in key or key_of_pattern(key) not in repeated}
    warn_of_idle_settings(settings, own, everything)

    joined = frozenset(map(key_of_pattern, wanted))
    shown |= {key: " ".join(shown.get(part, part) for part in key.split(" ")) for key in joined}
    phrases: list[list[Pair]] = []
    if settings.phrases:
        parts = frozenset().union(*map(compound_parts_of, languages)) - stop_keys(settings, ())
        barred = joined | lexicon.stop_words - (parts if settings.stop_words == "auto" else set())
        phrases = find_phrases(map_batches, _without(everything, barred), low)
    for pairs in phrases:
        shown |= {f"{a} {b}": f"{shown.get(a, a)} {shown.get(b, b)}" for a, b in pairs}
    if phrases:
        content = _without(gather(map_batches, _tally_terms, phrases, None), lexicon.stop_words)
    lexicon = _add_words(replace(lexicon, phrases=phrases), map_batches, content, shown, settings)
    if not lexicon.words and settings.drop_confined:
        raise InputError(
            "The vocabulary is empty: no word is left that documents share. Leave drop_confined off."
        )
    if not lexicon.words:
        raise explain_empty(everything, content, low, max_documents(content, settings))
    used = {*lexicon.columns, *lexicon.stop_words, *lexicon.too_common}
    entries = tuple(pattern for pattern in lexicon.entries if key_of_pattern(pattern) in used)
    return replace(lexicon, phrases=phrases_within(phrases, used), entries=entries)


def extend_lexicon(lexicon: Lexicon, batches: Sequence[TokenBatch], settings: TextSettings) -> Lexicon:
    """The lexicon with the frequent words of ``batches`` that it lacks as further columns."""
    met = [lexicon.meet(batch) for batch in batches]
    reader = max((reader for reader, _ in met), key=lambda reader: reader.verbatim, default=lexicon)
    map_batches = map_over([_prepared(batch, lexicon) for _, batch in met])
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


def own_stop_entries(settings: TextSettings) -> list[str]:
    """The stop entries that the user gave."""
    own = () if settings.stop_words is None or settings.stop_words == "auto" else settings.stop_words
    return [entry.strip() for entry in (*settings.extra_stop_words, *own)]


def stop_keys(settings: TextSettings, languages: Sequence[str]) -> frozenset[str]:
    """The keys of all the stop words that ``settings`` ask for."""
    listed = (*languages, ANY_LANGUAGE) if languages and settings.stop_words == "auto" else ()
    own = frozenset(key for entry in own_stop_entries(settings) for key in keys_of(entry))
    return own.union(*map(stop_words_of, listed))


def _without_columns(
    map_batches: MapBatches,
    settings: TextSettings,
    languages: tuple[str, ...],
    stops: set[str],
    seeds: set[str],
) -> Lexicon:
    """What is decided before the cut-offs, given the patterns of the user's stop entries and seeds."""
    listed = languages if settings.stop_words == "auto" else ()
    # English is quoted in every language, and whoever names a main language asks for its list.
    local = find_local_stop_words(map_batches, listed, everywhere=("en", *named_languages(settings)[:1]))
    stops = stops.union(*map(stop_phrases_of, listed)) - {GAP}
    stop_words = stop_keys(settings, languages).difference(*(entry.words for entry in local))
    return Lexicon(
        [],
        {},
        stop_words.union(stop_keys(settings, ()), map(key_of_pattern, stops)),
        languages=languages,
        word_forms=settings.word_forms,
        rules=RULES,
        local_stop_words=local,
        entries=tuple(sorted(pattern for pattern in stops | seeds if " " in pattern)),
    )


def _after_preparing(
    batch: TokenBatch, lexicon: Lexicon, function: Callable[..., Tally], *arguments: Any
) -> Tally:
    return function(_prepared(batch, lexicon), *arguments)


def _prepared(batch: TokenBatch, lexicon: Lexicon) -> TokenBatch:
    """The batch as words are chosen from it: not even whole copies have a say."""
    return lexicon.prepare(without_repeats(batch, lexicon.repeats).batch)[0]


def _without(tally: Tally, stop_words: frozenset[str]) -> Tally:
    keys = replace(tally, items=list(map(fold, tally.items))) if tally.verbatim else tally
    return tally.where(~keys.among(stop_words))


def _add_words(
    lexicon: Lexicon, map_batches: MapBatches, terms: Tally, shown: dict[str, str], settings: TextSettings
) -> Lexicon:
    """Append the columns that the cut-offs choose among ``terms``, or among their roots."""
    forms: dict[str, list[str]] = {}
    root_of_term = None
    if lexicon.word_forms:
        forms = _group_forms(terms, shown, lexicon, settings)
        root_of_term = {term: root for root, group in forms.items() for term in group}
        terms = gather(map_batches, _tally_terms, lexicon.phrases, root_of_term)
    high = max_documents(terms, settings)
    low, is_split = min_documents(terms, settings), terms.n_sources < terms.n_documents
    left_out, confined = terms.documents > high, frozenset[str]()
    if settings.drop_confined or is_split:
        spread = gather(map_batches, _tally_terms, lexicon.phrases, root_of_term, tally_spread)
        confined = confined_words(spread) if terms.n_sources > 1 else confined
        if settings.drop_confined:
            left_out |= terms.among(confined) & (terms.documents >= low)
        if settings.min_df == "auto" and terms.n_sources >= sorted(AUTO_MIN_DF)[1] and is_split:
            # A word of one document links nothing, in however many of its passages it stands.
            left_out |= terms.among(set(spread.where(spread.documents == 1).items)) & (terms.documents >= low)
    chosen = select_words(terms.where(~left_out), settings, low, high)
    first_forms = [forms[name][0] for name in chosen] if forms else chosen
    ordered = sorted(zip((shown.get(term, term) for term in first_forms), chosen, strict=True))
    column_of = {name: column for column, (_, name) in enumerate(ordered, len(lexicon.words))}
    too_common = terms.where(left_out).items
    return replace(
        lexicon,
        words=[*lexicon.words, *(word for word, _ in ordered)],
        columns=lexicon.columns
        | {t: column for name, column in column_of.items() for t in forms.get(name, [name])},
        too_common=lexicon.too_common.union(*(forms.get(name, [name]) for name in too_common)),
        roots=lexicon.roots | column_of if forms else lexicon.roots,
        confined=frozenset(word for word, name in ordered if name in confined),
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


def _tally_terms(
    batch: TokenBatch,
    phrases: Phrases,
    roots: dict[str, str] | None,
    tally: Callable[[TokenBatch], Tally] = TokenBatch.tally,
) -> Tally:
    batch = join_phrases(batch, phrases)
    if roots is not None:
        batch = batch.renamed([roots.get(word, GAP) for word in batch.words])
    return tally(batch)
