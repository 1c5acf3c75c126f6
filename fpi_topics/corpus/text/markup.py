"""Remove HTML tags and decode entities without moving any other character of the text."""

import html
import re

# Fills the room that a decoded entity leaves. It is invisible, and ignored inside a word.
_PADDING = "\u2060"

_ELEMENT_NAMES = """
a abbr area article aside b base big blockquote body br button caption center cite code col dd del div dl dt
em embed figcaption figure font footer form h1 h2 h3 h4 h5 h6 head header hr html i iframe img input ins
label li link main meta nav nobr ol option p pre s section small source span strike strong sub sup table
tbody td tfoot th thead title tr tt u ul wbr
"""
_ELEMENTS = frozenset(_ELEMENT_NAMES.split())
# Feeds escape their markup, sometimes twice.
_OPEN, _CLOSE = r"(?:<|&(?:amp;)?lt;)", r"(?:>|&(?:amp;)?gt;)"
_TAG = re.compile(
    rf"{_OPEN}(?:(?P<comment>!--)|(?P<mark>[/!?]?)(?P<name>[A-Za-z][\w:-]{{0,40}}+)"
    rf"(?P<rest>(?:\s(?:[^<>&]++|&(?!(?:amp;)?[lg]t;))*+)?/?){_CLOSE})"
)
_HIDDEN_UNTIL = {
    "!--": re.compile(f"--{_CLOSE}"),
    "script": re.compile(rf"{_OPEN}/script\s*{_CLOSE}", re.IGNORECASE),
    "style": re.compile(rf"{_OPEN}/style\s*{_CLOSE}", re.IGNORECASE),
}
_CLOSING_TAG = re.compile(rf"{_OPEN}/([\w:-]{{1,41}})")
_ATTRIBUTES = re.compile(r"\s+[\w:-]+\s*=")
_BULLETIN_CODE = re.compile(
    r"\[/?(?:b|i|u|url|img|quote|code|color|size|font|list)(?:=[^\[\]]{1,300})?\]", re.I
)
_ENTITY = re.compile(r"&(?:amp;)*(#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z][A-Za-z\d]{1,30});")
# Some exports replace the ampersand by a space or drop it: "don #39;t", "quot;".
_MAIMED_ENTITY = re.compile(
    r" ?(#\d{2,5}|(?<![^\W\d])(?:quot|amp|nbsp|apos|[lg]t|[lr][sd]quo|[mn]dash|hellip));$"
)
_MAIMED_LENGTH = 8
# A search for the end is many times faster, since it has a first character to look for.
_MAIMED_END = re.compile(r";(?:(?<=\d\d;)|(?<=[tpsoh];))")


def clean_markup(text: str) -> str:
    """A text of the same length, with tags blanked out and entities decoded."""
    escaped = ";" in text and "&" in text
    if "<" in text or escaped:
        text = _blank_tags(text)
    if "[" in text and "[/" in text:
        text = _BULLETIN_CODE.sub(lambda code: _blank(len(code[0])), text)
    if escaped:
        text = _ENTITY.sub(_decode, text)
    return _decode_maimed(text) if ";" in text else text


def _blank(size: int) -> str:
    # The full stop keeps the words on either side from being read as a phrase.
    return " . ".ljust(size)


def _blank_tags(text: str) -> str:
    pieces: list[str] = []
    closed: set[str] | None = None
    never_ended: set[str] = set()
    copied = 0
    for tag in _TAG.finditer(text):
        start, end = tag.span()
        if start < copied:
            continue
        name = tag["comment"] or tag["name"].lower()
        if name in _HIDDEN_UNTIL and not tag["mark"] and name not in never_ended:
            if ending := _HIDDEN_UNTIL[name].search(text, end):
                end = ending.end()
            else:
                never_ended.add(name)
        elif not (tag["comment"] or tag["mark"] or _is_element(name, tag["rest"])):
            # "List<String>" and "<IBM>" are text, unless a closing tag shows otherwise.
            if closed is None:
                closed = {found.lower() for found in _CLOSING_TAG.findall(text)}
            if name not in closed:
                continue
        pieces += text[copied:start], _blank(end - start)
        copied = end
    return "".join(pieces) + text[copied:]


def _decode_maimed(text: str) -> str:
    pieces: list[str] = []
    copied = 0
    for end in _MAIMED_END.finditer(text):
        if entity := _MAIMED_ENTITY.search(text, max(copied, end.end() - _MAIMED_LENGTH), end.end()):
            pieces += text[copied : entity.start()], _decode(entity)
            copied = end.end()
    return "".join(pieces) + text[copied:]


def _is_element(name: str, rest: str) -> bool:
    """Whether this is surely a tag, and not the middle of a sentence like "if a<b then c>d"."""
    if not rest.strip():
        return name in _ELEMENTS
    return rest.endswith("/") or bool(_ATTRIBUTES.match(rest)) or (name in _ELEMENTS and '="' in rest)


def _decode(entity: re.Match[str]) -> str:
    decoded = html.unescape(f"&{entity[1]};")
    if len(decoded) > 2:  # no such entity, as in "AT&T;"
        return entity[0]
    return (decoded or " ").ljust(len(entity[0]), _PADDING if decoded.strip() else " ")
