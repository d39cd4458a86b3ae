"""Whether a list says that a row is no longer in force: closed, retired, cancelled, or someone who has left."""

import re

from django.utils import timezone

from portal.core import dates
from portal.core.errors import Refused
from portal.tables import cells, contents
from portal.tables.columns import Column
from portal.tables.contents import Contents, share
from portal.tables.reader import Row

OVER = re.compile(
    r"(?i)^[it]$|\b(close|inactive|no[nt][ -]?(open|active|operat|in operat|licensed)|term(inat|ed)|suspen|"
    r"expired|revoked|surrender|cancel|defunct|"
    r"former|retired|resigned|separated|deceased|disabled|decommission|sold|void|withdr)"
)
IN_FORCE = re.compile(r"(?i)^[al]$|\b(open|active|licensed|operat|current|in service|employed|leave)")
STATUSES = Contents(share(lambda cell: OVER.search(cell) or IN_FORCE.search(cell)))
# Of an event in a log, for which being closed is the usual thing.
VOID = re.compile(r"(?i)\b(void|cancel|delete|error|duplicate|test\b)")
HAPPENED = re.compile(r"(?i)\b(complete|ended|closed|expired|active|valid|ok\b|final)")
OUTCOMES = Contents(share(lambda cell: VOID.search(cell) or HAPPENED.search(cell)))

CANCELLED = Column(
    "is_cancelled",
    "cancel, void, voided, deleted, terminated, inactive, disabled",
    holds=contents.YES_OR_NO,
    strict=True,
)
EVENT_COLUMNS = [CANCELLED, Column("outcome", "status, outcome", holds=OUTCOMES, often_with="record entry")]
OF_A_STATUS = "operating operational license hospital close employee employment unit type code"
# Strict, since a lapsed "Trauma status" or "Accreditation status" closes nothing.
OTHER_STATUS = Column(
    "other_status", "status, open", holds=STATUSES, often_with=OF_A_STATUS, strict=True, second_to="status"
)
COLUMNS = [
    Column("status", "status, open, operating, operational", holds=STATUSES, often_with=OF_A_STATUS),
    Column("is_open", "open, active, enabled", holds=contents.YES_OR_NO, often_with="currently", strict=True),
    Column(
        "ended_on",
        "close, termination, terminated, term, retired, separation, last day worked",
        holds=contents.DAYS,
        strict=True,
    ),
    CANCELLED,
]


def is_void(row: Row) -> bool:
    return bool(VOID.search(row["outcome"])) or row["is_cancelled"].lower() in cells.YES


def is_over(row: Row) -> bool:
    if OVER.search(row["status"]) or cells.is_denial(row["is_open"]) or is_void(row):
        return True
    # Someone who was hired again keeps the date on which they first left.
    return bool(row["ended_on"]) and not IN_FORCE.search(row["status"]) and _has_passed(row["ended_on"])


def is_over_by_other_status(row: Row) -> bool:
    """A license can stay active after the doors have closed."""
    return bool(OVER.search(row["other_status"]))


def _has_passed(day: str) -> bool:
    reader = dates.Dates(timezone.get_default_timezone(), bool(dates.day_comes_first([day])), lambda warning: None)
    try:
        return reader.read(dates.joined(day, "00:00"), "") < timezone.now()
    except Refused:
        return False  # Lists write a far-off year for "never".
