"""What a word is: where it starts and ends, how it is shown, and which spellings are one word.

A *token* is a stretch of text. Its *spelling* is how it would be shown: lower case, composed, without
a possessive ending. Its *key* is what spellings of one word share: ``straße`` and ``strasse`` have one.
"""

import re
import unicodedata
from functools import cache

import regex

# Stands where punctuation, a number or an address was, so that no phrase reaches across.
GAP = ""
# Longer runs of letters are encoded data, not words; German compounds stay well below.
MAX_WORD_LENGTH = 64

# Scripts written without spaces.
HAN = "\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
KANA = "\u3041-\u309f\u30a1-\u30fa\u30fc-\u30ff\u31f0-\u31ff\uff66-\uff9f"
SOUTHEAST_ASIAN = "\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ece\u1000-\u103f\u1780-\u17d3"
_UNSPACED = HAN + KANA + SOUTHEAST_ASIAN

# Soft hyphens, direction marks, variation selectors and the like: part of no spelling.
_INVISIBLE = "\u00ad\u200e\u200f\u2060\ufeff\ufe00-\ufe0f\u0640"
_JOINERS = "\u200c\u200d"
_APOSTROPHES = "'’‘ʼ`´＇"
_HYPHENS = "\\-\u2010\u2011"
_DOMAINS = "com|org|edu|gov|mil"
_COUNTRIES = "uk|de|fr|au|ca|jp|cn|nl|ru|ch|se|nz|br|eu|io|ly|at|fi"

_STRIP_INVISIBLE = re.compile(f"[{_INVISIBLE}]")
_APOSTROPHE = re.compile(f"[{_APOSTROPHES}]")
# Written only now and then: Hebrew and Arabic vowel points, and stress marks that did not compose.
_OPTIONAL_MARKS = re.compile(f"[{_JOINERS}\u0301\u0591-\u05bd\u05bf-\u05c7\u064b-\u0652\u0670]")
_SAME_LETTERS = str.maketrans("ёأإآیکşţ", "еااايكșț")
_TURKISH_LETTER = re.compile("[ıİğĞşŞ]")
_ELISION = re.compile(
    r"^(?:[cdjlmnst]|\w*qu|(?:d[ae]|ne|su|a|que)ll|un|quest|[cd]o[sv]|com|anch|senz|tutt)'(?=[aeiouhyàâéèêíîòóôúœ])"
)
# English contractions, and the case endings that Turkish sets off from a name.
_ENDING = re.compile(
    r"(?:'(?:s|ll|ve|re|d|m|n?[dt][ae](?:n|ki)?|n?[ıiuü]n|[yn]?[aeıuü]|[yn]i|y?l[ae]|l[ıiuü]|[dt][ıiuü]r))+$"
)
_CONTRACTIONS = frozenset(["'s", "'ll", "'ve", "'re", "'d", "'m"])
# Ordinals, decades, times, amounts and measures: numbers in all but their last letters.
_QUANTITY = re.compile(
    r"\d+(?:st|nd|rd|th|s|[ap]m|[mbt]n?|p|[kcm]m|[km]g|[kmg]b|[kmg]hz|mph|ft|lbs?|h|x|er?|ème|º|ª)|\d\d+k|\d+x\d+"
)
# Acronyms that would otherwise be lost as English stop words, and their keys.
_ACRONYMS = {"US": "u.s.", "IT": "i.t.", "WHO": "w.h.o."}
_SHOUTED = re.compile(
    "|".join(
        rf"{word}\b(?<!\w{word})(?:(?<=[A-Z]\s{word})|(?=\W{{1,2}}(?:[A-Z]{{2}}|[AI]\b))|(?='[A-Z]))"
        for word in _ACRONYMS
    )
)


