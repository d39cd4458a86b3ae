"""Dates and times as people and other programs write them."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from datetime import timezone as fixed_zone
from functools import lru_cache

from dateutil import parser

from portal.core.errors import Refused

# Its groups are the first number, the separator, the second number and the year.
NUMERIC = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})\b")
# What follows a date. Its groups are the hour, the minute, the second, and AM or PM.
CLOCK = re.compile(r",? @? ?(\d{1,2}):(\d\d)(?::(\d\d))? ?([AaPp][Mm])?")
TIME_OF_DAY = re.compile(r"(?i)\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?")
# Like 2200, 30 or 235608. A spreadsheet drops the zeros in front.
BARE_CLOCK = re.compile(r"([01]\d|2[0-4])([0-5]\d)([0-5]\d)?")
SOME_DATE = re.compile(r"(?i)\d{1,4}([/.-])\d{1,2}\1\d{2,4}|\d[ -][a-z]{3,9}[ ,-]+\d\d|[a-z]{3}\.? \d{1,2},? \d{4}")
# What follows a date. Lists and workbooks often write a date alone as its midnight.
CLOCK_PART = re.compile(r"(?i)(?:[ T,@]+|(?<=\d{4}):)(\d{1,2}:\d\d.*)")
MIDNIGHT = re.compile(r"(?i)(0?0:00(:00(\.0+)?)?|12:00(:00)? ?am) ?(z|[+-]0+(:00)?)?")
LONGEST_CLOCK = len("11:59:59.000000 PM")
ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
END_OF_DAY = re.compile(r"(?<=[ T])24:00(:00)?(?![:\d])")
SPREADSHEET_DAYS = re.compile(r"\d{5}([.,]\d+)?")
UNIX_TIME = re.compile(r"1\d{9}(\d{3})?(\.0)?")
CLOCK_WITHOUT_COLON = re.compile(r"(?<=[-/]\d\d) (\d\d)(\d\d)$")
# These don't say whether it is summer, so they are read in the file's own zone.
VAGUE_ZONES = ("ET", "CT", "MT", "PT")
HOURS_BEHIND = {"EDT": 4, "EST": 5, "CDT": 5, "CST": 6, "MDT": 6, "MST": 7, "PDT": 7, "PST": 8}
HOURS_BEHIND |= {"AKDT": 8, "AKST": 9, "HST": 10, "UTC": 0, "GMT": 0, "Z": 0}
SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
# Two defaults that differ in every part, to notice a part that the text leaves out.
DEFAULTS = (datetime(2004, 1, 1, 1), datetime(2008, 3, 3, 3))  # noqa: DTZ001


def clock(text: str) -> str:
    """A time of day in a form that can follow a date, or "" if the text isn't one."""
    if TIME_OF_DAY.fullmatch(text):
        return text
    if text.isdecimal() and (found := BARE_CLOCK.fullmatch(text.zfill(4 if len(text) <= 4 else 6))):
        return ":".join(filter(None, found.groups()))
    return ""


def is_moment(text: str) -> bool:
    """Whether it has the look of a date, with or without a time. It may still be an impossible one."""
    if SPREADSHEET_DAYS.fullmatch(text):
        return text[0] in "34"
    return len(text) < 45 and bool(SOME_DATE.search(text) or UNIX_TIME.fullmatch(text))


def is_day(text: str) -> bool:
    if not is_moment(text):
        return False
    if found := CLOCK_PART.search(text):
        return bool(MIDNIGHT.fullmatch(found[1]))
    has_time = UNIX_TIME.fullmatch(text) or re.search(r"\d [0-2]\d{3}$|^\d{5}[.,]\d+$", text)
    return not has_time


def joined(day: str, time_of_day: str) -> str:
    """A date and a time of day as one text. The time replaces any that the date has."""
    if SPREADSHEET_DAYS.fullmatch(day):
        day = f"{_parse(day, False):%Y-%m-%d}"
    return f"{CLOCK_PART.sub('', day)} {clock(time_of_day) or time_of_day}".strip()


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether a file's dates put the day before the month. None if they all read either way."""
    answer: bool | None = False
    for number, text in enumerate(texts):
        if found := NUMERIC.match(text):
            first = int(found[1])
            second = int(found[3])
            if found[2] == "." or first > 12 >= second:
                return True
            if second > 12 >= first:
                return False
            answer = None
        elif answer is False and number > 1000:
            break
    return answer


def marked_as_utc(text: str) -> datetime | None:
    """The time that the text gives, if it says that it is in UTC."""
    try:
        moment = _parse(text, False)
    except (Refused, ValueError, OverflowError):
        return None
    return moment if moment.utcoffset() == timedelta() else None


def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    if offset is not None:
        return fixed_zone(timedelta(seconds=offset))
    if not name or name in VAGUE_ZONES:
        return None
    if name not in HOURS_BEHIND:
        raise ValueError
    return fixed_zone(timedelta(hours=-HOURS_BEHIND[name]))


