"""The time zone that a file says that its times are in."""

import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo, available_timezones

from django.utils import timezone

from portal.tables.reader import Table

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
