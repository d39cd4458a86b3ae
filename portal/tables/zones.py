"""The time zone that a file says that its times are in."""

import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo, available_timezones

from django.utils import timezone

from portal.core import dates
from portal.tables.reader import Table
from portal.tables.sample import FEW, Sample

UNKNOWN = "?"
CALLED = {
    "UTC": "utc gmt z zulu",
    "America/New_York": "eastern et est edt",
    "America/Chicago": "central ct cst cdt",
    "America/Denver": "mountain mt mst mdt",
    "America/Los_Angeles": "pacific pt pst pdt",
}
ZONE_OF = {word: zone for zone, words in CALLED.items() for word in words.split()}
# "CT" and "Central" have other meanings, so they count only in brackets or before "time".
MENTION = re.compile(
    r"(?i)(?<![a-z])(?P<word>utc|gmt|zulu|[ecmp][sd]t)(?![a-z])(?P<offset> ?[+−-] ?0*[1-9])?"
    r"|(?<=\()(?P<bracketed>z|[ecmp]t)(?=\))"
    r"|\b(?P<region>eastern|central|mountain|pacific)(?=\)| time| standard| daylight)"
)


class NoOneZone(Exception):
    """The file names several zones, or one that isn't known."""


def _zone_called(word: str) -> str:
    if "/" in word:
        return word if word in available_timezones() else UNKNOWN
    # Arizona is on MST all year.
    if word.upper() == timezone.localtime().tzname():
        return timezone.get_default_timezone_name()
    return ZONE_OF.get(word.lower(), UNKNOWN)


def _mentioned_in(text: str) -> str:
    found = MENTION.search(re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", text))
    if not found:
        return ""
    # "UTC-05:00" may be that offset all year, or a label for Eastern time.
    return UNKNOWN if found["offset"] else _zone_called(found["word"] or found["bracketed"] or found["region"])


def zone_of(table: Table, time_columns: Sequence[str]) -> ZoneInfo | None:
    """From a column of its own, or else the headers of the times, or else a title that speaks of times."""
    sources = table.sources
    if "time_zone" in sources:
        named = set(map(_zone_called, {row["time_zone"] for row in table} - {""}))
    else:
        named = {_mentioned_in(sources[name][-1].header) for name in time_columns if name in sources}
    if not any(named):
        named = {_mentioned_in(title) for title in table.titles if "times" in title.lower()} - {""}
    if not named:
        return None
    # A column that names no zone is in the region's.
    named = {name or timezone.get_default_timezone_name() for name in named}
    if len(named) > 1 or UNKNOWN in named:
        raise NoOneZone
    return ZoneInfo(named.pop())


def marked_as_utc(table: Table, time_columns: Sequence[str]) -> Sample | None:
    """The first column of times whose cells say that they are in UTC."""
    times = (table.sources[name][-1] for name in time_columns if name in table.places)
    filled = (sample for sample in times if sample.judged and not sample.holds_days)
    return next((sample for sample in filled if all(map(dates.marked_as_utc, sample.judged))), None)


def same_clock_unmarked(table: Table, marked: Sample) -> Sample | None:
    """A column that gives the same times of day with no zone. Map services mark local times as UTC, but not these."""
    clocks = [f"{moment:%H:%M}" if (moment := dates.marked_as_utc(cell)) else "" for cell in marked.cells[:FEW]]
    for sample in table.guess.unused:
        plain = [cell if dates.TIME_OF_DAY.fullmatch(cell) else "" for cell in sample.cells[:FEW]]
        pairs = [pair for pair in zip(plain, clocks, strict=True) if all(pair)]
        if pairs and all(cell.startswith((clock, clock.removeprefix("0"))) for cell, clock in pairs):
            return sample
    return None
