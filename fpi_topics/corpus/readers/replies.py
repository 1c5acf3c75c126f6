"""What the sender of an e-mail wrote: its text without markup, quoted replies or signature."""

import re
from html.parser import HTMLParser

_WROTE = (
    r"wrote|writes|schrieb|a écrit|escribió|ha scritto|escreveu|schreef|skrev|kirjoitti|napisał|napsal"
    r"|пишет|написал|yazdı|写道|寫道|작성"
)
_ATTRIBUTION = re.compile(rf"(?:{_WROTE}).{{0,120}}[:：]$|@\S+>\s?:$", re.IGNORECASE)
# A date or an address tells an attribution from "As Keynes wrote:".
_SENT = re.compile(r"\S@\S|\d:\d\d|\d[/.-]\d\d?[/.-]\d|^(On|Am|Le|El|Il|Em|Op|Den) .*\b(19|20)\d\d\b")
_OPENS_ATTRIBUTION = re.compile(r"(On|Am|Le|El|Il|Em|Op|Den|W dniu) .*\d")
_ORIGINAL = re.compile(
    r"-{2,} ?(original|ursprüngliche|message d.origine|mensaje original|messaggio originale|mensagem original"
    r"|oorspronkelijk|reply message|исходное|原始邮件)[\w ]*-{2,}$",
    re.IGNORECASE,
)
_FORWARDED = re.compile(
    r"-{2,} ?(forwarded|weitergeleitete|message transféré|mensaje reenviado).*"
    r"|Begin forwarded message:",
    re.I,
)
_FROM = re.compile(r"\*?(from|von|de|da|van|från|fra|od|от|发件人|差出人)\s?[:：]", re.IGNORECASE)
_HEADER = re.compile(
    r"\*?(sent|date|to|cc|subject|reply-to|gesendet|datum|an|betreff|envoyé|à|objet|fecha"
    r"|enviad[oa]( el| em)?|para|asunto|assunto|inviato|a|oggetto|verzonden|aan|onderwerp|skickat|sendt|till?"
    r"|отправлено|кому|тема|发送时间|收件人|主题|送信日時|宛先|件名)\s?[:：]",
    re.IGNORECASE,
)
_BLOCKS = {
    "p",
    "div",
    "br",
    "tr",
    "li",
    "hr",
    "table",
    "blockquote",
    "pre",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
}


def own_words(text: str) -> str:
    """A message without what it quotes. Answers between quoted lines stay, and so does a forwarded text."""
    lines = text.replace("\r\n", "\n").split("\n")
    kept: list[str] = []
    in_headers = False
    for row, raw in enumerate(lines):
        line = raw.strip()
        if line.startswith(">"):
            continue
        if _FORWARDED.fullmatch(line) or (
            in_headers and (not line or _FROM.match(line) or _HEADER.match(line))
        ):
            in_headers = True
            continue
        in_headers = False
        if raw == "-- " or _ORIGINAL.match(line):
            break
        if (
            _FROM.match(line)
            and sum(bool(_HEADER.match(near.strip())) for near in lines[row + 1 : row + 7]) > 1
        ):
            break
        if line.endswith((":", "：")) and _ATTRIBUTION.search(line[-300:]):
            is_wrapped = bool(
                kept and _OPENS_ATTRIBUTION.match(kept[-1]) and not _OPENS_ATTRIBUTION.match(line)
            )
            is_quoted = next(filter(None, map(str.strip, lines[row + 1 : row + 5])), ">").startswith(">")
            if is_quoted or _SENT.search(f"{kept[-1]} {line}" if is_wrapped else line):
                del kept[len(kept) - is_wrapped :]
                if is_quoted:
                    continue
                break  # the earlier message follows without any mark
        kept.append("" if len(line) > 9 and not line.strip("_-") else raw.rstrip())
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()


class _Page(HTMLParser):
    """The lines of a page, with ``>`` before those in a quotation, as plain mail has it."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[list[str]] = [[]]
        self._n_quotes = 0
        self._hidden = ""

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden = self._hidden or (tag if tag in ("style", "script", "title", "xml") else "")
        self._n_quotes += tag == "blockquote"
        self._part(tag)

    def handle_endtag(self, tag: str) -> None:
        self._hidden = "" if tag == self._hidden else self._hidden
        self._n_quotes -= tag == "blockquote" and self._n_quotes > 0
        self._part(tag)

    def handle_data(self, data: str) -> None:
        if not self._hidden and (self.lines[-1] or data.strip()):
            self.lines[-1].append(f"> {data}" if self._n_quotes and not self.lines[-1] else data)

    def _part(self, tag: str) -> None:
        if tag in _BLOCKS and self.lines[-1]:
            self.lines.append([])
        elif tag in ("td", "th"):
            self.handle_data(" ")


def html_text(markup: str) -> str:
    """The visible text of an HTML message."""
    page = _Page()
    # Outlook's <![if ...]> and the like, on some of which the parser gives up.
    page.feed(re.sub(r"<!\[[^<>]*>", "", markup))
    page.close()
    return "\n".join(" ".join("".join(line).split()) for line in page.lines)
