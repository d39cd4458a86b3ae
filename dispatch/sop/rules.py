"""The rules of procedures, read-outs and complaints."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta
from django.utils import timezone

from dispatch.profiles.schema import Broadcasts, Procedure, Step
from portal.core.dates import localize


def _texts(procedure: Procedure, ids: Collection[str]) -> str:
    return "; ".join(f"step {number}" for number, step in enumerate(procedure.steps, start=1) if step.id in ids)


def why_not_yet(procedure: Procedure, step: Step, done: Collection[str]) -> str:
    if missing := set(step.after) - set(done):
        return f"Do this first: {_texts(procedure, missing)}."
    if ruled_out := set(step.unless) & set(done):
        return f"This doesn't apply after {_texts(procedure, ruled_out)}."
    return ""


def why_still_open(procedure: Procedure, done: Collection[str]) -> str:
    ruled_out = {step.id for step in procedure.steps if set(step.unless) & set(done)}
    ways = [set(way) - set(done) for way in procedure.closes_with if not ruled_out & set(way)]
    if not all(ways):
        return ""
    missing = ", or else ".join(dict.fromkeys(_texts(procedure, way) for way in ways))
    return f"It can't be closed until these are done: {missing}."


def deadlines(
    procedure: Procedure, opened_at: datetime, done: Mapping[str, datetime]
) -> Iterator[tuple[Step, datetime]]:
    """A step's time runs from when the steps before it are done."""
    for step in procedure.steps:
        if step.minutes is not None and not why_not_yet(procedure, step, done):
            yield step, max([opened_at, *(done[before] for before in step.after)]) + timedelta(minutes=step.minutes)


def on(day: date, clock: time) -> datetime:
    return localize(datetime.combine(day, clock), timezone.get_default_timezone())[0]


def next_time(clock: time, now: datetime) -> datetime:
    today = timezone.localdate(now)
    return next(moment for day in (today, today + timedelta(days=1)) if (moment := on(day, clock)) > now)


def first_broadcast_day(rule: Broadcasts, called_in_at: datetime) -> date:
    today = timezone.localdate(called_in_at)
    return today if called_in_at <= on(today, rule.called_in_by) else today + timedelta(days=1)


def is_repeat(earlier: datetime, later: datetime) -> bool:
    """Infractions a year apart count as new."""
    return later < earlier + relativedelta(years=1)
