"""A column of dates, cut into periods."""

import logging
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from fpi_topics.checks import check_choice
from fpi_topics.corpus.readers.tables.columns import is_missing
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.workflow.prevalences.dates import Moment, Unordered, read_compact_hour, read_date

# From short to long, with a period's mean length in days.
PERIODS = {
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 30.44,
    "quarter": 91.3,
    "year": 365.25,
    "decade": 3652.5,
}
DATE_ORDERS = ("dmy", "mdy", "ymd")
# An automatic period is the shortest that gives at most this many rows or points, of this many documents.
MAX_PERIODS, MIN_DOCUMENTS = 80, 10
# Fewer periods than this show no trend, so then a shorter one is taken even if it has few documents.
MIN_PERIODS = 3
# Up to this share of stray values is set aside with a warning. More means that the column was misread.
MAX_STRAYS = 0.05
# Unix times that follow one another can spell no more than 25 hours in a row.
SURE_HOURS = 30
_NO_DATE = {
    "",
    "-",
    "--",
    "?",
    ".",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "nat",
    "null",
    "none",
    "unknown",
    "n.d.",
    "\\n",
}

notes = logging.getLogger(__name__)


def period_starts(
    values: Sequence[Any], period: str = "auto", date_order: str | None = None
) -> tuple[list[datetime | None], str]:
    """The start of each value's period, or None where it has no date; and the period that was used."""
    check_choice("period", period, ("auto", *PERIODS))
    texts, moments = _read(values, date_order)
    if period == "auto":
        period = _choose_period(moments, Counter(texts))
    vague = {text for text, moment in moments.items() if PERIODS[moment.precision] > PERIODS[period]}
    _set_aside(texts, vague, f"too vague to tell the {period}", "Choose a longer period.")
    starts = {text: _start(moment.time, period) for text, moment in moments.items() if text not in vague}
    return [starts.get(text or "") for text in texts], period


def read_times(values: Sequence[Any], date_order: str | None = None) -> list[datetime | None]:
    """Each value's time, or None where it has no date."""
    texts, moments = _read(values, date_order)
    return [moments[text].time if text in moments else None for text in texts]


def period_label(start: datetime, period: str) -> str:
    """What a period is called: ``1990s``, ``2024``, ``2024-Q1``, ``2024-01``, ``2024-W05``, and so on."""
    if period == "week":
        return "{}-W{:02}".format(*start.isocalendar())
    if period == "quarter":
        return f"{start.year}-Q{(start.month + 2) // 3}"
    if period == "decade":
        return f"{start.year}s"
    return start.isoformat(" ")[: {"year": 4, "month": 7, "day": 10, "hour": 16}[period]]


def is_blank(value: Any) -> bool:
    """Whether a value in a column of dates or numbers stands for none."""
    text = str(value).strip().casefold()
    return is_missing(value) or text in _NO_DATE or text.startswith("0000-00-00")


def _read(values: Sequence[Any], date_order: str | None) -> tuple[list[str | None], dict[str, Moment]]:
    if date_order is not None:
        check_choice("date_order", date_order, DATE_ORDERS)
    values = [None if is_blank(value) else value for value in values]
    # Keyed by text, since equal instants in two zones can fall on different days.
    texts = [None if value is None else str(value) for value in values]
    distinct = {text: value for text, value in zip(texts, values, strict=True) if text is not None}
    if not distinct:
        raise InputError("The time column is empty. Choose a column of dates.")
    readings = {text: read_date(value) for text, value in distinct.items()}
    moments = _settle(readings | _compact_hours(distinct), date_order)
    _set_aside(texts, distinct.keys() - moments.keys(), "not a date", "Write dates like 2024-01-31, or 2024.")
    for assumption in sorted({moment.assumption for moment in moments.values()} - {""}):
        notes.info("Reading the dates on the assumption that %s.", assumption)
    return texts, moments


def _compact_hours(texts: Iterable[str]) -> dict[str, Moment | None]:
    """The values of ten digits as YYYYMMDDHH, if that is what they are rather than Unix time."""
    found = (re.fullmatch(r"['\s]*([12]\d{9})(?:\.0+)?\s*", text) for text in texts)
    hours = {digits.string: read_compact_hour(digits[1]) for digits in found if digits}
    years = [moment.time.year for moment in hours.values() if moment]
    # One Unix time in a hundred spells an hour, and those of our day spell one before 1900.
    is_recent = 2 * sum(year >= 1900 for year in years) > len(hours)
    is_no_chance = len(years) >= max(SURE_HOURS, (1 - MAX_STRAYS) * len(hours))
    return hours if is_recent or is_no_chance else {}


