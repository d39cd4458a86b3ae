"""What a policy would have done, given the diverts on record."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Case, F, When

from divert.models import Area, Divert, DivertType
from divert.queries import history
from divert.rules import limits
from divert.rules.limits import Limits, PastDivert
from divert.rules.overload import Policy, replay
from portal.core.periods import Period


@dataclass
class Trial:
    # Each overload's start and end, and how much of it fell within the dates.
    overloads: list[tuple[datetime, datetime, timedelta]]
    # Of the diverts that the cap and the cool-off were tried on.
    diverts: int
    refused: int
    cut_short: int
    time_before: timedelta
    time_after: timedelta


def _on_record(area: Area, period: Period, code: str) -> list[PastDivert]:
    diverts = history.during(period, area.hospitals.all(), code).filter(is_void=False)
    # Under another policy, one that an overload ended might have run its time.
    end = Case(When(outcome=Divert.Outcome.SUSPENDED, then=F("expires_at")), default=F("ends_at"))
    return list(diverts.values_list("hospital", "started_at", end))


def try_policy(area: Area, period: Period, now: datetime, policy: Policy, code: str, tried: Limits) -> Trial:
    """The limits are tried on diverts of the type `code`. Overloads follow from what is left of the ED diverts."""
    until = min(period.ends_at, now)

    def within_dates(start: datetime, end: datetime) -> timedelta:
        return max(timedelta(), min(end, until) - max(start, period.starts_at))

    def time_on(diverts: list[PastDivert]) -> timedelta:
        return sum((within_dates(start, end) for _, start, end in diverts), timedelta())

    before = _on_record(area, period, code)
    after = limits.apply(tried, before)
    ed_diverts = after if code == DivertType.ED else _on_record(area, period, DivertType.ED)
    found = replay(policy, ed_diverts, set(area.exempt.values_list("pk", flat=True)))
    unchanged = set(before)
    return Trial(
        overloads=[(start, end, within_dates(start, end)) for start, end in found if within_dates(start, end)],
        diverts=len(before),
        refused=len(before) - len(after),
        cut_short=sum(divert not in unchanged for divert in after),
        time_before=time_on(before),
        time_after=time_on(after),
    )
