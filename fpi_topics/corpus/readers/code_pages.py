"""Which code page some text is in.

charset-normalizer tells scripts apart well, but often confuses the Latin code pages, which differ in a
few letters. Those are judged here, by whether they give the letters of one language in their usual places.
"""

import re
from collections import Counter
from collections.abc import Sequence

_WESTERN = (
    "àâçéèêëîïôùûœ",
    "äöüßé",
    "áéíóúñü",
    "áàâãçéêíóôõú",
    "àèéìòùíóúïç",
    "åäöé",
    "åæøé",
    "áéíóúýþðæö",
    "ëïéèó",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
# Each code page with the alphabets written in it, beyond a to z. The earlier one wins a tie.
_LATIN = {
    "cp1252": (*_WESTERN, "äöõüšž"),
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşüâî",),
    "iso8859-2": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER = (
    "cp1251",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "euc_jp",
    "koi8_r",
    "cp866",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
)

# Enough for any language's letters to show, and judged in a fraction of a second.
SAMPLE_BYTES = 100_000
# So few bytes beyond ASCII tell nothing, and the commonest code page is the best guess.
STRAY_BYTES = 2
# With fewer accents than this, the text is English with names from many alphabets.
ACCENTED_SHARE = 0.005
# A Latin reading is taken at once if under this share of its special characters is odd, and never above that.
CLEARLY_LATIN, NOT_LATIN = 0.1, 0.4

_LETTER = "A-Za-zÀ-ÖØ-öø-ž"
_ODD = re.compile(
    "|".join(
        (
            "[\x80-\x9f\ufffd\u2500-\u25ff\uf8ff¤¦¨¬¯¸ˆˇ˘˙˚˛˜˝ƒ‡‰]",  # undefined, or never written alone
            f"(?<=[{_LETTER}])[^\0-\x7f{_LETTER}’‘´–—…·\xa0\xad](?=[{_LETTER}])",  # a sign inside a word
            "(?<=[a-z])[À-ÖØ-ÞŒŠŽŸ]",  # a capital after a small letter
            "(?<=[^\0-\x7f]{3})[^\0-\x7f]",  # a long run, as other scripts give
            f"[‚„](?![{_LETTER}\\d])|(?<![{_LETTER}])[ºª](?=[{_LETTER}])",
            r"(?<!\S)[^\0-\x7fàèéáíåøîÀÈÉÁÍÅ](?<=[À-ÖØ-öø-ž])(?!\S)",  # a letter that is no word
        )
    )
)


def guess_code_page(sample: bytes, earlier: Sequence[str] = ()) -> str | None:
    """The likeliest code page of lines that are not UTF-8, or None if none fits.

    Code pages found ``earlier`` in the same input win a tie.
    """
    if len(sample) - len(sample.decode("ascii", "ignore")) <= STRAY_BYTES:
        return earlier[0] if earlier else "cp1252"
    sample = sample[: sample.rfind(b" ", SAMPLE_BYTES // 2, SAMPLE_BYTES) + 1 or None]
    oddness = {}
    for code_page in dict.fromkeys([*(name for name in earlier if name in _LATIN), *_LATIN]):
        oddness[code_page] = _oddness(sample.decode(code_page, "replace")[:SAMPLE_BYTES], _LATIN[code_page])
        if not oddness[code_page]:
            return code_page
    latin = min(oddness, key=oddness.__getitem__)
    if oddness[latin] < CLEARLY_LATIN:
        return latin
    return _other_script(sample, earlier) or (latin if oddness[latin] < NOT_LATIN else None)


def _oddness(text: str, alphabets: Sequence[str]) -> float:
    """The share of the characters beyond ASCII that are out of place, or foreign to the best alphabet."""
    special = Counter(re.findall("[^\0-\x7f]", text))
    letters = {letter: count for letter, count in special.items() if re.match(f"[{_LETTER}]", letter)}
    if sum(letters.values()) < ACCENTED_SHARE * len(text):
        alphabets = ["".join(alphabets)]
    n_foreign = min(
        sum(count for letter, count in letters.items() if letter not in alphabet + alphabet.upper())
        for alphabet in alphabets
    )
    # A foreign name is likelier than a sign inside a word.
    return (len(_ODD.findall(text)) + n_foreign / 2) / max(special.total(), 1)


def _other_script(sample: bytes, earlier: Sequence[str]) -> str | None:
    from charset_normalizer import from_bytes

    # Only words with bytes beyond ASCII say anything. Markup and English would drown them.
    words = b" ".join(word for word in re.split(rb'[\s,;"]+', sample) if not word.isascii())
    if 4 * len(re.findall(rb"[\x80-\xff]", words)) < len(words):
        return None
    if _is_common_chinese(words):
        return "gb18030"
    for text in (words, sample):
        matches = from_bytes(text, cp_isolation=list(_OTHER), preemptive_behaviour=False)
        if fitting := [match.encoding for match in matches]:
            return next((name for name in earlier if name in fitting), fitting[0])
    return None


def _is_common_chinese(words: bytes) -> bool:
    """Whether text is the commonest characters of GB 2312, without the spaces that Korean would have."""
    runs = re.findall(rb"[\x80-\xff]+", words)
    common = [
        run for run in runs if len(run) >= 16 and re.fullmatch(rb"([\xa1\xa3\xb0-\xd7][\xa1-\xfe])+", run)
    ]
    return 2 * sum(map(len, common)) > sum(map(len, runs))
