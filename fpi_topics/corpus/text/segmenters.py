"""Find the words of scripts that are written without spaces, and of Korean, through optional packages."""

import re
import threading
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import compress

import numpy as np

from fpi_topics.corpus.text.tokens import HAN, KANA, SOUTHEAST_ASIAN
from fpi_topics.corpus.text.words import GAP
from fpi_topics.errors import require

SEGMENTED_LANGUAGES = ("zh", "ja", "th", "lo", "my", "km", "ko")
# Below this share of the letters, a script is a few quotations, for which nobody should install anything.
MIN_SCRIPT_SHARE = 0.05
# A document with more than this share of its characters in a script is in that script's language.
MIN_SHARE_OF_DOCUMENT = 0.3
# About half of Japanese is kana, and headlines have over a quarter; Chinese has next to none.
MIN_KANA_SHARE = 0.1

# First and last code point of Han, kana, Thai, Lao, Burmese, Khmer and Hangul, in the order of the languages.
_BLOCKS = np.array(
    [
        0x4E00,
        0x9FFF,
        0x3041,
        0x30FF,
        0xE01,
        0xE5B,
        0xE81,
        0xEDF,
        0x1000,
        0x109F,
        0x1780,
        0x17FF,
        0xAC00,
        0xD7A3,
    ]
)
_COUNTS_SHAPE = 2, len(SEGMENTED_LANGUAGES) + 1
# IPADIC's tags: noun; verb and adjective; dependent word, pronoun, numeral, suffix and adverbial noun.
_NOUN, _INFLECTED = "名詞", ("動詞", "形容詞")
_GRAMMATICAL = ("非自立", "代名詞", "数", "接尾", "副詞可能")
_LIGHT_VERB = re.compile("[\u3041-\u309f]{1,3}")
# Kiwi's tags: common and proper noun, root, prefix, Latin letters, Han and digits; verb and adjective.
_KOREAN_NOUNS, _KOREAN_VERBS = ("NNG", "NNP", "XR", "XPN", "SL", "SH", "SN"), ("VV", "VA")

# Stretches of text, each with the token that it counts as.
Pieces = list[tuple[str, str]]


def count_scripts(texts: Iterable[str]) -> np.ndarray:
    """Two rows, which add up over batches: the characters and the documents.

    Each has those in the script of each of `SEGMENTED_LANGUAGES`, and then all of them.
    """
    counts = np.zeros(_COUNTS_SHAPE, np.int64)
    wide = []
    n_characters = n_documents = 0
    for text in texts:
        n_characters, n_documents = n_characters + len(text), n_documents + 1
        if not text.isascii():
            wide.append(text)
    counts[:, -1] = n_characters, n_documents
    points = np.frombuffer("".join(wide).encode("utf-32-le", "replace"), np.uint32)
    places = np.flatnonzero(points >= _BLOCKS.min())
    points = points[places]
    lengths = np.fromiter(map(len, wide), np.int64, len(wide))
    ends = np.cumsum(lengths)
    sizes = np.array([
        np.diff(np.searchsorted(places[(points >= low) & (points <= high)], ends), prepend=0)
        for low, high in _BLOCKS.reshape(-1, 2)
    ])  # fmt: skip
    counts[0, :-1] = sizes.sum(axis=1)
    counts[1, :-1] = (_by_language(sizes) > MIN_SHARE_OF_DOCUMENT * lengths).sum(axis=1)
    return counts


def languages_by_script(scripts: np.ndarray | int, share: float = MIN_SCRIPT_SHARE) -> tuple[str, ...]:
    """The languages whose script has over this share of the characters that `count_scripts` counted."""
    characters = np.broadcast_to(scripts, _COUNTS_SHAPE)[0]
    return tuple(compress(SEGMENTED_LANGUAGES, _by_language(characters[:-1]) > share * characters[-1]))


def documents_by_script(scripts: np.ndarray | int) -> dict[str, int]:
    """How many of the documents that `count_scripts` counted are in each language."""
    return dict(
        zip(SEGMENTED_LANGUAGES, np.broadcast_to(scripts, _COUNTS_SHAPE)[1, :-1].tolist(), strict=True)
    )


def choose_segmenters(
    scripts: np.ndarray | int, languages: Sequence[str] = (), korean: bool = True
) -> tuple[str, ...]:
    """The languages to segment: those named, or if none is, those whose script `count_scripts` found.

    Korean has spaces and can do without, so it is chosen only if allowed and if its extra is installed.
    """
    return tuple(
        language
        for language in languages or languages_by_script(scripts)
        if language in SEGMENTED_LANGUAGES and (language != "ko" or (korean and find_spec("kiwipiepy")))
    )


def segment(token: str, languages: Sequence[str]) -> Pieces:
    """The pieces of a token: itself, unless it is in the script of one of ``languages``."""
    if not token.isascii():
        for language in languages:
            if _script(language).match(token):
                return _segmenter(language)(token)
    return [(token, token)]


def _by_language(sizes: np.ndarray) -> np.ndarray:
    """From characters by block to characters by language: Han among enough kana is Japanese."""
    han, kana, *others = sizes
    is_japanese = kana > MIN_KANA_SHARE * (han + kana)
    return np.array([(han + kana) * ~is_japanese, (han + kana) * is_japanese, *others])


@cache
def _script(language: str) -> re.Pattern[str]:
    if language == "ko":  # a particle also leans on a foreign word or a number
        return re.compile(r"\w*?[가-힣\u1100-\u11ff]")
    return re.compile(f"[{HAN}{KANA}]" if language in ("zh", "ja") else f"[{SOUTHEAST_ASIAN}]")


@cache
def _segmenter(language: str) -> Callable[[str], Pieces]:
    if language == "zh":
        return _chinese_segmenter()
    if language == "ja":
        return _japanese_segmenter()
    if language == "ko":
        return _korean_segmenter()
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


def _korean_segmenter() -> Callable[[str], Pieces]:
    kiwi = require("kiwipiepy", "korean", "Taking the particles off Korean words").Kiwi(
        num_workers=1, load_multi_dict=False
    )
    in_use = threading.Lock()

    @lru_cache(maxsize=1 << 17)
    def cut(word: str) -> Pieces:
        """Nouns as they stand, and verbs and adjectives in their dictionary form."""
        if len(word) == 1:  # out of its sentence, a noun such as 배 could be taken for anything
            return [(word, word)]
        composed = unicodedata.normalize("NFC", word)
        with in_use:
            parts = kiwi.tokenize(composed)
        pieces: Pieces = []
        previous = ""
        for part in parts:
            stretch, tag = composed[part.start : part.end], part.tag.partition("-")[0]
            if composed != word:
                stretch = unicodedata.normalize("NFD", stretch)
            token = part.form if tag in _KOREAN_NOUNS else f"{part.form}다" if tag in _KOREAN_VERBS else GAP
            if token and (previous == "XPN" or (tag in ("SL", "SN") and previous in ("SL", "SN", "NNP"))):
                before = pieces.pop()  # 비정규직, 코로나19 and 5G are one word each
                stretch, token = before[0] + stretch, before[1] + token
            pieces.append((stretch, token))
            previous = tag
        return pieces

    return cut