def _settle(readings: dict[str, Moment | Unordered | None], order: str | None) -> dict[str, Moment]:
    """The readings that are dates, under one order of day and month for the whole column."""
    moments = {text: reading for text, reading in readings.items() if isinstance(reading, Moment)}
    unordered = {text: reading for text, reading in readings.items() if isinstance(reading, Unordered)}
    under = {
        candidate: {
            text: moment for text, numbers in unordered.items() if (moment := numbers.read(candidate))
        }
        for candidate in ([order] if order else DATE_ORDERS)
    }
    return moments | under[order or _find_order(under)]


def _find_order(under: dict[str, dict[str, Moment]]) -> str:
    remedy = "Say which with --date-order (date_order= in Python): dmy or mdy."
    day_first, month_first = under["dmy"], under["mdy"]
    if under["ymd"].keys() > day_first.keys() | month_first.keys():
        return "ymd"
    only_day = next((text for text in day_first if text not in month_first), None)
    only_month = next((text for text in month_first if text not in day_first), None)
    if only_day and only_month:
        raise InputError(
            f"The dates disagree: {only_day!r} has the day first, and {only_month!r} the month. "
            "Write them all in one order, best as 2024-01-31."
        )
    if witness := only_day or only_month:
        notes.info("Reading dates with the %s first, as in %r.", "day" if only_day else "month", witness)
    elif differing := next((text for text in day_first if day_first[text] != month_first[text]), None):
        one, other = (f"{found[differing].time:%d %B %Y}".lstrip("0") for found in (day_first, month_first))
        raise InputError(
            f"The date {differing!r} could be {one} or {other}, and no other settles it. {remedy}"
        )
    return "mdy" if only_month else "dmy"


def _set_aside(texts: list[str | None], strays: set[str], fault: str, remedy: str) -> None:
    rows = [row for row, text in enumerate(texts) if text in strays]
    if not rows:
        return
    n_values = len(texts) - texts.count(None)
    message = (
        f"{len(rows):,} of {n_values:,} times {'is' if len(rows) == 1 else 'are'} {fault}, "
        f"such as {texts[rows[0]]!r:.60} (row {rows[0]}, counting documents from 0)."
    )
    if len(rows) > MAX_STRAYS * n_values:
        raise InputError(f"{message} {remedy}")
    warnings.warn(f"{message} Such values count as missing.", TopicWarning, stacklevel=4)


def _choose_period(moments: dict[str, Moment], uses: Counter[str | None]) -> str:
    times = sorted(moment.time for text, moment in moments.items() for _ in range(uses[text]))
    # A few wrong dates, such as a 1970 for 'not set', must not stretch the span.
    trimmed = len(times) // 100
    days = (times[-1 - trimmed] - times[trimmed]) / timedelta(days=1)
    distinct = set(times)
    chosen = None
    for period, length in reversed(PERIODS.items()):
        n_vague = sum(uses[text] for text, moment in moments.items() if PERIODS[moment.precision] > length)
        if n_vague > MAX_STRAYS * len(times):
            break
        n_periods = len({_start(time, period) for time in distinct})
        is_too_short = days / length >= MAX_PERIODS or n_periods * MIN_DOCUMENTS > len(times)
        if chosen and is_too_short and chosen[1] >= MIN_PERIODS:
            break
        if not chosen or n_periods > chosen[1] or period == "year":
            chosen = period, n_periods
    return chosen[0] if chosen else "decade"


def _start(time: datetime, period: str) -> datetime:
    if period == "hour":
        return datetime(time.year, time.month, time.day, time.hour)
    if period in ("day", "week"):
        return datetime(time.year, time.month, time.day) - timedelta(
            time.weekday() if period == "week" else 0
        )
    if period == "decade":
        return datetime(max(time.year // 10 * 10, 1), 1, 1)
    months = {"month": 1, "quarter": 3, "year": 12}[period]
    return datetime(time.year, (time.month - 1) // months * months + 1, 1)
