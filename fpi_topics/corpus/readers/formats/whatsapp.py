"""The chats that WhatsApp exports, on Android and on iOS."""

import logging
import re
import warnings
from collections.abc import Collection, Iterator
from datetime import date
from itertools import chain
from typing import Any

from fpi_topics.corpus.limits import check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import Records, Table
from fpi_topics.corpus.readers.tables.columns import record_pieces
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

# No chat is older than the app, which rules out most wrong readings of a two-digit year.
FIRST_YEAR = 2009
# Fewer dates than this may lie closer together in a wrong order by chance.
TELLING_DAYS = 5
# People type a title above a chat.
TITLE_LINES = 4

_MARKS = re.compile("[\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069]")
_DATE = r"(?P<day>\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4})\.?(?: ?г\.)?"
_TIME = (
    r"(?P<before>[^\W\d][^\d\[\]:]{0,11}?)?(?P<hour>\d\d?)(?:[:.]| h )(?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d))?(?P<after>\s?[^\W\d][^\d\[\]:–-]{0,18}?)?"
)
_ANDROID = rf"{_DATE}(?: ?[,،])?\s+{_TIME}\s[-–](?:\s|$)"
_STYLES = (
    _ANDROID,
    rf"\[{_DATE}(?: ?[,،])?\s+{_TIME}\]\s?",  # iOS
    rf"\[{_TIME}[,،]\s{_DATE}\]\s?",  # copied from the desktop app
    rf"{_DATE},?\s{_TIME}:\s",  # iOS before 2018
)
_MAY_BE_STAMPED = re.compile(r"\[|\d+[-/.]")
# Notices quote a group's name, which may hold a colon.
_AUTHOR = re.compile(r"((?:(?!:\s| (?:changed|created) ).){1,80}):(?:\s|$)")
# The halves of the day without dots and spaces. Those of the night go either way, and are in neither.
_MORNING = {
    "am",
    "vorm",
    "morgens",
    "vormittags",
    "fm",
    "öö",
    "sa",
    "πμ",
    "ص",
    "上午",
    "凌晨",
    "清晨",
    "早上",
    "午前",
    "오전",
}
_EVENING = {
    "pm",
    "nachm",
    "abends",
    "nachmittags",
    "em",
    "ös",
    "ch",
    "μμ",
    "م",
    "下午",
    "傍晚",
    "晚上",
    "午後",
    "오후",
}
_ONLY_JOINING = {"", "um", "à", "às", "klo", "kl", "om", "alle", "alas", "uhr", "h", "น", "at"}
_NOT_WRITTEN = re.compile(
    r"""^(?: <(?!https?:)[^\W\d][^<>]{2,120}>                       # <Media omitted>, in any language
    | \S+-WA\d+\.\w+\ \(.*\)
    | .+\.\w{2,4}\ \((?:file\ attached|Datei\ angehängt|archivo\ adjunto|fichier\ joint)\)
    | (?:.*\.\w{3,4}\ (?:•.*)?)? (?:image|video|audio|sticker|GIF|document|contact\ card)\ omitted
    | (?:this\ message\ was\ deleted|you\ deleted\ this\ message|diese\ nachricht\ wurde\ gelöscht
      |du\ hast\ diese\ nachricht\ gelöscht|se\ eliminó\ este\ mensaje|eliminaste\ este\ mensaje
      |ce\ message\ a\ été\ supprimé|vous\ avez\ supprimé\ ce\ message|mensagem\ apagada
      |questo\ messaggio\ è\ stato\ eliminato|dit\ bericht\ is\ verwijderd)\.?
    | missed\ (?:group\ )?(?:voice|video)\ call | null | (?:live\ )?location(?::\ https?:\S+|\ shared)
    | messages\ (?:and\ calls|to\ this\ \w+)\ are\ .*end-to-end\ encrypt.* )$
    | \ ?<(?:this\ message\ was\ edited|diese\ nachricht\ wurde\ bearbeitet|se\ editó\ este\ mensaje
      |ce\ message\ a\ été\ modifié|mensagem\ editada|attached:\ [^<>]+)\.?>$""",
    re.VERBOSE | re.IGNORECASE,
)
# iOS puts a direction mark before all that the app itself says, in whatever language.
_BY_IOS = re.compile(r"^\u200e.*|^[^\u200e]* • \u200e.*|[\u200e\u200f](?:<[^<>]+>|\w+ omitted)\s*$")
_MEDIA_BY_IOS = re.compile(r"[\u200e\u200f][^\u200e\u200f]{1,30}$")


def read_whatsapp(file: OpenFile) -> Iterator[Table]:
    """Each message with its date and author. Media and the app's notices are empty documents."""
    held: list[Table] = []
    days: dict[str, None] = {}
    order = None
    for piece in record_pieces(_messages(file), file.name):
        held.append(piece)
        if order is None:
            days |= dict.fromkeys(day for day, _ in piece["date"])
            orders = _orders(days)
            if len(orders) > 1:
                continue  # a later date may yet tell the day from the month
            order = orders[0] if orders else ""
            if order and not file.is_part:
                logger.info(
                    "The dates of %s have the %s first.",
                    file.name,
                    {"d": "day", "m": "month", "y": "year"}[order[0]],
                )
        yield from _dated(held, order, file.name)
        held = []
    orders = _orders(days) if held else []
    is_moot = len({tuple(_day(day, order) for day in days) for order in orders}) == 1
    yield from _dated(held, orders[0] if is_moot else "", file.name)


