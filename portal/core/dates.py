"""Dates and times as people and other programs write them."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from datetime import timezone as fixed
from functools import lru_cache

from dateutil import parser

from portal.core.errors import Refused

NUMERIC = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})\b")
CLOCK = re.compile(r",? @? ?(\d{1,2}):(\d\d)(?::(\d\d))? ?([AaPp][Mm])?")
TIME_OF_DAY = re.compile(r"(?i)\d{1,2}:\d\d(:\d\d)? ?([ap]m)?")
ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
HOURS_BEHIND = {"EDT": 4, "EST": 5, "CDT": 5, "CST": 6, "MDT": 6, "MST": 7, "PDT": 7, "PST": 8}
HOURS_BEHIND |= {"AKDT": 8, "AKST": 9, "HST": 10, "UTC": 0, "GMT": 0, "Z": 0}
SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
# Two defaults that differ in every part, to notice a part that the text leaves out.
DEFAULTS = (datetime(2004, 1, 1, 1), datetime(2008, 3, 3, 3))  # noqa: DTZ001


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What a file's own dates show. None when they all read either way."""
    answer: bool | None = False
    for number, text in enumerate(texts):
        if found := NUMERIC.match(text):
            first, second = int(found[1]), int(found[3])
            if found[2] == "." or first > 12 >= second:
                return True
            if second > 12 >= first:
                return False
            answer = None
        elif answer is False and number > 1000:
            break
    return answer


def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    if offset is not None:
        return fixed(timedelta(seconds=offset))
    if name and name not in HOURS_BEHIND and name not in ("ET", "CT", "MT", "PT"):
        raise ValueError
    return fixed(timedelta(hours=-HOURS_BEHIND[name])) if name in HOURS_BEHIND else None


@lru_cache(maxsize=256)  # An export repeats a call's times on each of its units' rows.
def _parse(text: str, day_first: bool) -> datetime:
    text, midnight = re.subn(r"(?<=[ T])24:00(:00)?(?![:\d])", "00:00", text) if "24:00" in text else (text, 0)
    if midnight:
        return _parse(text, day_first) + timedelta(days=1)
    if ISO.match(text) and text[-1] in "0123456789Z":
        return datetime.fromisoformat(text.replace(" -", "-").replace(" +", "+"))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return SPREADSHEET_DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if re.fullmatch(r"1\d{9}(\d{3})?", text):
        return datetime.fromtimestamp(int(text[:10]), UTC)
    if date := NUMERIC.match(text):
        month, day = (date[3], date[1]) if day_first else (date[1], date[3])
        year = int(date[4]) if len(date[4]) == 4 else 2000 + int(date[4])
        rest = text[date.end() :]
        # The common spelling, without dateutil, which is twenty times slower.
        if (clock := CLOCK.fullmatch(rest)) and (not clock[4] or int(clock[1]) <= 12):
            hour = int(clock[1]) % 12 + 12 * (clock[4][0] in "Pp") if clock[4] else int(clock[1])
            return datetime(year, int(month), int(day), hour, int(clock[2]), int(clock[3] or 0))  # noqa: DTZ001
        text = f"{datetime(year, int(month), int(day)):%Y-%m-%d}{rest}"  # noqa: DTZ001
    text = re.sub(r"(?<=[-/]\d\d) (\d\d)(\d\d)$", r" \1:\2", text.replace("@", " "))

    one, other = (parser.parse(text, default=default, tzinfos=_zone) for default in DEFAULTS)
    if one.date() == other.date() and one != other:
        raise Refused("has no time of day")
    if one != other:
        raise ValueError
    return one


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
        return midnight[1] + (naive - midnight[0]), ""
    first, second = (naive.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first == second:
        return first, ""
    if first > second:
        return first, f"was skipped when the clocks went forward; read as {first.astimezone(zone):%H:%M %Z}"
    chosen, which = (second, "second") if after and first < after else (first, "first")
    return chosen, f"came twice when the clocks went back; read as the {which} ({chosen.astimezone(zone):%Z})"


class Dates:
    def __init__(self, zone: tzinfo, day_first: bool, warn: Callable[[str], None]) -> None:
        self.zone, self.day_first, self.warn = zone, day_first, warn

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
        if moment.tzinfo:
            return moment.astimezone(UTC)
        moment, doubt = localize(moment, self.zone, after)
        if doubt:
            self.warn(f"{column} “{text}” {doubt}")
        return moment

    def read_after(self, text: str, column: str, earlier: datetime | None) -> datetime:
        """The same, but a bare time of day is on the day of `earlier`, or the next if it has passed midnight."""
        if not earlier or not TIME_OF_DAY.fullmatch(text):
            return self.read(text, column, earlier)
        day = earlier.astimezone(self.zone).date()
        moment = self.read(f"{day} {text}", column, earlier)
        return (
            moment if moment > earlier - timedelta(hours=1) else self.read(f"{day + timedelta(days=1)} {text}", column)
        )