@lru_cache(maxsize=256)  # An export repeats a call's times on each of its units' rows.
def _parse(text: str, day_first: bool) -> datetime:
    if "24:00" in text and END_OF_DAY.search(text):
        return _parse(END_OF_DAY.sub("00:00", text), day_first) + timedelta(days=1)
    if ISO.match(text) and text[-1] in "0123456789Z":
        return datetime.fromisoformat(text.replace(" -", "-").replace(" +", "+"))
    if SPREADSHEET_DAYS.fullmatch(text):
        days = float(text.replace(",", "."))
        return SPREADSHEET_DAY_ZERO + timedelta(seconds=round(days * 86400))
    if UNIX_TIME.fullmatch(text):
        return datetime.fromtimestamp(int(text[:10]), UTC)
    if date := NUMERIC.match(text):
        return _parse_numeric(date, text[date.end() :], day_first)
    return _parse_any(text)


def _parse_numeric(date: re.Match[str], rest: str, day_first: bool) -> datetime:
    first, _, second, digits = date.groups()
    month = int(second if day_first else first)
    day = int(first if day_first else second)
    year = int(digits) if len(digits) == 4 else 2000 + int(digits)
    # The common spelling, without dateutil, which is twenty times slower.
    if time_of_day := _parse_clock(rest):
        return datetime(year, month, day, *time_of_day)  # noqa: DTZ001
    return _parse_any(f"{datetime(year, month, day):%Y-%m-%d}{rest}")  # noqa: DTZ001


def _parse_clock(text: str) -> tuple[int, int, int] | None:
    """The hour out of 24, the minute and the second, if the text is a plain time of day."""
    found = CLOCK.fullmatch(text)
    if not found:
        return None
    hours, minutes, seconds, am_or_pm = found.groups()
    hour = int(hours)
    if am_or_pm:
        if hour > 12:
            return None
        hour %= 12
        if am_or_pm[0] in "Pp":
            hour += 12
    return hour, int(minutes), int(seconds or 0)


def _parse_any(text: str) -> datetime:
    text = CLOCK_WITHOUT_COLON.sub(r" \1:\2", text.replace("@", " "))
    one, other = (parser.parse(text, default=default, tzinfos=_zone) for default in DEFAULTS)
    if one == other:
        return one
    if one.date() == other.date():
        raise Refused("has no time of day")
    raise ValueError


@lru_cache(maxsize=256)
def _steady_midnight(ordinal: int, zone: tzinfo) -> tuple[datetime, datetime] | None:
    """A day's start, local and in UTC, unless the clocks change around then."""
    start = datetime.fromordinal(ordinal)
    if zone.utcoffset(start - timedelta(days=1)) != zone.utcoffset(start + timedelta(days=2)):
        return None
    return start, start.replace(tzinfo=zone).astimezone(UTC)


def localize(naive: datetime, zone: tzinfo, after: datetime | None = None) -> tuple[datetime, str]:
    """The instant meant by a local time, and a warning if a clock change leaves room for doubt."""
    if midnight := _steady_midnight(naive.toordinal(), zone):
        local_start, utc_start = midnight
        return utc_start + (naive - local_start), ""
    first = naive.replace(tzinfo=zone, fold=0).astimezone(UTC)
    second = naive.replace(tzinfo=zone, fold=1).astimezone(UTC)
    if first == second:
        return first, ""
    if first > second:
        return first, f"was skipped when the clocks went forward; read as {first.astimezone(zone):%H:%M %Z}"
    twice = "came twice when the clocks went back"
    if after and first < after:
        return second, f"{twice}; read as the second ({second.astimezone(zone):%Z})"
    return first, f"{twice}; read as the first ({first.astimezone(zone):%Z})"


class Dates:
    """Reads the dates of one file or form as instants in UTC."""

    def __init__(self, zone: tzinfo, day_first: bool, warn: Callable[[str], None], doubts_utc: bool = False) -> None:
        """With `doubts_utc`, a time that is marked as UTC is read as though it weren't marked."""
        self.doubts_utc = doubts_utc
        self.zone = zone
        self.day_first = day_first
        self.warn = warn

    def read(self, text: str, column: str, after: datetime | None = None) -> datetime:
        """`after` is an earlier time of the same row, which settles a repeated hour."""
        try:
            moment = _parse(text, self.day_first)
        except Refused as lack:
            raise Refused(f"{column} “{text}” {lack}") from None
        except (ValueError, OverflowError):
            raise Refused(f"{column} “{text}” isn't a real date and time") from None
        if not 1970 <= moment.year <= 2200:
            raise Refused(f"{column} “{text}” has an impossible year")
        if self.doubts_utc and not moment.utcoffset():
            moment = moment.replace(tzinfo=None)
        if moment.tzinfo:
            return moment.astimezone(UTC)
        moment, doubt = localize(moment, self.zone, after)
        if doubt:
            self.warn(f"{column} “{text}” {doubt}")
        return moment

    def read_after(self, text: str, column: str, earlier: datetime | None) -> datetime:
        """Also reads a bare time of day, which is on the day of `earlier`, or the next if it has passed midnight."""
        if not earlier or len(text) > LONGEST_CLOCK or not clock(text):
            return self.read(text, column, earlier)
        text = clock(text)
        day = earlier.astimezone(self.zone).date()
        moment = self.read(f"{day} {text}", column, earlier)
        if moment > earlier - timedelta(hours=1):
            return moment
        return self.read(f"{day + timedelta(days=1)} {text}", column)
