"""Where a token starts and ends, in any script."""

import re
from functools import cache
from itertools import groupby
from unicodedata import category

# The version of the rules by which new models read text. A saved model keeps its own. Version 2 added
# handles, placeholders, codes, doubly encoded text, Hebrew acronyms and Korean words of one syllable.
RULES = 2

# Scripts written without spaces.
HAN = "\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
KANA = "\u3041-\u309f\u30a1-\u30fa\u30fc-\u30ff\u31f0-\u31ff\uff66-\uff9f"
SOUTHEAST_ASIAN = "\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ece\u1000-\u103f\u1780-\u17d3"
# Soft hyphens, direction marks, variation selectors and the like: inside a token, but in no spelling.
INVISIBLE = "\u00ad\u200e\u200f\u2060\ufeff\ufe00-\ufe0f\u0640"
JOINERS = "\u200c\u200d"
APOSTROPHES = "'’‘ʼ`´＇"
# "Amazon.com" is a name with an ending; longer host names are addresses.
DOMAINS = "com|org|edu|gov|mil"

_HYPHENS = "\\-\u2010\u2011"
# Footnote marks, fractions and circled numbers, which Python takes for letters.
_NUMERALS = "²³¹¼½¾\u2070-\u207f\u2150-\u218f\u2460-\u24ff\u2776-\u2793"
_IN_NAME = "A-Za-z0-9À-ÖØ-öø-ɏЀ-ӿ"
_HOST = rf"(?:[{_IN_NAME}-]{{1,63}}+\.)"
_ANY_DOMAIN = f"(?i:{DOMAINS}|net|uk|de|fr|au|ca|jp|cn|nl|ru|ch|se|nz|br|eu|io|ly|at|fi|co|be|me|info)"
_PATH = r'[^\s<>"\]\u0e00-\u0eff\u3000-\uffff]*+'
_ADDRESS = (
    rf"(?:[A-Za-z]{{2,8}}://|(?i:www\d?\.|mailto:|data:\w{{1,20}}/)){_PATH}"
    rf"|[{_IN_NAME}][{_IN_NAME}_.%+!=-]{{0,63}}+@{_HOST}{{1,8}}[{_IN_NAME}-]++"
    rf"|{_HOST}{{1,8}}{_ANY_DOMAIN}/{_PATH}"
    rf"|{_HOST}{{2,8}}{_ANY_DOMAIN}(?![{_IN_NAME}])"
)
# Lines of base64 and uuencode: attachments, whose fragments would look like words.
_ENCODED = (
    r"(?<!\S)(?=[!-~]{40})(?:(?=[A-Za-z+/]{0,60}+\d)[A-Za-z0-9+/]{60,}+=*+"
    r"|(?=(?:[^\s#$%*+<=>@\[\\\]^`]*+\S){4})[!-`]++)(?!\S)"
)
# @name, @name@host, Slack's <@U123|name> and <#C123|name>, and Reddit's u/name and r/name.
_NAME = rf"[{_IN_NAME}_]++(?:(?:[.-]|\\(?=_))[{_IN_NAME}_]++)*+"
_HANDLE = (
    rf"@(?<![{_IN_NAME}_]@)(?:{_NAME}(?:[@|]{_NAME})?|(?<=<@)[!&]\d++|\w{{1,15}}+(?![^\s:：]))"
    rf"|#(?<=<#)C[A-Z\d]{{4,}}+(?:\|{_NAME})?(?=>)"
    rf"|(?:/(?<![\w/.]/)[ur]|[ur](?<![\w/.{APOSTROPHES}-].))/(?=[\w\\-]{{3}}){_NAME}"
)
# ERR-1042 and CVE-2021-44228, but not mid-1990 or spring-2004.
_NO_CODE = "mid|pre|post|early|late|jan|feb|mar|apr|may|june?|july?|aug|sept?|oct|nov|dec"
_CODE = (
    rf"(?=[A-Za-z0-9]{{1,10}}+[_{_HYPHENS}][0-9])(?!(?i:{_NO_CODE})[_{_HYPHENS}])"
    rf"(?:[A-Z][A-Z0-9]*+(?:(?:[{_HYPHENS}][0-9][A-Z0-9]*+)++|_[0-9]{{3,}}+)"
    rf"|[A-Za-z]{{2,5}}+(?!.(?:19|20)[0-9]{{2}}(?![{_HYPHENS}]?[0-9]{{3}}|[0-9]))"
    rf"(?=.[0-9]{{4}})(?:[{_HYPHENS}][0-9]++)++)(?![{_IN_NAME}]|[.,][0-9])"
)
# A Hebrew acronym has its mark before the last letter or an ending. Anywhere else, a quotation starts.
TYPED_GERSHAYIM = "(?:[\"”]|'')"
_HEBREW_ACRONYM = rf"(?:(?<=[א-ת]){TYPED_GERSHAYIM}[א-ת](?:(?:ים|ית|ות|י)(?![\"”]))?(?![א-ת]))?"


