"""The rules of a hospital's status."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta

from portal.core.errors import Conflict, Refused
from portal.core.formats import length

MOST_AT_ONCE = 3
MOST_PINS = 10
NEW_FOR = timedelta(minutes=10)
WARN_BEFORE = timedelta(minutes=15)


def expiry(now: datetime, limit: timedelta, minutes: int | None) -> datetime:
    if minutes is not None and not 0 < minutes <= limit.total_seconds() / 60:
        raise Refused(f"This divert can last from 1 min to {length(limit)}.", "minutes")
    # In UTC, where adding hours isn't bent by a clock change.
    return now.astimezone(UTC) + (limit if minutes is None else timedelta(minutes=minutes))


def ended_by(declared: str, mode: str, active: Collection[str]) -> set[str]:
    """Which of the active types a declaration ends."""
    others = set(active) - {declared}
    if mode == "replace":
        return others
    if len(others) >= MOST_AT_ONCE:
        raise Conflict("A hospital can have three diverts at most. End one first, or replace them.")
    return set()


def listed_reason(reason: str, listed: Sequence[str]) -> str:
    """Gives the reason as the region spells it. A remark may follow it, after a colon."""
    for choice in listed:
        head = reason[: len(choice)]
        remark = reason[len(choice) :]
        if head.casefold() == choice.casefold() and (not remark or remark.startswith(":")):
            return choice + remark
    raise Refused(f"This divert needs one of these reasons: {'; '.join(listed)}.", "reason")