def _messages(file: OpenFile) -> Iterator[dict[str, Any]]:
    # A message may quote lines from another kind of phone, so only the first line's kind starts one.
    style = _style(file.start[:10_000])
    if style is None:
        raise InputError(f"{file.name} does not start with a date and a time, as a WhatsApp chat does.")
    message: dict[str, Any] = {}
    lines: list[str] = []
    size = 0
    for number, line in enumerate(chain.from_iterable(file.lines()), 1):
        if stamp := style.match(plain := _MARKS.sub("", line).lstrip()):
            if message:
                yield message | {"text": "\n".join(lines).strip()}
            author = _AUTHOR.match(plain, stamp.end())
            message = {
                "date": (stamp["day"], _time(stamp)),
                "author": author and author[1].strip("~\u202f\xa0 "),
            }
            lines, size = [], 0
            if not author:
                continue
            has_media = line.startswith(("\u200e[", "\u200f["))
            line = _after(line, len(plain) - author.end())
            if has_media and (media := _MEDIA_BY_IOS.search(line)) and not _NOT_WRITTEN.match(line):
                line = line[: media.start()]
        elif not message and plain:
            logger.info("Skipping line %s of %s, which is above the first message.", number, file.name)
        if message.get("author"):
            line = line if style.pattern == _ANDROID else _BY_IOS.sub("", line)
            lines.append(_NOT_WRITTEN.sub("", _MARKS.sub("", line).replace("\xa0", " ").rstrip()))
            if is_too_long(size := size + len(line)):
                check_document_size(size, f"{file.name}, the message at line {number:,},")
    if message:
        yield message | {"text": "\n".join(lines).strip()}


def _after(line: str, n_visible: int) -> str:
    """The end of a line that has this many characters beside its marks, with the marks before them."""
    start = len(line) - n_visible
    while missing := n_visible - len(_MARKS.sub("", line[start:])):
        start -= missing
    while _MARKS.match(line, start - 1):
        start -= 1
    return line[start:]


def _time(stamp: re.Match[str]) -> str:
    """The time on a 24-hour clock, or nothing if its half of the day is in a language that we lack."""
    half = re.sub(r"[\s.]", "", f"{stamp['before'] or ''}{stamp['after'] or ''}").casefold()
    hour = int(stamp["hour"])
    if half in _MORNING or half in _EVENING:
        hour = hour % 12 + 12 * (half in _EVENING)
    elif half not in _ONLY_JOINING and hour <= 12:
        return ""
    return f" {hour:02}:{int(stamp['minute']):02}:{int(stamp['second'] or 0):02}"


def _day(text: str, order: str) -> date | None:
    numbers = re.findall(r"\d+", text)
    year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
    # Thai phones count from the Buddhist era.
    year += 2000 if year < 100 else -543 if year > 2500 else 0
    try:
        return date(year, month, day) if year >= FIRST_YEAR else None
    except ValueError:
        return None


def _orders(days: Collection[str]) -> list[str]:
    """The orders of day, month and year in which these can all be dates."""
    spans = {}
    for order in ("dmy", "mdy", "ymd"):
        dates = [_day(day, order) for day in days]
        if all(dates):
            spans[order] = max(filter(None, dates)) - min(filter(None, dates))
    # 24/03/15 and 24/03/16 are a day apart, not a year.
    if "ymd" in spans and all(spans["ymd"] < span for order, span in spans.items() if order != "ymd"):
        return ["ymd"] if len(days) >= TELLING_DAYS else list(spans)
    return [order for order in spans if order != "ymd"]


def _dated(pieces: list[Table], order: str, name: str) -> Iterator[Table]:
    """The pieces with dates such as 2024-01-31. One that the order does not settle stays as it is written."""
    days = dict.fromkeys(day for piece in pieces for day, _ in piece["date"])
    dates = {day: _day(day, order) if order else None for day in days}
    if unsettled := [day for day in days if not dates[day]]:
        warnings.warn(
            f"The dates in {name} do not show whether {unsettled[0]!r} has the day or the month first, so "
            "such dates are kept as written. To use them, give --date-order (date_order= in Python).",
            TopicWarning,
            stacklevel=2,
        )
    for piece in pieces:
        yield Records(piece | {"date": [f"{dates[day] or day}{time}" for day, time in piece["date"]]})


def _style(start: str) -> re.Pattern[str] | None:
    top = [
        line.lstrip()
        for line in _MARKS.sub("", start).lstrip().split("\n", TITLE_LINES + 1)[: TITLE_LINES + 1]
    ]
    for line in filter(_MAY_BE_STAMPED.match, top):
        if style := next((style for style in _STYLES if re.match(style, line)), None):
            return re.compile(style)
    return None


def _is_chat(file: OpenFile) -> bool:
    """Whether the stamped lines have authors, which those of a log or a diary lack."""
    if file.is_named_table or not (style := _style(file.probe[:1000])):
        return False
    lines = [line.lstrip() for line in _MARKS.sub("", file.probe).split("\n") if line.strip()]
    stamped = [(line, stamp) for line in lines if (stamp := style.match(line))]
    authors = [author[1] for line, stamp in stamped if (author := _AUTHOR.match(line, stamp.end()))]
    is_log = any(re.match(r"\W*(INFO|DEBUG|WARN(ING)?|ERROR)\b", author) for author in authors)
    # A large group's export may start with a long run of notices of who joined.
    if "end-to-end" in stamped[0][0] or file.stream.path.name.startswith(("_chat", "WhatsApp")):
        return True
    is_at_the_top = stamped[0][0] == lines[0]
    return not is_log and 3 * len(authors) > len(stamped) and (is_at_the_top or 2 * len(authors) > len(lines))


WHATSAPP = Format(
    "whatsapp",
    "table",
    read_whatsapp,
    has_signature=_is_chat,
    note="as a WhatsApp chat: each message is one document, and media and the app's notices are empty ones",
)