@cache
def token_pattern(ascii_only: bool, punctuation: bool, rules: int, handles: bool) -> re.Pattern[str]:
    """Matches tokens, what `is_machine_text`, line breaks and, if asked, the punctuation between them.

    Unless ``handles`` are to be read as words, each of them is one match.

    No match holds a space, so a text and its separate chunks give the same tokens. ``ascii_only`` gives
    a faster pattern with the same matches in ASCII text.
    """
    if ascii_only:
        letter, start, inner, rest, unspaced = "[A-Za-z]", "[A-Za-z0-9]", "[A-Za-z0-9]", "[A-Za-z0-9]*+", ""
    else:
        start = rf"[^\W_{_NUMERALS}{HAN}{KANA}{SOUTHEAST_ASIAN}]"
        letter, mark = rf"(?!\d){start}", f"[{_marks()}{INVISIBLE}{JOINERS}]"
        inner, rest = rf"[{_IN_NAME}\u0300-\u036f]", f"{start}*+(?:{mark}++{start}*+)*+"
        unspaced = f"|[{HAN}{KANA}]++|[{SOUTHEAST_ASIAN}]++"
    skip, ends = f"[{INVISIBLE}]*+", f"(?!{inner})"
    code, acronym = (f"{_CODE}|", "" if ascii_only else _HEBREW_ACRONYM) if rules > 1 else ("", "")
    handle = f"|{_HANDLE}" if rules > 1 and not handles else ""
    tokens = (
        rf"{code}[A-Za-z](?:(?:\.[A-Za-z]){{1,7}}{ends}\.?"  # U.S.
        r"|(?:\+\+|#)(?![A-Za-z+#])"  # C++, C#
        rf"|[A-Za-z]?&{skip}[A-Za-z]{ends}"  # AT&T
        rf"|[A-Za-z]++\.(?:NET|[Nn]et|js){ends})"  # ASP.NET
        rf"|(?:[eExXtTuU][{_HYPHENS}](?=[A-Za-z]{{3}}))?(?={start}){rest}"  # e-mail
        rf"(?:[{APOSTROPHES}״]{skip}(?={letter}){rest})*+{acronym}"  # don't
        rf"(?:[{_HYPHENS}](?<!\d.)\d{{1,3}}(?!{inner}|[.,{_HYPHENS}]\d)"  # COVID-19
        rf"|\.(?i:{DOMAINS}){ends})?"
    )
    # A hyphen or an underscore between two words does not end a phrase.
    link = f"[_{_HYPHENS}]"
    signs = rf"[^\w\s{_HYPHENS}]" + (rf"[^\w\s@#/{_HYPHENS}]*+" if handle else "++")
    marks = rf"|{signs}|{link}(?![^\W_])|(?<![^\W_]){link}" if punctuation else ""
    address = rf"(?=[{_IN_NAME}_%+!=-]{{1,64}}+[.:@]\S)(?:{_ADDRESS})"
    return re.compile(rf"\n|{_ENCODED}{handle}|(?={start})(?:{address}|{tokens}){unspaced}{marks}")


def is_machine_text(token: str) -> bool:
    """Whether a match of `token_pattern` is an address or encoded data."""
    return bool(_machine_text().fullmatch(token))


@cache
def _machine_text() -> re.Pattern[str]:
    return re.compile(f"{_ADDRESS}|{_ENCODED}")


def _marks() -> str:
    """Combining marks, as the inside of a character class; and whole, the scripts beyond U+FFFF."""
    ranges = ["\U00010000-\U00016fff\U0001e000-\U0001efff"]
    points = map(chr, [*range(0x300, 0xE00), *range(0xF00, 0x3030), *range(0xA600, 0xAC00), 0xFB1E])
    for kind, run in groupby(points, key=lambda point: category(point)[0]):
        if kind == "M":
            marks = list(run)
            ranges.append(f"{marks[0]}-{marks[-1]}")
    return "".join(ranges)
