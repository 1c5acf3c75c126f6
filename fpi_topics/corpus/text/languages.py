"""The languages that have stop words, and how a corpus's own words show which it is written in."""

import tomllib
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from fpi_topics.corpus.text.tally import Tally
from fpi_topics.corpus.text.words import fold
from fpi_topics.errors import InputError

_LISTING = """
en:English af:Afrikaans ar:Arabic bg:Bulgarian bn:Bengali br:Breton ca:Catalan cs:Czech da:Danish de:German
el:Greek eo:Esperanto es:Spanish et:Estonian eu:Basque fa:Persian fi:Finnish fr:French ga:Irish gl:Galician
gu:Gujarati ha:Hausa he:Hebrew hi:Hindi hr:Croatian hu:Hungarian hy:Armenian id:Indonesian it:Italian
ja:Japanese km:Khmer ko:Korean ku:Kurdish la:Latin lo:Lao lt:Lithuanian lv:Latvian mr:Marathi ms:Malay
my:Burmese nl:Dutch no:Norwegian pl:Polish pt:Portuguese ro:Romanian ru:Russian sk:Slovak sl:Slovenian
so:Somali st:Sesotho sv:Swedish sw:Swahili ta:Tamil th:Thai tl:Tagalog tr:Turkish uk:Ukrainian ur:Urdu
vi:Vietnamese yo:Yoruba zh:Chinese zu:Zulu
"""
NAMES = dict(entry.split(":") for entry in _LISTING.split())
ANY_LANGUAGE = "any"
_CODES = {name.lower(): code for code, name in NAMES.items()} | {"nb": "no", "nn": "no"}

# Stop words are a fifth to a half of running text. A list that matches less, or in only a few words, does
# so by chance: "son", "car" and "plus" are French stop words. Words beyond ASCII hardly ever do that.
MIN_STOP_SHARE, MIN_STOP_WORDS = 0.08, 4
MIN_SURE_SHARE, MIN_SURE_WORDS = 0.02, 2
# A second language shows in many different stop words; names and quotations bring only a few.
MIN_SECOND_SHARE, MIN_SECOND_WORDS = 0.02, 25
# Function words are among the commonest, so no more than this many need to be looked at.
_COMMONEST = 3000


def language_codes(language: Any) -> tuple[str, ...]:
    """The codes in ``"de"``, ``"German"``, ``"pt-BR"``, ``"de,en"`` or a list of such names."""
    names = language if isinstance(language, list | tuple) else str(language).split(",")
    codes = []
    for name in names or [""]:
        short = str(name).strip().lower().replace("_", "-").partition("-")[0]
        codes.append(_CODES.get(short, short))
        if codes[-1] not in NAMES:
            raise InputError(
                f"Unknown language {name!r}. Use 'auto' or one of {', '.join(sorted(NAMES))}; "
                "for any other language, leave it at 'auto' and give your own stop words."
            )
    return tuple(dict.fromkeys(codes))


@cache
def stop_words_of(language: str) -> frozenset[str]:
    """The keys of a language's stop words."""
    import stopwordsiso

    ours = _amendments().get(language, {})
    published = () if ours.get("replace") else stopwordsiso.stopwords(language)
    listed = frozenset(map(fold, [*published, *ours.get("add", "").split()]))
    return listed - frozenset(map(fold, ours.get("keep", "").split()))


def detect_languages(tally: Tally, known: Sequence[str] = ()) -> tuple[str, ...]:
    """The languages whose stop words make up a good part of the corpus, the main one first.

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
def _amendments() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("stop_words.toml").read_text(encoding="utf-8"))
