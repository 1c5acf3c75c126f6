"""Find the words of scripts that are written without spaces, through optional packages."""

import re
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from fpi_topics.corpus.text.words import GAP, HAN, KANA, SOUTHEAST_ASIAN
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
# Parts of speech and kinds of noun that carry no subject in Japanese.
_JAPANESE_CONTENT = ("名詞", "動詞", "形容詞")
_JAPANESE_GRAMMAR = ("非自立", "代名詞", "数", "接尾", "副詞可能")
_HIRAGANA = re.compile("[\u3041-\u309f]{1,3}")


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


def choose_segmenters(scripts: np.ndarray, languages: Sequence[str] = ()) -> tuple[str, ...]:
    """The languages to segment: those named, or if none is, those whose script `count_scripts` found."""
    if languages:
        return tuple(language for language in languages if language in SEGMENTED_LANGUAGES)
    han, kana, *others, total = scripts.tolist()
    sizes = [0, han + kana] if kana > MIN_KANA_SHARE * (han + kana) else [han + kana, 0]
    found = zip(SEGMENTED_LANGUAGES, sizes + others, strict=True)
    return tuple(language for language, size in found if size > MIN_SCRIPT_SHARE * total)


def segment(token: str, languages: Sequence[str]) -> Sequence[str]:
    """The words of a token: itself, unless it is in the script of one of ``languages``."""
    if not token.isascii():
        for language in languages:
            if _script(language in ("zh", "ja")).match(token):
                return _segmenter(language)(token)
    return (token,)


@cache
def _script(east_asian: bool) -> re.Pattern[str]:
    return re.compile(f"[{HAN}{KANA}]" if east_asian else f"[{SOUTHEAST_ASIAN}]")


@cache
def _segmenter(language: str) -> Callable[[str], Sequence[str]]:
    if language == "zh":
        return require("rjieba", "chinese", "Finding the words of Chinese text").cut
    if language == "ja":
        return _japanese_segmenter()
    breakers = require("icu4py.breakers", "thai", "Finding the words of Thai, Lao, Khmer or Burmese text")
    return lambda run: list(breakers.WordBreaker(run, language))


def _japanese_segmenter() -> Callable[[str], Sequence[str]]:
    fugashi, ipadic = (
        require(module, "japanese", "Finding the words of Japanese text") for module in ("fugashi", "ipadic")
    )
    tagger = fugashi.GenericTagger(ipadic.MECAB_ARGS)
    in_use = threading.Lock()

    def is_content(surface: str, tags: Sequence[str]) -> bool:
        if tags[0] not in _JAPANESE_CONTENT or tags[1] in _JAPANESE_GRAMMAR:
            return False
        return tags[0] == "名詞" or not _HIRAGANA.fullmatch(surface)

    def cut(run: str) -> list[str]:
        with in_use:
            return [word.surface if is_content(word.surface, word.feature) else GAP for word in tagger(run)]

    return cut