@cache
def token_pattern() -> regex.Pattern:
    """Matches tokens and line breaks as group 1, and addresses and punctuation with that group empty.

    No match holds white space, so a text and its separate chunks give the same tokens.
    """
    letter = rf"[\p{{L}}--[{_UNSPACED}]]"
    inner = rf"[[\p{{L}}\p{{M}}\p{{Nd}}{_INVISIBLE}{_JOINERS}]--[{_UNSPACED}]]"
    skip, ends = f"[{_INVISIBLE}]*+", f"(?!{inner})"
    host = r"(?:[a-z0-9\-]{1,63}+\.)"
    path = rf"[^\s<>\"\]{_UNSPACED}\u3000-\u303f\uff00-\uff65]*+"
    address = (
        rf"(?=[\w%+!=\-]{{1,64}}+[.:@])(?i-f:(?:[a-z]{{2,8}}://|www\d?\.|mailto:|data:\w{{1,20}}/){path}"
        rf"|[a-z0-9][a-z0-9_.%+!=\-]{{0,63}}+@{host}{{1,8}}[a-z0-9\-]++"
        rf"|{host}{{1,8}}(?:{_DOMAINS}|net|co|{_COUNTRIES})/{path}"
        rf"|{host}{{2,8}}(?:{_DOMAINS}|net|{_COUNTRIES}){ends})"
    )
    tokens = [
        rf"[A-Za-z](?:\.[A-Za-z]){{1,7}}{ends}\.?",  # U.S.
        r"[A-Za-z](?:\+\+|#)(?![A-Za-z+#])",  # C++, C#
        rf"[A-Za-z]{{1,2}}&{skip}[A-Za-z]{ends}",  # AT&T
        rf"[A-Za-z]++\.(?:NET|[Nn]et|js){ends}",  # ASP.NET
        rf"(?:[eExXtTuU][{_HYPHENS}](?={letter}{{3}}))?"  # e-mail
        rf"(?:{letter}|\p{{Nd}}){inner}*+"
        rf"(?:[{_APOSTROPHES}״]{skip}{letter}{inner}*+)*+"  # don't
        rf"(?:(?<={letter})[{_HYPHENS}]\d{{1,3}}(?!{inner}|[.,]\d|[{_HYPHENS}]\d))?",  # COVID-19
        rf"[{HAN}{KANA}]++|[{SOUTHEAST_ASIAN}]++",
    ]
    domain = rf"(?i-f:(?<!\n)\.(?:{_DOMAINS}){ends})?"  # Amazon.com
    punctuation = rf"[^\w\s{_HYPHENS}]++|[{_HYPHENS}]{{2,}}|(?<!\S)[{_HYPHENS}]|[{_HYPHENS}](?!\S)"
    return regex.compile(rf"{address}|(\n|{'|'.join(tokens)}){domain}|{punctuation}", regex.V1)


def spell(token: str) -> str:
    """How a token is shown as a word, or `GAP` if it is none: a number, a single letter or a code."""
    if token in _ACRONYMS:
        return token
    word = _lower(token)
    if not word.isalpha():
        if len(word) > MAX_WORD_LENGTH:
            return GAP
        if "'" in word:
            word = _ELISION.sub("", word)
            head = _ENDING.sub("", word)
            if len(head) > 2 or word[len(head) :] in _CONTRACTIONS:
                word = head
        if word[1:2] == "." and word[3:4] in ("", "."):
            return word.rstrip(".") + "."
        if word[:1].isdecimal() and (word.isdecimal() or _QUANTITY.fullmatch(word)):
            return GAP
    return word if 1 < len(word) <= MAX_WORD_LENGTH else GAP


def key_of(spelling: str) -> str:
    """The key of a spelling that `spell` gave."""
    if spelling.isascii():
        return _ACRONYMS.get(spelling, spelling)
    folded = _OPTIONAL_MARKS.sub("", spelling).casefold().translate(_SAME_LETTERS)
    return unicodedata.normalize("NFC", folded)


def fold(word: str) -> str:
    """The key of a word from outside: one in a stop list or a vocabulary, or one that a user typed."""
    return key_of(_lower(word))


def keys_of(word: str) -> tuple[str, str]:
    """The key of a word from outside, and its key as an acronym; for most words these are the same."""
    return fold(word), _ACRONYMS.get(word.upper()) or fold(word)


def lower_shouted(text: str) -> str:
    """The text with US, IT and WHO in lower case wherever the word next to them is in capitals too."""
    if "US" in text or "IT" in text or "WHO" in text:
        return _SHOUTED.sub(lambda word: word[0].lower(), text)
    return text


def _lower(token: str) -> str:
    if token.isascii():
        return token.lower().replace("`", "'")
    token = _APOSTROPHE.sub("'", _STRIP_INVISIBLE.sub("", token)).strip(_JOINERS)
    # Compatibility forms (ligatures, full widths) are typography, but Thai and Lao need their vowel AM whole.
    token = (
        unicodedata.normalize("NFKC", token)
        .replace("\u0e4d\u0e32", "\u0e33")
        .replace("\u0ecd\u0eb2", "\u0eb3")
    )
    if _TURKISH_LETTER.search(token):
        token = token.replace("I", "ı").replace("İ", "i")
    return token.lower().replace("\u2010", "-")
