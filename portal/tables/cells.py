"""Reads what one cell says, however its writer put it."""

import math
import re
import unicodedata
from datetime import timedelta

from portal.core import dates

# What lists put in a cell that they have nothing for.
BLANKS = {"n/a", "#n/a", "na", "null", "(null)", "<null>", "nan", "not available", "-", "--", "—", "-999", "\\n"}
BLANKS |= {"missing", "unknown", "unk", "tbd", "not reported"}
YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔"}
NO = {"no", "n", "false", "f", "0", "none"}
DENIAL = re.compile(r"(?i)\b(no|not|non|none|without|un(classified|designated|verified))\b")
# A terminal's colour codes, control characters and spaces of no width.
UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")

DEGREES = r"(-?\d{1,3}(?:\.\d+)?)"
# Well-known text and GeoJSON have the longitude first, and may have a height. Of several points, the first is read.
WELL_KNOWN_POINT = re.compile(
    rf"(?i)(?:MULTI)?POINT ?Z?M? ?\([( ]{{0,3}}{DEGREES} {DEGREES}(?=[ ,)])[-\d., ()]*(?<=\))$"
)
GEOJSON_POINT = re.compile(r"""(?i)["']type["'] ?: ?["'](Multi)?Point["']""")
GEOJSON_COORDINATES = re.compile(rf"""["']coordinates["'] ?:[\[ ]+{DEGREES} ?, ?{DEGREES} ?[,\]]""")
SHAPE = re.compile(r"""(?i)["']coordinates["'] ?:|^(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON) ?Z?M? ?\(""")
PAIR = re.compile(r"(?:^|\()(-?\d{1,3}\.\d+)°?, ?(-?\d{1,3}\.\d+)°?\)?$")
# Only Antarctica is further south, so a pair that starts with less has its longitude first.
SOUTHMOST_LATITUDE = -56
CLOCK_LENGTH = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
WORDED_LENGTH = re.compile(r"(?i)(?:(\d{1,4}(?:\.\d+)?) ?h(?:ours?|rs?)?)?,? ?(?:(\d{1,6}) ?m(?:inutes?|ins?)?)?")
# A name and its time, like "E2=23:20:31", "Medic 1: 11:21 PM" or "E2 (2026-01-15 23:20)".
NAMED_TIME = re.compile(
    r"(?i)[ ,;|]*(?P<name>\w[\w -]{0,39}?)(?: ?[=@(] ?|: | - )"
    r"(?P<time>(?:\d{1,4}[/-]\d\d?[/-]\d{1,4}[ T])?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?)\)?"
)


def tidy(cell: str) -> str:
    if cell.isascii() and cell.isprintable() and "  " not in cell and "=" not in cell:
        return cell.strip()
    # A Mac can save an accent apart from its letter.
    text = " ".join(UNSEEN.sub("", unicodedata.normalize("NFC", cell)).split())
    # Excel's way to keep leading zeros.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text


def is_denial(cell: str) -> bool:
    """Whether it says no, as "N", "Not designated" and "Does not apply" do."""
    return cell.lower() in NO or bool(DENIAL.search(cell))


def number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", ".").replace("−", "-").rstrip("°"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def point(cell: str) -> tuple[float, float] | None:
    """The latitude and longitude that a cell ends with, or that it holds as GeoJSON."""
    if "," not in cell and "(" not in cell:
        return None
    found = GEOJSON_COORDINATES.search(cell) if GEOJSON_POINT.search(cell) else WELL_KNOWN_POINT.search(cell)
    if found:
        latitude, longitude = float(found[2]), float(found[1])
    elif found := PAIR.search(cell):
        latitude, longitude = float(found[1]), float(found[2])
        is_no_latitude = latitude > 90 or latitude < SOUTHMOST_LATITUDE
        if is_no_latitude and longitude > 0:
            latitude, longitude = longitude, latitude
    else:
        return None
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def without_point(cell: str) -> str:
    """Some lists put the position after the address."""
    if not cell.endswith(")"):
        return cell
    return PAIR.sub("", WELL_KNOWN_POINT.sub("", cell)).strip()


def before_point(cell: str) -> str:
    """The address in a cell that is mainly read for its position."""
    before = without_point(cell)
    return before if before != cell and not SHAPE.search(cell) else ""


def named_times(cell: str) -> list[tuple[str, str]]:
    """Each name and its time, if the cell is a list of them and nothing else."""
    pairs = []
    end = 0
    while found := NAMED_TIME.match(cell, end):
        pairs.append((found["name"], found["time"]))
        end = found.end()
    is_a_date = bool(pairs) and dates.is_moment(pairs[0][0])
    return [] if is_a_date or cell[end:].strip(" ,;|") else pairs


def length(cell: str) -> timedelta | None:
    """A length of time that names its own units, like "2:30" or "2 h 30 min"."""
    if found := CLOCK_LENGTH.fullmatch(cell):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
    found = WORDED_LENGTH.fullmatch(cell)
    if found and any(found.groups()):
        return timedelta(hours=float(found[1] or 0), minutes=int(found[2] or 0))
    return None
