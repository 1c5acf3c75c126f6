"""How a token is shown, and which tokens are one word.

A token's *spelling* is how it would be shown: lower case, composed, without a possessive ending. Its *key*
is what the spellings of one word share: ``straße`` and ``strasse`` have the same.
"""

import re
import unicodedata
from collections.abc import Iterable

from fpi_topics.corpus.text.tokens import (
    APOSTROPHES,
    DOMAINS,
    INVISIBLE,
    JOINERS,
    TYPED_GERSHAYIM,
    is_machine_text,
)

# Stands where punctuation, a number or an address was, so that no phrase reaches across.
GAP = ""
# Longer runs of letters are encoded data, not words; German compounds stay well below.
MAX_WORD_LENGTH = 50
_MAX_TOKEN_LENGTH = 4 * MAX_WORD_LENGTH  # with room for entities and combining marks

_INVISIBLE = re.compile(f"[{INVISIBLE}]")
_APOSTROPHE = re.compile(f"[{APOSTROPHES}]")
_DOMAIN = re.compile(rf"\.(?:{DOMAINS})$")
# Written only now and then: Hebrew and Arabic vowel points, and stress marks that did not compose.
_OPTIONAL_MARKS = re.compile(f"[{JOINERS}\u0301\u0591-\u05bd\u05bf-\u05c7\u064b-\u0652\u0670]")
# Letters that writers of one language use for each other. Greek capitals go without accents.
_SAME_LETTERS = dict(zip("ёأإآیکşţάέήίόύώ", "еااايكșțαεηιουω", strict=True))
_VARIABLE_LETTER = re.compile(f"[{''.join(_SAME_LETTERS)}]")
_TURKISH_LETTER = re.compile("[ıİğĞşŞ]")
# French, Italian and Catalan articles and pronouns that lean on the next word.
_ELISION = re.compile(
    r"^(?:[cdjlmnst]|\w*qu|(?:d[ae]|ne|su|a|que)ll|un|quest|[cd]o[sv]|com|anch|senz|tutt)'"
    r"(?=[aeiouhyàâéèêíîòóôúœ])"
)
_CONTRACTION = re.compile(r"(?:'(?:s|ll|ve|re|d|m))+$")
# The case endings that Turkish sets off from a name.
_TURKISH_ENDING = re.compile(
    r"(?<=...)'(?:n?[dt][ae](?:n|ki)?|n?[ıiuü]n|[yn]?[aeıuü]|[yn]i|y?l[ae]|l[ıiuü]|[dt][ıiuü]r)$"
)
# Numbers, and what are numbers in all but their ending: ordinals, decades, times, amounts and measures.
_NUMBER = re.compile(
    r"\d+(?:st|nd|rd|th|s|[ap]m|[mbt]n?|p|[kcm]m|[km]g|[kmg]b|[kmg]hz|mph|ft|lbs?|h|x\d*|er?|ème|[oa]|(?<=\d\d)k)?"
)
_HEX_CODE = re.compile("0x[0-9A-Fa-f]{4,16}")
_SYLLABLE = re.compile("[가-힣]")
_GERSHAYIM = re.compile(TYPED_GERSHAYIM)
# Acronyms that would otherwise be lost as English stop words, and their keys.
_ACRONYMS = {"US": "u.s.", "IT": "i.t.", "WHO": "w.h.o."}
_UNDOTTED = {key: word.lower() for word, key in _ACRONYMS.items()}
_SHOUTED = [
    (word, re.compile(rf"{word}\b(?<!\w{word})(?:(?<=[A-Z]\s{word})|(?=[\s,']{{1,2}}[A-Z](?:[A-Z]|\b)))"))
    for word in _ACRONYMS
]


