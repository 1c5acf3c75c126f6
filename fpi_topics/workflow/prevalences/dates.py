"""One date, in any of its usual spellings. What needs the whole column is in `periods`."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

# Where POSIX starts the century of a two-digit year: 69 is 1969, and 68 is 2068.
FIRST_SHORT_YEAR = 1969
EXCEL_EPOCH, UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
# Every start of a name that is three letters or more. 'jui' could be June or July.
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|er|o|of|the|at|de|del|le|um|uhr|z"
    r"|mo|di|mi|do|fr|sa|so|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|(lun|mar|mercre|jeu|vendre|same)di|dimanche|(lun|mart|miercol|juev|viern)es|sabado|domingo"
)
_CLOCK = re.compile(
    r"""
    (?: (?<=\d)t | (?<=\d{4}): | (?<![\d:]) )     # after ISO's T, a web log's colon, or a gap
    (?P<hour>\d\d?)
    (?: :[0-5]\d (?: :\d\d (?:[.,]\d+)? )? | (?=\s*[ap]\.?m\b) | (?<=t\d\d)\b )
    \s* (?: (?P<half>[ap])\.?m\b\.? )?
    \s* (?: z\b | utc | gmt | (?!oct|sept|sat)[a-z]{1,4}t\b | mes?z | msk )?
    \s* (?: [-+]\d\d? (?: :?\d\d )? )?
    \s* (?: \([a-z\s]+\) | \[?[a-z]+/[\w/]+\]? )?  # the zone's name in full
    """,
    re.VERBOSE,
)
# Thirteen and sixteen digits are Unix time, and so may ten be: `read_compact_hour` is for those.
_COMPACT = re.compile(
    r"""([12]\d{3}) ([01]\d) (?: ([0-3]\d)
    (?: (?: [t\ _-] | (?=\d{4}) ) ([0-2]\d) (?: \d\d (?: \d\d (?: \d{3} | \.\d+ )? )? )?
    (?: z | [-+]\d{4} )? )? )?""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_QUARTER = re.compile(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)(?:-?([1-7]))?")


class Moment(NamedTuple):
    """A time, the shortest period that its spelling pins down, and what had to be assumed to read it."""

    time: datetime
    precision: str
    assumption: str = ""


class Unordered(NamedTuple):
    """Three numbers such as 01/02/2024, which need an order to be a date."""

    numbers: tuple[str, ...]
    hour: int | None

    def read(self, order: str) -> Moment | None:
        """The date under ``"dmy"``, ``"mdy"`` or ``"ymd"``, if there is such a date."""
        year, month, day = (self.numbers[order.index(part)] for part in "ymd")
        try:
            return _moment(year, month, day, self.hour)
        except ValueError:
            return None


def read_date(value: Any) -> Moment | Unordered | None:
    """Read a string, a number or a date object; None if it is no date. A time zone is left unapplied."""
    if isinstance(value, date):
        is_timed = isinstance(value, datetime)
        time = datetime(value.year, value.month, value.day, getattr(value, "hour", 0))
        return Moment(time, "hour" if is_timed else "day")
    letters = unicodedata.normalize("NFKD", str(value)).casefold()
    text = "".join(char for char in letters if unicodedata.category(char) not in ("Mn", "Cf")).strip("' \t\n")
    try:
        return _read_code(text) or _read_number(text) or _read_parts(text)
    except (ValueError, OverflowError):
        return None


def read_compact_hour(digits: str) -> Moment | None:
    """Read ten digits as YYYYMMDDHH; None if there is no such hour. Weather records count hours to 24."""
    try:
        day = datetime(int(digits[:4]), int(digits[4:6]), int(digits[6:8]))
    except ValueError:
        return None
    hour = int(digits[8:10])
    return Moment(day + timedelta(hours=hour), "hour", "numbers are YYYYMMDDHH") if hour <= 24 else None


def _read_code(text: str) -> Moment | None:
    if re.fullmatch(r"\d{3}0'?s", text):
        return Moment(datetime(int(text[:4]), 1, 1), "decade")
    if found := _QUARTER.fullmatch(text):
        return Moment(datetime(int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 1), "quarter")
    if found := _WEEK.fullmatch(text):
        time = datetime.fromisocalendar(int(found[1]), int(found[2]), int(found[3] or 1))
        return Moment(time, "day" if found[3] else "week")
    if found := _COMPACT.fullmatch(text.removesuffix(".0")):
        return _moment(found[1], found[2], found[3], int(found[4]) if found[4] else None)
    return None


def _read_number(text: str) -> Moment | None:
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    if 1000 <= number < 3000 and number.is_integer():
        return Moment(datetime(int(number), 1, 1), "year")
    if 10_000 <= number < 80_000:
        precision = "day" if number.is_integer() else "hour"
        time = EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        return Moment(time, precision, "numbers are Excel's day numbers")
    for per_second in (1, 10**3, 10**6, 10**9):
        if 1e8 <= number / per_second < 5e9:
            return Moment(
                UNIX_EPOCH + timedelta(seconds=number / per_second), "hour", "numbers are Unix time"
            )
    return None


def _read_parts(text: str) -> Moment | Unordered | None:
    hour = None
    if clock := _CLOCK.search(text):
        hour = int(clock["hour"]) % 12 + 12 * (clock["half"] == "p") if clock["half"] else int(clock["hour"])
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    # The signs for year, month and day in Chinese, Japanese and Korean only part the numbers.
    text = re.sub("[年月日년월일]", " ", unicodedata.normalize("NFC", text))
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(word)]
    if len(words) == 1 and words[0] in _MONTHS:
        month = _MONTHS[words[0]]
        if len(numbers) == 2:
            day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
            return _moment(year, month, day, hour)
        # Excel writes January 2024 as Jan-24. '24-Jan' and 'Jan 24' are days without a year.
        if len(numbers) == 1 and (len(numbers[0]) == 4 or re.fullmatch(r"[a-z]+\.?[-/']\d\d", text)):
            return _moment(numbers[0], month)
    elif not words and len(numbers) == 3:
        is_year_first = len(numbers[0]) == 4
        return (
            _moment(numbers[0], numbers[1], numbers[2], hour)
            if is_year_first
            else Unordered(tuple(numbers), hour)
        )
    elif not words and len(numbers) in (1, 2) and not re.fullmatch(r"-\d+|\d{4}[.,]\d", text):
        year, *rest = sorted(numbers, key=len, reverse=True)
        if len(year) == 4 and 1000 <= int(year) < 3000:
            return _moment(year, rest[0] if rest else None)
    return None


def _moment(
    year: str, month: int | str | None = None, day: str | None = None, hour: int | None = None
) -> Moment:
    if len(year) not in (2, 4):
        raise ValueError("no year")
    is_short = len(year) == 2
    full_year = FIRST_SHORT_YEAR + (int(year) - FIRST_SHORT_YEAR) % 100 if is_short else int(year)
    time = datetime(full_year, int(month or 1), int(day or 1), hour or 0)
    precision = "year" if not month else "month" if not day else "day" if hour is None else "hour"
    century = f"two-digit years lie in {FIRST_SHORT_YEAR} to {FIRST_SHORT_YEAR + 99}"
    return Moment(time, precision, century if is_short else "")
