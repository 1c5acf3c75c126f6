"""The languages that have stop words, and their lists."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from fpi_topics.corpus.text.words import fold, fold_all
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
    listed = frozenset(fold_all([*published, *ours.get("add", "").split(), *ours.get("parts", "").split()]))
    return listed - frozenset(map(fold, ours.get("keep", "").split()))


def compound_parts_of(language: str) -> frozenset[str]:
    """The stop words that are also syllables of compounds, and so may stand in a phrase."""
    return frozenset(map(fold, _amendments().get(language, {}).get("parts", "").split()))


def stop_phrases_of(language: str) -> list[str]:
    """The function words that are written as several, as patterns of `entries`."""
    listed = _amendments().get(language, {}).get("phrases", "").split(",")
    return ["  ".join(map(fold, entry.split())) for entry in listed if entry]


@cache
def _amendments() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("stop_words.toml").read_text(encoding="utf-8"))