def spell(token: str) -> str:
    """How a token is shown, or `GAP` if it is no word: a number, a single letter, an address, a sign."""
    if token in _ACRONYMS:
        return token
    if token.isascii() and token.isalpha():
        return token.lower() if 1 < len(token) <= MAX_WORD_LENGTH else GAP
    if len(token) > _MAX_TOKEN_LENGTH:
        return GAP
    word = _lower(token)
    if word.isalnum():
        word = GAP if word[0].isdecimal() and _NUMBER.fullmatch(word) else word
    else:
        word = _trim(word) if token[:1].isalnum() and not is_machine_text(token) else GAP
    if len(word) == 1:
        return word if unicodedata.name(word, "").startswith("CJK") else GAP
    return word if len(word) <= MAX_WORD_LENGTH else GAP


def spell_more(token: str) -> str:
    """`spell` from the second rules on: no handle is a word, but 0x8007 and a Korean syllable are."""
    if token.isascii():
        if "/" in token:
            return GAP
        return token.lower() if token[:2] == "0x" and _HEX_CODE.fullmatch(token) else spell(token)
    if len(token) <= 3 and _SYLLABLE.fullmatch(syllable := unicodedata.normalize("NFC", token)):
        return syllable
    return GAP if "/" in token else spell(token)


def key_of_spelling(spelling: str) -> str:
    """The key of a spelling that `spell_more` gave: a Hebrew acronym has one, however its mark is typed."""
    key = key_of(spelling)
    return _GERSHAYIM.sub("״", key) if "א" <= key[:1] <= "ת" else key


def without_acronym(key: str) -> str:
    """The key of "us" for that of "US", and so on; any other key as it is."""
    return _UNDOTTED.get(key, key)


def key_of(spelling: str) -> str:
    """The key of a spelling that `spell` gave."""
    if spelling.isascii():
        return _ACRONYMS.get(spelling, spelling)
    folded = unicodedata.normalize("NFC", _OPTIONAL_MARKS.sub("", spelling).casefold())
    return _VARIABLE_LETTER.sub(_same_letter, folded)


def fold(word: str) -> str:
    """The key of a word from outside: one in a stop list or a vocabulary, or one that a user typed."""
    return key_of(_lower(word))


def fold_all(words: Iterable[str]) -> set[str]:
    """The keys of many words. Those of lower-case letters alone are folded as one text, which is faster."""
    words = set(words)
    plain = {word for word in words if word.isalpha() and word == word.lower() and "ʼ" not in word}
    return {*fold("\n".join(plain)).split("\n")[: len(plain)], *map(fold, words - plain)}


def keys_of(word: str) -> tuple[str, str]:
    """The key of a word from outside, and its key as an acronym; for most words these are the same."""
    return fold(word), _ACRONYMS.get(word.upper()) or fold(word)


def lower_shouted(text: str) -> str:
    """The text with US, IT and WHO in lower case wherever the word next to them is in capitals too."""
    for word, shouted in _SHOUTED:
        if word in text:
            text = shouted.sub(word.lower(), text)
    return text


def _lower(token: str) -> str:
    if token.isascii():
        return token.lower().replace("`", "'")
    if not token.isalpha() or "ʼ" in token or "\u0640" in token:
        token = _APOSTROPHE.sub("'", _INVISIBLE.sub("", token)).strip(JOINERS + "'").replace("\u2011", "-")
    if not unicodedata.is_normalized("NFKC", token):
        # Ligatures and full widths are only typography, but Thai and Lao write their vowel AM as one.
        token = unicodedata.normalize("NFKC", token)
    token = token.replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3").replace("\u2010", "-")
    if _TURKISH_LETTER.search(token):
        token = token.replace("I", "ı").replace("İ", "i")
    return token.lower()


def _trim(word: str) -> str:
    if "." in word:
        is_dotted = word[1] == "." and word[3:4] in ("", ".")
        word = word.rstrip(".") + "." if is_dotted else _DOMAIN.sub("", word)
    if "'" in word:
        word = _TURKISH_ENDING.sub("", _CONTRACTION.sub("", _ELISION.sub("", word)))
    return GAP if _NUMBER.fullmatch(word) else word


def _same_letter(letter: re.Match[str]) -> str:
    return _SAME_LETTERS[letter[0]]
