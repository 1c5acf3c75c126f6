"""Stems and lemmas: what the inflected forms of a word have in common."""

from collections.abc import Callable
from functools import cache, lru_cache, partial

from fpi_topics.corpus.text.languages import NAMES
from fpi_topics.corpus.text.words import fold
from fpi_topics.errors import InputError, require
from fpi_topics.runtime.home import home_named


@lru_cache(maxsize=1 << 18)
def root_of(spelling: str, word_forms: str, language: str | None) -> str:
    """The key of the stem or lemma; of a phrase, word by word. ``c++`` and ``AT&T`` stay as they are."""
    reduce = reducer(word_forms, language)
    return " ".join(
        word if word.isupper() else fold(reduce(word.lower()) or word) if _inflects(word) else fold(word)
        for word in spelling.split(" ")
    )


@cache
def reducer(word_forms: str, language: str | None) -> Callable[[str], str]:
    """The stemmer or lemmatiser of a language."""
    if language is None:
        raise InputError(f"The language is not clear from these words, and a {word_forms} needs it. Name it.")
    name = NAMES[language]
    if word_forms == "stem":
        with home_named():
            from nltk.stem.snowball import SnowballStemmer

        if name.lower() not in SnowballStemmer.languages:
            raise InputError(
                f"There is no stemmer for {name}. Try lemmas, or leave the word forms as they are."
            )
        if language == "ar":  # this stemmer remembers the word before, so each word gets a new one
            return lambda word: SnowballStemmer("arabic").stem(word)
        return SnowballStemmer(name.lower()).stem
    simplemma = require("simplemma", "lemmas", "Finding lemmas")
    lemmatize = partial(simplemma.lemmatize, lang={"no": "nb", "hr": "hbs"}.get(language, language))
    try:
        lemmatize("test")
    except ValueError as error:
        raise InputError(f"There are no lemmas for {name}. Leave the word forms as they are.") from error
    # German nouns are told from verbs by their capital, which counting has removed. Topics need the nouns.
    return (lambda word: lemmatize(word.capitalize())) if language == "de" else lemmatize


def _inflects(word: str) -> bool:
    return len(word) > 2 and (word.replace("-", "").isalpha() or not word.isascii())
