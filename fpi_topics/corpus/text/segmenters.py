"""Find the words of scripts that are written without spaces, through optional packages."""

import re
import threading
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from fpi_topics.corpus.text.tokens import HAN, KANA, SOUTHEAST_ASIAN
from fpi_topics.corpus.text.words import GAP
from fpi_topics.errors import require

SEGMENTED_LANGUAGES = ("zh", "ja", "th", "lo", "my", "km")
# Below this share of the letters, a script is a few quotations, for which nobody should install anything.
MIN_SCRIPT_SHARE = 0.05
# About half of Japanese is kana, and headlines have over a quarter; Chinese has next to none.
MIN_KANA_SHARE = 0.1

# First and last code point of Han, kana, Thai, Lao, Burmese and Khmer, in the order of the languages.
_BLOCKS = np.array(
    [0x4E00, 0x9FFF, 0x3041, 0x30FF, 0xE01, 0xE5B, 0xE81, 0xEDF, 0x1000, 0x109F, 0x1780, 0x17FF]
)
# IPADIC's tags: noun; verb and adjective; dependent word, pronoun, numeral, suffix and adverbial noun.
_NOUN, _INFLECTED = "名詞", ("動詞", "形容詞")
_GRAMMATICAL = ("非自立", "代名詞", "数", "接尾", "副詞可能")
_LIGHT_VERB = re.compile("[\u3041-\u309f]{1,3}")

# Stretches of text, each with the token that it counts as.
Pieces = list[tuple[str, str]]


def count_scripts(texts: Iterable[str]) -> np.ndarray:
    """Characters in the script of each of `SEGMENTED_LANGUAGES`, then all characters. These add up."""
    counts = np.zeros(len(SEGMENTED_LANGUAGES) + 1, np.int64)
    wide = []
    for text in texts:
        counts[-1] += len(text)
        if not text.isascii():
            wide.append(text)
    points = np.frombuffer("".join(wide).encode("utf-16-le", "replace"), np.uint16)
    points = points[points >= _BLOCKS.min()]
    counts[:-1] = [
        np.count_nonzero((points >= low) & (points <= high)) for low, high in _BLOCKS.reshape(-1, 2)
    ]
    return counts


def choose_segmenters(
    scripts: np.ndarray | int, languages: Sequence[str] = (), share: float = MIN_SCRIPT_SHARE
) -> tuple[str, ...]:
    """The languages to segment: those named, or if none is, those whose script `count_scripts` found."""
    if languages:
        return tuple(language for language in languages if language in SEGMENTED_LANGUAGES)
    han, kana, *others, total = np.broadcast_to(scripts, len(SEGMENTED_LANGUAGES) + 1).tolist()
    sizes = [0, han + kana] if kana > MIN_KANA_SHARE * (han + kana) else [han + kana, 0]
    found = zip(SEGMENTED_LANGUAGES, sizes + others, strict=True)
    return tuple(language for language, size in found if size > share * total)


def segment(token: str, languages: Sequence[str]) -> Pieces:
    """The pieces of a token: itself, unless it is in the script of one of ``languages``."""
    if not token.isascii():
        for language in languages:
            if _script(language in ("zh", "ja")).match(token):
                return _segmenter(language)(token)
    return [(token, token)]


@cache
def _script(east_asian: bool) -> re.Pattern[str]:
    return re.compile(f"[{HAN}{KANA}]" if east_asian else f"[{SOUTHEAST_ASIAN}]")


@cache
def _segmenter(language: str) -> Callable[[str], Pieces]:
    if language == "zh":
        return _chinese_segmenter()
    if language == "ja":
        return _japanese_segmenter()
    breakers = require("icu4py.breakers", "thai", "Finding the words of Thai, Lao, Khmer or Burmese text")
    return lambda run: [(word, word) for word in breakers.WordBreaker(run, language)]


def _chinese_segmenter() -> Callable[[str], Pieces]:
    rjieba = require("rjieba", "chinese", "Finding the words of Chinese text")

    @cache
    def alone(character: str) -> str:
        """Most words of one character are grammar or a headline's verbs. Nouns are kept."""
        return character if rjieba.tag(character)[0][1] == "n" else GAP

    return lambda run: [(word, word if len(word) > 1 else alone(word)) for word in rjieba.cut(run)]


def _japanese_segmenter() -> Callable[[str], Pieces]:
    purpose = "Finding the words of Japanese text"
    fugashi, ipadic = require("fugashi", "japanese", purpose), require("ipadic", "japanese", purpose)
    tagger = fugashi.GenericTagger(ipadic.MECAB_ARGS)
    in_use = threading.Lock()

    def content(surface: str, tags: Sequence[str]) -> str:
        """A noun as it stands; a verb or adjective in its dictionary form, since the cut leaves a stump."""
        if tags[0] not in (_NOUN, *_INFLECTED) or tags[1] in _GRAMMATICAL:
            return GAP
        if tags[0] == _NOUN:
            return surface
        return GAP if _LIGHT_VERB.fullmatch(tags[6]) else tags[6]

    def cut(run: str) -> Pieces:
        run = unicodedata.normalize("NFKC", run)  # the dictionary has no half-width or decomposed kana
        with in_use:
            return [(word.surface, content(word.surface, word.feature)) for word in tagger(run)]

    return cut
